from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from pricing.derivatives import Term
from registry.kit.layouts import widget_for
from registry.kit.uploads import TableField
from registry.quotes.services import SOURCE


def _corrections() -> forms.BooleanField:
    return forms.BooleanField(
        label=_("Accept corrections"),
        required=False,
        help_text=_("Replaces what was already given for the same date. The earlier figure is kept in the history."),
    )


class TypingForm(forms.Form):
    def __init__(self, *args: Any, terms: Sequence[Term], names: Sequence[str] = (), **kwargs: Any) -> None:
        """`names` are the only underlyings to choose from, if there are any."""
        super().__init__(*args, **kwargs)
        for term in terms:
            choices = [("", _("Choose…")), *((code, str(label)) for code, label in term.choices)]
            self.fields[term.name] = forms.CharField(
                label=str(term.label),
                required=term.required and not term.when,
                help_text=str(term.help or ""),
                widget=forms.Select(choices=choices) if term.choices else widget_for(term, None),
            )
        if names:
            self.fields["underlying"].widget = forms.Select(choices=[(name, name) for name in names])
        self.fields["source"] = forms.CharField(
            label=str(SOURCE.label), required=False, help_text=_("Where the figure comes from. Optional.")
        )
        self.fields["accept_corrections"] = _corrections()


class UploadForm(forms.Form):
    file = TableField(label=_("File"))
    underlying = forms.CharField(
        label=_("Underlying"), required=False, help_text=_("Only if the file has no column for it.")
    )
    accept_corrections = _corrections()


class WithdrawalForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), widget=forms.Textarea({"rows": 2}))
