"""A form's field for a table, which comes as a file or as rows pasted from a spreadsheet."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _


class Pasted(SimpleUploadedFile):
    """From here on it is a file like any other, and is kept as one."""

    def __init__(self, text: str, *, beside_a_file: bool) -> None:
        super().__init__(gettext("pasted-rows.txt"), text.encode(), "text/plain")
        self.text, self.beside_a_file = text, beside_a_file


class TableInput(forms.FileInput):
    template_name = "kit/table_input.html"

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        file, text = super().value_from_datadict(data, files, name), data.get(f"{name}_pasted", "")
        return Pasted(text, beside_a_file=file is not None) if text.strip() else file

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return super().get_context(name, value, attrs) | {"pasted": getattr(value, "text", "")}

    def use_required_attribute(self, initial: Any) -> bool:
        return False


class TableField(forms.FileField):
    widget = TableInput(attrs={"accept": ".csv,.txt,.tsv,.xlsx,.xls,.ods,.json"})
    default_error_messages = {"required": _("Choose a file, or paste its rows.")}

    def to_python(self, data: Any) -> Any:
        if isinstance(data, Pasted) and data.beside_a_file:
            raise forms.ValidationError(_("There is both a file and pasted rows. Send one of them."))
        return super().to_python(data)

    def bound_data(self, data: Any, initial: Any) -> Any:
        """A browser cannot be given its file back, but what was pasted is shown again."""
        return data if isinstance(data, Pasted) else initial
