from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from phrases import Invalid
from pricing import DayCount, Kind, Methodology, Payment
from registry.assets import words
from registry.assets.layout import FIELDS, Answer, Registration
from registry.documents import punctuated
from registry.kit.forms import RegisteringForm, add_problem
from registry.kit.layouts import widget_for
from tabular.cells import typed

_INITIAL = {
    "kind": Kind.CDB,
    "percentage": "100",
    "quantity": "1",
    "day_count": DayCount.BUSINESS_252,
    "payment": Payment.FINAL,
    "early_redemption": Answer.NO,
}


def _blank(name: str) -> Any:
    """The empty choice, where the form does not open with one made."""
    return None if name in _INITIAL else _("The portfolio’s") if name == "methodology" else _("Choose…")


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
                widget=widget_for(field, _blank(name)),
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
