"""Terms as the columns of a file that can be uploaded again."""

import json
from collections.abc import Callable
from typing import Any

from pricing.derivatives import Contract
from registry.assets.layout import FIELDS, ROW_FIELDS
from registry.assets.packing import PACKED
from registry.assets.registration import Registration
from registry.documents import Document, punctuated

_NOT_OF_A_CONTRACT = ("index", "percentage", "rate", "day_count", "payment", "quantity", "methodology")


def cell(registration: Registration, name: str) -> Any:
    terms = registration.terms
    if name == PACKED.name:
        further = registration.further_terms
        rest = further if registration.is_contract else {key: further[key] for key in further if key not in ROW_FIELDS}
        return json.dumps(rest, ensure_ascii=False) if rest else None
    if hasattr(registration, name):
        value = getattr(registration, name)
        # Punctuation stops a spreadsheet from taking a document for a number.
        return punctuated(value) if isinstance(FIELDS[name].type, Document) else value
    if isinstance(terms, Contract):
        return None if name in _NOT_OF_A_CONTRACT else registration.values().get(name)
    if name == "maturity_date" and terms.is_perpetual:
        return None
    return str(terms.every) if name == "every" and terms.every else getattr(terms, name)


def _column(name: str) -> Callable[[Any], object]:
    return lambda record: cell(record.registration, name)


#: For anything that has a `registration`.
TERMS_COLUMNS: dict[Any, Any] = {each.heading: _column(name) for name, each in FIELDS.items()}
#: These go after a list's own columns.
FURTHER_COLUMNS: dict[Any, Any] = {
    each.heading: _column(name) for name, each in ROW_FIELDS.items() if name not in FIELDS
}
