"""Dates as they are typed in Brazil, and as ISO."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from phrases import Phrase
from tabular.cells import Cell, Notation, quoted
from tabular.errors import BadCell

_MIDNIGHT = re.compile(r"([ T]0?0:00(:00(\.0+)?)?| 12:00(:00)? AM)$")
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")
_DAY_FIRST = re.compile(r"([0-9]{1,2})[-/. ]([0-9]{1,2}|[a-z]{3})[-/. ]([0-9]{4}|[0-9]{2})")
_MONTHS = {
    name: number
    for names in ("jan fev mar abr mai jun jul ago set out nov dez", "jan feb mar apr may jun jul aug sep oct nov dec")
    for number, name in enumerate(names.split(), start=1)
}
#: Two-digit years below this are in the 2000s. Deposits mature decades ahead, and none predates the 1990s.
_PIVOT = 90


def _bare(text: str) -> str:
    return _MIDNIGHT.sub("", text).lower()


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
            day, year = int(parts[1]), int(parts[3])
            month = int(parts[2]) if parts[2].isdigit() else _MONTHS.get(parts[2], 0)
            if len(parts[3]) == 2:
                year += 2000 if year < _PIVOT else 1900
        else:
            raise BadCell(Phrase("“%(text)s” is not a date. Write it as 31/12/2026.", text=quoted(cell)))
        try:
            return date(year, month, day)
        except ValueError:
            raise BadCell(Phrase("There is no such date as “%(text)s”.", text=quoted(cell))) from None
