"""Checks on the loose values that services take."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from phrases import Invalid, Phrase
from pricing.terms import MAX_ISSUE_VALUE
from tabular.cells import TYPED, Cell, Notation, quoted
from tabular.errors import BadCell
from tabular.fields import CellType, Field, Text, read_fields
from tabular.numbers import Positive

MAX_REASON_LENGTH = 1000

#: Of an asset's issue value, which can have as many places as its face value.
AMOUNT = Positive(8, MAX_ISSUE_VALUE, is_money=True)


@dataclass(frozen=True)
class Paragraph(Text):
    """Text that may come in several lines, and is kept as one."""

    max_length: int = MAX_REASON_LENGTH

    def read(self, cell: Cell, notation: Notation) -> str:
        return super().read(" ".join(cell.split()) if isinstance(cell, str) else cell, notation)


class Id:
    def read(self, cell: Cell, notation: Notation) -> str:
        try:
            return str(UUID(str(cell)))
        except ValueError:
            raise BadCell(Phrase("“%(text)s” is not an id.", text=quoted(cell))) from None


class Email:
    def read(self, cell: Cell, notation: Notation) -> str:
        try:
            validate_email(address := Text(254).read(cell, notation))
        except ValidationError:
            raise BadCell(Phrase("“%(text)s” is not an email address.", text=quoted(cell))) from None
        return address


def required(name: str, label: Phrase, kind: CellType) -> Field:
    return Field(name, name, label, kind)


def optional(name: str, label: Phrase, kind: CellType) -> Field:
    return Field(name, name, label, kind, required=False)


def read_all(fields: Iterable[Field], record: Mapping[str, object], notation: Notation = TYPED) -> dict[str, Any]:
    """The values that are filled in, or `Invalid`."""
    values, errors = read_fields(fields, record, notation)
    if errors:
        raise Invalid(errors)
    return values


def read(name: str, value: object, kind: CellType) -> str:
    """One required value, or `Invalid` under its name."""
    return str(read_all([required(name, Phrase(name), kind)], {name: value})[name])


def reason(text: str) -> str:
    return read("reason", text, Paragraph())


def file_name(name: str) -> str:
    """An uploaded file's name is only a label, so an odd one is mended, not refused."""
    return "".join(char for char in name if char.isprintable())[-200:]
