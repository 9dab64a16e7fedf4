"""Checks on the loose values that services take."""

from phrases import Invalid, Phrase
from tabular.cells import TYPED
from tabular.fields import CellType, Field, Text, read_fields

MAX_REASON_LENGTH = 1000


def read(name: str, value: object, kind: CellType) -> str:
    """One required value, or `Invalid` under its name."""
    values, errors = read_fields([Field(name, name, Phrase(name), kind)], {name: value}, TYPED)
    if errors:
        raise Invalid(errors)
    return str(values[name])


def reason(text: str) -> str:
    return read("reason", " ".join(text.split()), Text(MAX_REASON_LENGTH))


def file_name(name: str) -> str:
    """An uploaded file's name is only a label, so an odd one is mended, not refused."""
    return "".join(char for char in name if char.isprintable())[-200:]
