"""Describes a layout's fields for the OpenAPI schema. The services, not these serializers, read them."""

from collections.abc import Iterable, Sequence
from copy import copy
from decimal import localcontext
from typing import Any, ClassVar

from rest_framework import serializers

from phrases.formats import plain
from pricing import cells
from pricing.derivatives.description import Whole
from pricing.rounding import WORKING_PRECISION
from registry.words import columns_in
from tabular.dates import Day
from tabular.fields import Code, Field
from tabular.numbers import Number


def described(fields: Iterable[Field], *, all_optional: bool = False) -> dict[str, Any]:
    return {each.name: _described(each, required=each.required and not all_optional) for each in fields}


def _described(field: Field, *, required: bool) -> Any:
    options: dict[str, Any] = {
        # A derivative's term may be required only beside another.
        "required": required and not getattr(field, "when", ()),
        "allow_null": not field.required,
        "help_text": field.label.template,
    }
    if columns := columns_in(field):
        return serializers.ListField(child=_row(field.name, columns)(), **options)
    match field.type:
        case cells.Flag():
            return serializers.BooleanField(**options)
        case Code(codes):
            return serializers.ChoiceField(getattr(codes, "choices", None) or [each.value for each in codes], **options)
        case Day():
            return serializers.DateField(**options)
        case Number(places=0) | Whole(unit=""):
            return serializers.IntegerField(**options)
        case Number(places, limit):
            return serializers.DecimalField(len(str(limit - 1)) + places, places, **options)
        case _:
            return serializers.CharField(**options)


_ROWS: dict[str, type[serializers.Serializer[Any]]] = {}


def _row(table: str, columns: Sequence[Field]) -> type[serializers.Serializer[Any]]:
    """One class for each shape of row, since the schema tells components apart by their class."""
    name = "".join(each.title() for each in table.split("_")) + ("" if table != "terminations" else str(len(columns)))
    if name not in _ROWS:
        _ROWS[name] = type(f"{name}RowSerializer", (serializers.Serializer,), described(columns))
    return _ROWS[name]


class BuiltOnce(serializers.ModelSerializer[Any]):
    """For a busy route. DRF would work out the fields from the model again in every call."""

    _built: ClassVar[dict[type, dict[str, Any]]] = {}

    def get_fields(self) -> dict[str, Any]:
        if type(self) not in self._built:
            self._built[type(self)] = super().get_fields()
        return {name: copy(field) for name, field in self._built[type(self)].items()}


class Figure(serializers.DecimalField):
    """A computed figure with so many places. It can have more digits than Python's usual precision keeps."""

    def __init__(self, places: int | None, **options: Any) -> None:
        super().__init__(None, places, **options)

    def to_representation(self, value: Any) -> Any:
        with localcontext(WORKING_PRECISION):
            return super().to_representation(value)


class Amount(serializers.DecimalField):
    """With two places, and any further ones that it has."""

    def __init__(self, **options: Any) -> None:
        super().__init__(23, 8, **options)

    def to_representation(self, value: Any) -> str:
        return plain(value, 2)
