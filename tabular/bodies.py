"""Tells a table's records from the blank rows, totals and notes among them, and packs them into batches."""

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

from phrases import Phrase
from tabular import delimited, limits
from tabular.cells import Cell, as_text, quoted
from tabular.grids import Line
from tabular.headings import Candidate, tidied
from tabular.tables import BATCH_ROWS, Batch, Column, Readers

#: TOTAL-1 and SOMA3 are identifiers.
_TOTAL = re.compile(r"((sub[- ]?|grand )?tota(l|is)|soma(t[oó]rio)?)(?!\w|[-/.]\w)", re.IGNORECASE)
_FIGURE = re.compile(r"(R\$)?[-\s0-9.,]+")
_LONGEST_QUOTED_ROW = 1000
_ROWS_NAMED = 5
#: Few enough to be turned into columns while they are still in the processor's cache.
_PIECE_ROWS = 128


class Body:
    def __init__(self, found: Candidate) -> None:
        self._found, self._width = found, len(found.titles)
        self._titles = [title for title in found.titles if title]
        #: The defect of each row that has too many cells, by its number.
        self._overlong: dict[int, Phrase] = {}
        self._totals: list[int] = []
        self._notes: list[Line] = []
        #: How many records have too few cells, and whether the latest is one.
        self._short, self._last_short = 0, 0
        self._last = 0

    def batches(self, readers: Readers, max_rows: int) -> Iterator[Batch]:
        pieces, count = self._pieces(), 0
        while some := list(islice(pieces, BATCH_ROWS // _PIECE_ROWS)):
            numbers = array("I", chain.from_iterable(each for each, _ in some))
            if (count := count + len(numbers)) > max_rows:
                raise limits.too_many_rows(max_rows)
            columns = {name: _whole([each[name] for _, each in some]) for name in some[0][1]}
            defects = {
                index: self._overlong[number] for index, number in enumerate(numbers) if number in self._overlong
            }
            self._last = numbers[-1]
            yield Batch(numbers, columns, defects, readers)

    def warnings(self) -> Iterator[Phrase]:
        """Once the batches have been taken."""
        yield from map(total_passed_over, self._totals[:_ROWS_NAMED])
        if others := self._totals[_ROWS_NAMED:]:
            yield Phrase("Further rows of totals that were passed over: %(count)s.", count=len(others))
        for number, cells in self._notes:
            text = quoted(next(filter(None, cells)))
            yield Phrase("Row %(row)s is a note, and was passed over: “%(text)s”", row=str(number), text=text)
        if self._short == 1 and self._last_short == self._last > self._found.number + 1:
            yield Phrase("Row %(row)s, the last, has too few cells. Was the file cut short?", row=str(self._last))

    def _pieces(self) -> Iterator[tuple[Sequence[int], dict[str, Column]]]:
        places = {column.name: place for place, column in enumerate(self._found.columns) if column}
        records, pack = self._records(), delimited.joined if self._found.grid.is_text else tuple
        while some := list(islice(records, _PIECE_ROWS)):
            numbers, rows = zip(*some, strict=True)
            columns = list(zip(*rows, strict=True))
            yield numbers, {name: pack(columns[place]) for name, place in places.items()}

    def _records(self) -> Iterator[Line]:
        """Each with a cell under every heading."""
        width, after_break, held = self._width, -1, self._notes
        # A row that starts in any other way is a record, and needs no closer look.
        opening = rf"\W*($|sub|grand|tota|soma|{re.escape(self._titles[0])})"
        is_doubtful = re.compile(opening, re.IGNORECASE).match
        for line in self._found.grid.lines:
            number, cells = line
            if number > limits.MAX_LINES:
                raise limits.too_many_rows(limits.MAX_ROWS)
            first = next(filter(None, cells), "")
            if len(cells) != width or number == after_break or (isinstance(first, str) and is_doubtful(first)):
                tidy = tidied(self._found.grid, cells)
                filled: list[Cell] = [cell for cell in tidy if cell is not None]
                if self._is_break(number, filled):
                    after_break = number + 1
                    continue
                if number == after_break and self._is_note(filled) and len(held) < _ROWS_NAMED:
                    held.append((number, cells))
                    after_break = number + 1
                    continue
                line = self._fitted(number, cells)
            if held:
                # Only what ends the table is a note. These go on as records, to be refused for what they lack.
                yield from [self._fitted(*each) for each in held]
                held.clear()
            yield line

    def _is_break(self, number: int, filled: list[Cell]) -> bool:
        # Printed reports repeat their headings on every page.
        if not filled or filled == self._titles:
            return True
        few, (label, *others) = max(2, self._found.score // 2), filled
        is_labelled = len(filled) < max(self._width, few + 1) and _TOTAL.match(as_text(label))
        if is_labelled and (len(filled) <= few or all(_FIGURE.fullmatch(as_text(cell)) for cell in others)):
            self._totals.append(number)
            return True
        return False

    def _is_note(self, filled: list[Cell]) -> bool:
        """Such as "Gerado em 31/12/2026", alone in its row."""
        is_prose = isinstance(filled[0], str) and " " in filled[0] and filled[0][0] not in "0123456789"
        return len(filled) == 1 and is_prose and self._found.score > 1

    def _fitted(self, number: int, cells: list[Cell]) -> Line:
        grid = self._found.grid
        if grid.is_text and any(tidied(grid, cells[self._width :])):
            texts = [as_text(cell) for cell in cells]
            self._overlong[number] = Phrase(
                "The row has more cells than there are headings. Is there a stray separator in it? It reads: %(row)s",
                row="".join(filter(str.isprintable, " | ".join(texts)))[:_LONGEST_QUOTED_ROW],
            )
            # The last column that is read keeps all that follows it, so that a copy of the row loses nothing.
            last = max((place for place, column in enumerate(self._found.columns) if column), default=0)
            cells = [*cells[:last], grid.separator.join(texts[last:])]
        elif grid.is_text and len(cells) < self._width:
            self._short, self._last_short = self._short + 1, number
        return number, cells[: self._width] + ["" if grid.is_text else None] * (self._width - len(cells))


def _whole(pieces: list[Any]) -> Column:
    return delimited.BETWEEN_CELLS.join(pieces) if isinstance(pieces[0], str) else tuple(chain.from_iterable(pieces))


def total_passed_over(number: int) -> Phrase:
    return Phrase("Row %(row)s is a total, and was passed over.", row=str(number))
