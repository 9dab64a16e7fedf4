"""Describes a layout's fields for the OpenAPI schema. The services, not these serializers, read them."""

from collections.abc import Iterable
from typing import Any

from rest_framework import serializers

from phrases.formats import plain
from tabular.dates import Day
from tabular.fields import Code, Field
from tabular.numbers import Number


def described(fields: Iterable[Field], *, all_optional: bool = False) -> dict[str, Any]:
    return {each.name: _described(each, required=each.required and not all_optional) for each in fields}


def _described(field: Field, *, required: bool) -> Any:
    options: dict[str, Any] = {
        "required": required,
        "allow_null": not field.required,
        "help_text": field.label.template,
    }
    match field.type:
        case Code(codes):
            return serializers.ChoiceField(getattr(codes, "choices", None) or [each.value for each in codes], **options)
        case Day():
            return serializers.DateField(**options)
        case Number(places=0):
            return serializers.IntegerField(**options)
        case Number(places, limit):
            return serializers.DecimalField(len(str(limit - 1)) + places, places, **options)
        case _:
            return serializers.CharField(**options)


class Amount(serializers.DecimalField):
    """With two places, and any further ones that it has."""

    def __init__(self, **options: Any) -> None:
        super().__init__(23, 8, **options)

    def to_representation(self, value: Any) -> str:
        return plain(value, 2)
