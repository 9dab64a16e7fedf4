"""Forms made from a layout's fields. What is typed passes as text to the one reader that the API uses too."""

from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from phrases import formats
from phrases.formats import plain
from registry.assets import words
from registry.documents import Document, punctuated
from registry.inputs import Paragraph
from registry.kit.forms import date_input
from tabular.cells import STRICT
from tabular.dates import Day
from tabular.fields import Code, Field
from tabular.numbers import Number


def widget_for(field: Field, blank: Any) -> forms.Widget:
    match field.type:
        case Code(codes):
            choices = [(each.value, words.label(each)) for each in codes]
            return forms.Select(choices=[("", blank), *choices] if blank else choices)
        case Day():
            return date_input()
        case Number():
            return forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})
        case Paragraph():
            return forms.Textarea({"rows": 2})
        case _:
            return forms.TextInput({"autocomplete": "off"})


def as_typed(field: Field, stored: object) -> str:
    """A stored value as this reader would type it, and as it reads back the same."""
    if stored in (None, ""):
        return ""
    if isinstance(stored, bool):
        return "S" if stored else ""
    match field.type:
        case Document():
            return punctuated(str(stored))
        case Day():
            return formats.day(field.type.read(str(stored), STRICT))
        case Number(places) if places:
            value = Decimal(plain(Decimal(str(stored))))
            # Three places could be taken for thousands.
            return formats.number(value, 4 if value.as_tuple().exponent == -3 else 2)
        case _:
            return str(stored)


class LayoutForm(forms.Form):
    def __init__(
        self,
        *args: Any,
        layout: Iterable[Field],
        needed: Collection[str] = (),
        hints: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> None:
        """`needed` are optional for a program, and asked of a person."""
        super().__init__(*args, **kwargs)
        for field in layout:
            self.fields[field.name] = forms.CharField(
                label=str(field.label),
                required=field.required or field.name in needed,
                help_text=str((hints or {}).get(field.name, "")),
                widget=widget_for(field, _("Choose…")),
            )
