from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from phrases import Invalid
from pricing import DayCount, Kind, Methodology, Payment
from registry.assets import words
from registry.assets.layout import FIELDS, Answer, Registration
from registry.documents import punctuated
from registry.kit.forms import RegisteringForm, add_problem, date_input
from tabular.cells import typed
from tabular.dates import Day
from tabular.fields import Code, Field
from tabular.numbers import Number

_INITIAL = {
    "kind": Kind.CDB,
    "percentage": "100",
    "quantity": "1",
    "day_count": DayCount.BUSINESS_252,
    "payment": Payment.FINAL,
    "early_redemption": Answer.NO,
}


def _widget(field: Field) -> forms.Widget:
    match field.type:
        case Code(codes):
            blank = _("The portfolio’s") if field.name == "methodology" else _("Choose…")
            choices = [(each.value, words.label(each)) for each in codes]
            return forms.Select(choices=choices if field.name in _INITIAL else [("", blank), *choices])
        case Day():
            return date_input()
        case Number():
            return forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})
        case _:
            return forms.TextInput({"autocomplete": "off"})


def read_draft(terms: Mapping[str, object]) -> Registration:
    """Terms that have no portfolio yet, under the methodology that restricts them least."""
    return Registration.read(terms, typed(), Methodology.CSDBR)


class RegistrationForm(RegisteringForm):
    """Its fields are the layout's, and pass as text to the one reader that files and the API use too."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in FIELDS.items():
            self.fields[name] = forms.CharField(
                label=str(field.label),
                required=False,
                initial=_INITIAL.get(name),
                help_text=str(words.HINTS.get(name, "")),
                widget=_widget(field),
            )
        self.fields["issuer_document"].widget.attrs["list"] = "issuers"
        agents = {each.agent for each in self.portfolios}
        self.issuers = [(each.document, each.name) for each in agents]
        if len(agents) == 1:
            self.fields["issuer_document"].initial = punctuated(agents.pop().document)

    def clean(self) -> None:
        # The service will not be called, but the user should still hear of every fault at once.
        if "portfolio" in self.errors:
            try:
                read_draft(self.cleaned_data)
            except Invalid as invalid:
                add_problem(self, invalid)
