"""Tables whose headings are someone else's: find them first, and read the rows once they are mapped to fields."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice

from phrases import Phrase
from tabular.cells import Cell, fold, quoted
from tabular.errors import UnreadableFile
from tabular.fields import Field
from tabular.reading import HEADING_SEARCH_ROWS, Candidate, Table, grids_of, table_of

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


def survey(content: bytes, known: Sequence[Field]) -> Survey:
    by_spelling = {spelling: each for each in known for spelling in each.spellings}
    surveys = [found for name, grid in grids_of(content) if (found := _survey(name, grid, by_spelling))]
    if not surveys:
        raise UnreadableFile(Phrase("No table was found in the file. It needs a row of headings, and rows below it."))
    return max(surveys, key=lambda each: (each.found.score, len(each.names)))


def _survey(name: str, grid: Iterable[list[Cell]], by_spelling: dict[str, Field]) -> Survey | None:
    rows = enumerate(grid, start=1)
    # Under the wrong delimiter, quoted cells look malformed.
    with suppress(UnreadableFile):
        top = list(islice(rows, HEADING_SEARCH_ROWS))
        filled = {number: [cell for cell in cells if cell is not None] for number, cells in top}
        # The first of the widest rows of words. A title is narrower than the headings.
        wordy = [number for number, cells in filled.items() if cells and all(map(_is_words, cells))]
        number = max(wordy, key=lambda each: len(filled[each]), default=0)
        if number and len(filled[number]) >= 0.6 * max(map(len, filled.values())):
            cells, below = top[number - 1][1], top[number:]
            titles = [str(cell or "") for cell in cells[: max(i for i, cell in enumerate(cells) if cell) + 1]]
            found = Candidate(name, titles, [by_spelling.get(fold(each)) for each in titles], chain(below, rows))
            if len(titles) > 1 or found.score:
                return Survey(found, _names(titles), [_samples(below, column) for column in range(len(titles))])
    return None


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))


def _names(titles: list[str]) -> list[str]:
    titles = [quoted(each) for each in titles]
    counts = Counter(titles)
    return [each if each and counts[each] == 1 else f"{each} ({place})".strip() for place, each in enumerate(titles, 1)]


def _samples(rows: list[tuple[int, list[Cell]]], column: int) -> list[str]:
    return [quoted(cells[column]) for _, cells in rows if column < len(cells) and cells[column] is not None][:SAMPLES]
