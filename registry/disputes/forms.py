from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from phrases import Phrase
from registry.attachments.services import MAX_MEGABYTES
from registry.disputes.services import MAX_FILES
from registry.disputes.transactions import Transaction
from registry.kit.layouts import LayoutForm


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class StepForm(LayoutForm):
    """A step's fields, and its attachments."""

    def __init__(self, *args: Any, transactions: Sequence[Transaction] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 7
        limits = Phrase("Optional. Up to %(count)s files, of %(size)s MB each.", count=MAX_FILES, size=MAX_MEGABYTES)
        self.fields["files"] = forms.Field(
            label=_("Attachments"), required=False, widget=FilesInput, help_text=str(limits)
        )
        if transactions:
            choices = [(each.entry.pk, str(each)) for each in transactions]
            self.fields["transaction"] = forms.ChoiceField(
                label=_("Transaction"),
                choices=choices,
                initial=choices[0][0] if len(choices) == 1 else None,
                widget=forms.RadioSelect,
            )
            self.order_fields(["transaction"])
