import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from phrases import Problem
from pricing.derivatives.description import TICKER
from registry.kit.forms import DateField
from registry.kit.terms import TermsForm
from registry.valuations.instruments import projecting
from registry.valuations.questions import Quantities, YearlyRate
from tabular.cells import typed
from tabular.fields import CellType

_PROJECTING = "projection_"


class CellField(forms.CharField):
    def __init__(self, cell: CellType, **options: Any) -> None:
        super().__init__(required=False, **options)
        self.cell = cell

    def clean(self, value: Any) -> Any:
        try:
            return self.cell.read(text, typed()) if (text := super().clean(value)) else None
        except Problem as problem:
            raise forms.ValidationError(str(problem)) from None


class DateForm(forms.Form):
    on = DateField(label=_("Value on"))


class ProjectingForm(forms.Form):
    """With a rate to project each series at."""

    def __init__(self, *args: Any, series: Iterable[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in series:
            self.fields[_PROJECTING + name] = CellField(
                YearlyRate(),
                label=str(projecting(name)),
                widget=forms.TextInput({"inputmode": "decimal", "autocomplete": "off", "size": 12}),
            )

    @staticmethod
    def series_in(asked: Iterable[str]) -> list[str]:
        return [found[1] for each in asked if (found := re.fullmatch(f"{_PROJECTING}({TICKER})", each))]

    def rate_fields(self) -> list[forms.BoundField]:
        return [each for each in self if each.name.startswith(_PROJECTING)]

    @property
    def projection(self) -> dict[str, Decimal]:
        rates = {each.name.removeprefix(_PROJECTING): self.cleaned_data.get(each.name) for each in self.rate_fields()}
        return {name: rate for name, rate in rates.items() if rate is not None}


class QuestionForm(ProjectingForm):
    on = DateField(label=_("Value on"), required=False)
    event = forms.IntegerField(label=_("Event"), required=False)
    holders = CellField(
        Quantities(),
        label=_("Quantity of each holder"),
        widget=forms.TextInput({"placeholder": "8; 12", "autocomplete": "off"}),
    )


class AgendaForm(ProjectingForm):
    since = DateField(label=_("From"))
    until = DateField(label=_("Until"))

    def clean(self) -> None:
        if self.cleaned_data.keys() >= {"since", "until"} and self.cleaned_data["until"] < self.cleaned_data["since"]:
            self.add_error("until", _("The period cannot end before it begins."))


class CalculatorForm(TermsForm):
    with_parties = False
    unnamed_methodology = _("Choose…")
