"""Tables whose headings are someone else's: find them first, and read the rows once they are mapped to fields."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from phrases import Phrase
from tabular.cells import Cell, fold, quoted
from tabular.errors import Misquoted, UnreadableFile
from tabular.fields import Field
from tabular.grids import Grid, Line, Source
from tabular.headings import HEADING_SEARCH_ROWS, Candidate, by_spelling, field_of, require_one_sheet, tidied, titles_in
from tabular.reading import Table, grids_of, table_of

SAMPLES = 3


@dataclass(frozen=True)
class Survey:
    found: Candidate
    #: Each column's name: its heading, numbered if another has the same.
    names: list[str]
    #: The first cells under each.
    samples: list[list[str]]

    @property
    def guesses(self) -> dict[str, str]:
        """The field that each recognised heading spells. Of two for one field, its own heading, or else the first."""
        pairs = [(name, field) for name, field in zip(self.names, self.found.columns, strict=True) if field]
        pairs.sort(key=lambda pair: fold(pair[0]) in map(fold, pair[1].aliases))
        first = {field.name: name for name, field in reversed(pairs)}
        return {name: field for field, name in first.items()}

    def read(self, mapping: Mapping[str, Field], max_rows: int) -> Table:
        """Once only."""
        columns = [mapping.get(name) for name in self.names]
        return table_of(replace(self.found, columns=columns), list(mapping.values()), max_rows)


def survey(source: Source, known: Sequence[Field]) -> Survey:
    spellings = by_spelling(known)
    surveys = [found for grid in grids_of(source) if (found := _survey(grid, spellings))]
    if not surveys:
        raise UnreadableFile(Phrase("No table was found in the file. It needs a row of headings, and rows below it."))
    best = max(surveys, key=lambda each: (each.found.score, len(each.names)))
    # A book that goes on in a second sheet must not be compared by half.
    require_one_sheet(each.found.grid for each in surveys if each.names == best.names)
    return best


def _survey(grid: Grid, spellings: dict[str, Field]) -> Survey | None:
    top, rest = _peeked(grid)
    rows = [tidied(grid, cells) for _, cells in top]
    filled = [[cell for cell in cells if cell is not None] for cells in rows]
    # The first of the widest rows of words. A title is narrower than the headings.
    wordy = [place for place, cells in enumerate(filled) if cells and all(map(_is_words, cells))]
    place = max(wordy, key=lambda each: len(filled[each]), default=None)
    if place is None or len(filled[place]) < 0.6 * max(map(len, filled)):
        return None
    titles, below = titles_in(grid, rows[place]), replace(grid, lines=chain(top[place + 1 :], rest))
    found = Candidate(below, place + 1, titles, [field_of(each, spellings) for each in titles])
    samples = [_samples(rows[place + 1 :], column) for column in range(len(titles))]
    return Survey(found, _names(titles), samples) if len(titles) > 1 or found.score else None


def _peeked(grid: Grid) -> tuple[list[Line], Iterator[Line]]:
    """Its first lines, and the rest. A stray quotation mark counts only if this grid turns out to be the table."""
    top: list[Line] = []

    def failing(error: Misquoted) -> Iterator[Line]:
        yield from ()
        raise error

    try:
        top.extend(islice(grid.lines, HEADING_SEARCH_ROWS))
    except Misquoted as error:
        return top, failing(error)
    return top, grid.lines


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))


def _names(titles: list[str]) -> list[str]:
    titles = [quoted(each) for each in titles]
    counts = Counter(titles)
    return [each if each and counts[each] == 1 else f"{each} ({place})".strip() for place, each in enumerate(titles, 1)]


def _samples(rows: list[list[Cell]], column: int) -> list[str]:
    return [quoted(cells[column]) for cells in rows if column < len(cells) and cells[column] is not None][:SAMPLES]
