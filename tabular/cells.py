"""What a cell can hold, and how a file spells its numbers and dates."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from phrases.formats import plain
from phrases.language import is_portuguese


class Percent(Decimal):
    """A workbook number displayed as a percentage, as its reader saw it: 110 for a stored 1.1."""


Cell = str | Decimal | bool | date | None

#: Stands for a formula that a program saved without running it.
UNCALCULATED = "#FORMULA!"
#: A spreadsheet runs a CSV's cell that starts with one of these, unless an apostrophe comes first.
FORMULA = re.compile(r"'*[=+\-@\t\r]")

_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u00ad]")
_NOT_A_WORD = re.compile(r"[\W_]")


@dataclass(frozen=True)
class Notation:
    """What the rest of a file settles for a cell that could be read in two ways."""

    decimal_mark: str | None = None
    #: A date elsewhere in the file that makes sense only with the month first.
    month_first: str | None = None
    #: Programs write ISO dates and plain decimals, and nothing else is taken from them.
    strict: bool = False


TYPED = Notation()
STRICT = Notation(decimal_mark=".", strict=True)


def typed() -> Notation:
    """On a screen in Portuguese, 10.000 is ten thousand. Whoever reads Lastro in English may mean either."""
    return Notation(decimal_mark=",") if is_portuguese() else TYPED


def tidy(text: str) -> str:
    """Without outer spaces or the invisible characters that pasting brings along."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip()


def is_disarmed(text: str) -> bool:
    return text.startswith("'") and bool(FORMULA.match(text))


def text_cell(written: str) -> Cell:
    """Without the apostrophe that an export puts before =1+1, which stays there if the CSV is saved as a workbook."""
    text = tidy(written)
    return text[1:] if is_disarmed(text) else text or None


def is_tidy(text: str) -> bool:
    """Whether `tidy` would do no more than trim it, or any part of it."""
    return text.isascii() or (unicodedata.is_normalized("NFC", text) and not _INVISIBLE.search(text))


def fold(text: str) -> str:
    """Letters and digits only, in lower case and without accents: the form in which words are compared."""
    return _NOT_A_WORD.sub("", unicodedata.normalize("NFKD", text).casefold())


def as_text(cell: Cell) -> str:
    match cell:
        case str():
            return str(cell)
        case None:
            return ""
        case Percent():
            return f"{plain(cell)}%"
        case Decimal():
            return plain(cell)
        case datetime():
            return cell.isoformat(" ")
        case _:
            return str(cell)


def quoted(cell: Cell) -> str:
    """A cell for an error message: short, and safe to store and print."""
    text = "".join(char if char.isprintable() else "?" for char in as_text(cell)[:61])
    return text if len(text) <= 60 else f"{text[:60]}…"
