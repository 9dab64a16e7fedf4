"""Settles how each column writes its numbers or dates, and says so in words."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import filterfalse

from phrases import Phrase
from tabular.cells import Cell, Notation, Percent
from tabular.dates import Day, Month, Spelling, spelling_of
from tabular.delimited import BETWEEN_CELLS
from tabular.fields import Field
from tabular.numbers import Number, decimal_marks
from tabular.tables import Batch, Column

_LEADING_ZERO = re.compile("0(?<![0-9.,]0)")
_SHAPE = str.maketrans("0123456789\x01", "11111111110")
_DATES_REMEMBERED = 50_000

_MARKS = {",": Phrase("a comma before the decimals"), ".": Phrase("a point before the decimals")}
_MIXED_MARKS = Phrase("both commas and points before decimals, so a number such as 1.234 is refused")
_CELLS = {
    Decimal: Phrase("number cells"),
    Percent: Phrase("percentage cells, taken as shown: 110% is 110"),
}
_DATE_CELLS = Phrase("date cells")
_DAY_FIRST, _YEAR_FIRST = Phrase("day, month and year"), Phrase("year, month and day")
_MONTH_FIRST = Phrase("the month before the day, which is refused")
_SHORT_YEARS = Phrase("years of two digits, taken as 1990 to 2089")


@dataclass
class _Numbers:
    """What a column of numbers has shown."""

    marks: set[str] = field(default_factory=set)
    types: set[type] = field(default_factory=set)

    def see(self, column: Column) -> None:
        if not isinstance(column, str):
            self.types.update(map(type, column))
            column = BETWEEN_CELLS.join({cell for cell in column if isinstance(cell, str)})
        # A million amounts have a few dozen shapes, such as 1.111,11. Of the digits, only a leading zero matters.
        shapes = _LEADING_ZERO.sub("\x01", column).translate(_SHAPE).split(BETWEEN_CELLS)
        self.marks |= decimal_marks(shapes)

    def remarks(self) -> Iterator[Phrase]:
        yield from (words for kind, words in _CELLS.items() if kind in self.types)
        if self.marks:
            yield _MIXED_MARKS if len(self.marks) > 1 else _MARKS[min(self.marks)]


@dataclass
class _Dates:
    """What a column of dates has shown."""

    #: The first cell that is written in each way.
    examples: dict[Spelling, str] = field(default_factory=dict)
    #: The day of the month in each date cell.
    days: set[int] = field(default_factory=set)
    seen: set[Cell] = field(default_factory=set)

    def see(self, column: Column) -> None:
        cells: Iterable[Cell] = column.split(BETWEEN_CELLS) if isinstance(column, str) else column
        for cell in filterfalse(self.seen.__contains__, cells):
            if len(self.seen) < _DATES_REMEMBERED:
                self.seen.add(cell)
            if isinstance(cell, date):
                self.days.add(cell.day)
            elif isinstance(cell, str):
                for each in spelling_of(cell):
                    self.examples.setdefault(each, cell)

    @property
    def shows_order(self) -> bool:
        return Spelling.DAY_FIRST in self.examples or Spelling.MONTH_FIRST in self.examples

    @property
    def month_first(self) -> str | None:
        """Beside dates that can only be day first, one that is not is a slip in its own row."""
        return None if Spelling.DAY_FIRST in self.examples else self.examples.get(Spelling.MONTH_FIRST)

    @property
    def looks_swapped(self) -> bool:
        """A spreadsheet in English turns 03/06 into a date in March, and leaves 25/06 as text."""
        is_split = Spelling.DAY_FIRST in self.examples and Spelling.EITHER not in self.examples
        return is_split and bool(self.days) and max(self.days) <= 12

    def remarks(self, notation: Notation) -> Iterator[Phrase]:
        if self.days:
            yield _DATE_CELLS
        if self.examples.keys() & {Spelling.DAY_FIRST, Spelling.MONTH_FIRST, Spelling.EITHER, Spelling.NAMED_MONTH}:
            yield _MONTH_FIRST if notation.month_first else _DAY_FIRST
        if Spelling.YEAR_FIRST in self.examples:
            yield _YEAR_FIRST
        if Spelling.SHORT_YEAR in self.examples:
            yield _SHORT_YEARS


class Evidence:
    """A column's own cells settle its notation. Where they show nothing, the other columns do, if they agree."""

    def __init__(self, fields: Sequence[Field], headings: Mapping[str, str], separator: str = ",") -> None:
        self._fields, self._headings, self._separator = fields, headings, separator
        present = [each for each in fields if each.name in headings]
        self._numbers = {each.name: _Numbers() for each in present if isinstance(each.type, Number)}
        self._dates = {each.name: _Dates() for each in present if isinstance(each.type, Day)}

    def see(self, batch: Batch) -> None:
        for name, seen in (self._numbers | self._dates).items():
            column = batch.columns[name]
            if batch.defects:
                # The cells of a broken row may belong to other columns.
                column = tuple(cell for index, cell in enumerate(batch.cells(name)) if index not in batch.defects)
            seen.see(column)

    def notations(self) -> dict[str, Notation]:
        return {each.name: Notation(self._mark(each.name), self._month_first(each.name)) for each in self._fields}

    def _mark(self, name: str) -> str | None:
        own = self._numbers.get(name, _Numbers()).marks
        shown = own or {mark for each in self._numbers.values() for mark in each.marks}
        # In a workbook or a file with semicolons, someone probably types 110.000 for thousands, whatever stands beside.
        if shown == {"."} and not own and self._separator != ",":
            return None
        return min(shown) if len(shown) == 1 else None

    def _month_first(self, name: str) -> str | None:
        if (own := self._dates.get(name)) and own.shows_order:
            return own.month_first
        return next(filter(None, (each.month_first for each in self._dates.values())), None)

    def warnings(self) -> Iterator[Phrase]:
        for name, seen in self._dates.items():
            if seen.looks_swapped:
                yield Phrase(
                    "In “%(column)s”, only days up to 12 are date cells, and the rest are text. A spreadsheet set to "
                    "English does that when it swaps day and month. Check those dates.",
                    column=self._headings[name],
                )

    def understood(self) -> Iterator[Phrase]:
        notations, columns = self.notations(), defaultdict[Phrase, list[str]](list)
        for each in self._fields:
            for remark in self._remarks(each, notations[each.name]):
                columns[remark].append(self._headings[each.name])
        for remark, headings in columns.items():
            yield Phrase("%(columns)s: %(how)s.", columns=", ".join(headings), how=remark)

    def _remarks(self, of: Field, notation: Notation) -> Iterator[Phrase]:
        if numbers := self._numbers.get(of.name):
            yield from numbers.remarks()
            if not numbers.marks and notation.decimal_mark and Decimal not in numbers.types:
                yield _MARKS[notation.decimal_mark]
        elif (dates := self._dates.get(of.name)) and not isinstance(of.type, Month):
            yield from dates.remarks(notation)
