"""Dates as they are typed in Brazil, and as ISO."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import Enum, auto
from functools import lru_cache

from phrases import Phrase
from tabular.cells import Cell, Notation, as_text, fold, quoted
from tabular.errors import BadCell

_MIDNIGHT = re.compile(r"((,? {1,2}|t)0?0:00(:00([.,]0+)?)?( ?(z|[-+][0-9]{2}:?[0-9]{2}))?|,? 12:00(:00)? am)$")
_TIME_OF_DAY = re.compile(r"[0-9],?[ t]+[0-9]{1,2}:[0-9]{2}")
#: Never both: the fifth and sixth digits are a month in one, and a century in the other.
_PACKED_YEAR_FIRST = re.compile(r"((?:19|20|21)[0-9]{2})(0[1-9]|1[0-2])([0-9]{2})")
_PACKED_DAY_FIRST = re.compile(r"([0-9]{2})([0-9]{2})((?:19|20|21)[0-9]{2})")
#: A spreadsheet counts days from 1900, or from 1904, and shows the count in a cell that is not formatted as a date.
_SERIAL = re.compile(r"[3-7][0-9]{4}([.,]0+)?")
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")
_DAY_FIRST = re.compile(r"([0-9]{1,2})º?(?:[-/. ]| de )([0-9]{1,2}|[a-zç]{3,9}\.?)(?:[-/. ]| de )([0-9]{4}|[0-9]{2})")
_YEAR_AND_MONTH = re.compile(r"([0-9]{4})[-/.]?([0-9]{2})")
_MONTH_AND_YEAR = re.compile(r"([0-9]{1,2}|[a-zç]+)\.?(?:[-/. ]| de )([0-9]{4}|[0-9]{2})")
_MONTHS = {
    spelling: number
    for names in (
        "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
        "january february march april may june july august september october november december",
    )
    for number, name in enumerate(names.split(), start=1)
    for spelling in (name, name[:3])
}
#: Two-digit years below this are in the 2000s. Deposits mature decades ahead, and none predates the 1990s.
_PIVOT = 90


def _bare(text: str) -> str:
    text = _MIDNIGHT.sub("", text[:100].lower().replace("\N{NO-BREAK SPACE}", " "))
    if len(text) == 8 and (parts := _PACKED_YEAR_FIRST.fullmatch(text) or _PACKED_DAY_FIRST.fullmatch(text)):
        return "/".join(parts.groups())
    return text


def month_number(text: str) -> int:
    """From digits, or from a name in Portuguese or English, whole or in three letters. Zero if it is neither."""
    return int(text) if text.isascii() and text.isdigit() and len(text) <= 2 else _MONTHS.get(fold(text), 0)


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < _PIVOT else 1900)


class Spelling(Enum):
    YEAR_FIRST = auto()
    NAMED_MONTH = auto()
    #: Such as 25/06, 06/25 and 03/06.
    DAY_FIRST, MONTH_FIRST, EITHER = auto(), auto(), auto()
    SHORT_YEAR = auto()


def spelling_of(text: str) -> tuple[Spelling, ...]:
    """What one cell shows of how its column writes dates."""
    if _YEAR_FIRST.fullmatch(text := _bare(text)):
        return (Spelling.YEAR_FIRST,)
    if not (parts := _DAY_FIRST.fullmatch(text)):
        return ()
    order = Spelling.NAMED_MONTH
    if parts[2].isdigit():
        orders = {(False, True): Spelling.DAY_FIRST, (True, False): Spelling.MONTH_FIRST}
        first, second = int(parts[1]), int(parts[2])
        order = (
            orders.get((first <= 12, second <= 12), Spelling.EITHER) if max(first, second) <= 31 else Spelling.EITHER
        )
    return (order, Spelling.SHORT_YEAR) if len(parts[3]) == 2 else (order,)


@dataclass(frozen=True)
class Day:
    def read(self, cell: Cell, notation: Notation) -> date:
        if isinstance(cell, date) and not isinstance(cell, datetime):
            return cell
        return _day(as_text(cell), notation.month_first, notation.strict)


# A book has a few thousand different dates.
@lru_cache(maxsize=2**14)
def _day(cell: str, month_first: str | None, strict: bool) -> date:
    text = _bare(cell)
    if strict and not _ISO.fullmatch(cell):
        raise BadCell(Phrase("“%(text)s” is not an ISO date, such as 2026-12-31.", text=quoted(cell)))
    if parts := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, parts.groups())
    elif parts := _DAY_FIRST.fullmatch(text):
        if month_first and parts[2].isdigit():
            raise BadCell(
                Phrase(
                    "This file puts the month first, as in “%(text)s”. Save its dates as day/month/year.",
                    text=quoted(month_first),
                )
            )
        day, month, year = int(parts[1]), month_number(parts[2]), _year(parts[3])
    else:
        raise BadCell(_why_not_a_date(text, quoted(cell)))
    try:
        return date(year, month, day)
    except ValueError:
        raise BadCell(Phrase("There is no such date as “%(text)s”.", text=quoted(cell))) from None


def _why_not_a_date(bare: str, text: str) -> Phrase:
    if _SERIAL.fullmatch(bare):
        return Phrase("“%(text)s” is a number, not a date. Format its column as dates, and save again.", text=text)
    if _TIME_OF_DAY.search(bare):
        return Phrase(
            "“%(text)s” has a time of day, so its date may depend on the time zone. Give the date alone.", text=text
        )
    return Phrase("“%(text)s” is not a date. Write it as 31/12/2026.", text=text)


@dataclass(frozen=True)
class Month(Day):
    """Day 1 of a month, given as that date or as 08/2026, 2026-08, 202608 or ago/26."""

    def read(self, cell: Cell, notation: Notation) -> date:
        # A workbook takes Ipeadata's 2026.10 for a number.
        text = (f"{cell:.2f}" if isinstance(cell, Decimal) and cell < 10_000 else as_text(cell)).lower()
        if parts := _YEAR_AND_MONTH.fullmatch(text):
            year, month = int(parts[1]), int(parts[2])
        elif parts := _MONTH_AND_YEAR.fullmatch(text):
            year, month = _year(parts[2]), month_number(parts[1])
        elif (day := super().read(cell, notation)).day == 1:
            return day
        else:
            raise BadCell(Phrase("“%(text)s” is not day 1 of a month. Write the month as 12/2026.", text=quoted(cell)))
        if not (year and 1 <= month <= 12):
            raise BadCell(Phrase("There is no such date as “%(text)s”.", text=quoted(cell)))
        return date(year, month, 1)
