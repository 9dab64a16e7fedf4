"""Dates as they are typed in Brazil, and as ISO."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from phrases import Phrase
from tabular.cells import Cell, Notation, as_text, fold, quoted
from tabular.errors import BadCell

_MIDNIGHT = re.compile(r"([ T]0?0:00(:00(\.0+)?)?| 12:00(:00)? AM)$")
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")
_DAY_FIRST = re.compile(r"([0-9]{1,2})[-/. ]([0-9]{1,2}|[a-z]{3})[-/. ]([0-9]{4}|[0-9]{2})")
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
    return _MIDNIGHT.sub("", text).lower()


def month_number(text: str) -> int:
    """From digits, or from a name in Portuguese or English, whole or in three letters. Zero if it is neither."""
    return int(text) if text.isascii() and text.isdigit() and len(text) <= 2 else _MONTHS.get(fold(text), 0)


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < _PIVOT else 1900)


def month_first_example(cells: Iterable[Cell]) -> str | None:
    """A cell showing that the file puts the month first, unless others show the opposite."""
    example = None
    for cell in cells:
        if isinstance(cell, str) and (parts := _DAY_FIRST.fullmatch(_bare(cell))) and parts[2].isdigit():
            first, second = int(parts[1]), int(parts[2])
            if first > 12 >= second:
                return None
            if first <= 12 < second <= 31:
                example = example or cell
    return example


@dataclass(frozen=True)
class Day:
    def read(self, cell: Cell, notation: Notation) -> date:
        if isinstance(cell, date) and not isinstance(cell, datetime):
            return cell
        text = _bare(str(cell))
        if notation.strict and not _ISO.fullmatch(str(cell)):
            raise BadCell(Phrase("“%(text)s” is not an ISO date, such as 2026-12-31.", text=quoted(cell)))
        if parts := _YEAR_FIRST.fullmatch(text):
            year, month, day = map(int, parts.groups())
        elif parts := _DAY_FIRST.fullmatch(text):
            if notation.month_first and parts[2].isdigit():
                raise BadCell(
                    Phrase(
                        "This file puts the month first, as in “%(text)s”. Save its dates as day/month/year.",
                        text=notation.month_first,
                    )
                )
            day, month, year = int(parts[1]), month_number(parts[2]), _year(parts[3])
        else:
            raise BadCell(Phrase("“%(text)s” is not a date. Write it as 31/12/2026.", text=quoted(cell)))
        try:
            return date(year, month, day)
        except ValueError:
            raise BadCell(Phrase("There is no such date as “%(text)s”.", text=quoted(cell))) from None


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
