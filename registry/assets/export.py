"""Terms as the columns of a file that can be uploaded again."""

from collections.abc import Callable
from typing import Any

from registry.assets.layout import FIELDS, Registration
from registry.documents import Document, punctuated


def cell(registration: Registration, name: str) -> Any:
    value = getattr(registration, name) if hasattr(registration, name) else getattr(registration.terms, name)
    # Punctuation stops a spreadsheet from taking a document for a number.
    return punctuated(value) if isinstance(FIELDS[name].type, Document) else value


def _column(name: str) -> Callable[[Any], object]:
    return lambda record: cell(record.registration, name)


#: For anything that has a `registration`.
TERMS_COLUMNS = {each.heading: _column(name) for name, each in FIELDS.items()}
