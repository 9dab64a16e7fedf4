"""Finds a table's headings, under any titles and in whichever sheet holds them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from phrases import Phrase
from tabular.cells import Cell, as_text, fold, quoted
from tabular.delimited import cell_of
from tabular.errors import Misquoted, UnreadableFile
from tabular.fields import Field
from tabular.grids import Grid, Line

#: How far down the headings may stand, under titles and blank rows.
HEADING_SEARCH_ROWS = 100

#: Only those that say what the field means anyway. "Valor (R$ mil)" and "Taxa (% a.m.)" are other fields.
_UNIT = re.compile(r"[(\[]?\s*(em )?(R\$|(% ?)?a\.a\.?|dd/mm/aaaa|S/N|PF/PJ|CPF/CNPJ|CNPJ)\s*[)\]]?\W*$", re.IGNORECASE)


@dataclass(frozen=True)
class Candidate:
    """A grid that has been read as far as its headings."""

    grid: Grid
    #: The row of the headings.
    number: int
    titles: list[str]
    columns: list[Field | None]

    @property
    def score(self) -> int:
        return sum(column is not None for column in self.columns)

    def headings(self) -> dict[str, str]:
        """The file's own, by the field's name."""
        headings: dict[str, str] = {}
        for title, column in zip(self.titles, self.columns, strict=True):
            if column and column.name in headings:
                raise same_field(headings[column.name], quoted(title))
            if column:
                headings[column.name] = quoted(title)
        return headings


def tidied(grid: Grid, cells: list[Cell]) -> list[Cell]:
    return [cell_of(cell) if isinstance(cell, str) else cell for cell in cells] if grid.is_text else cells


def top_of(grid: Grid) -> Iterator[Line]:
    """Its first lines. The grid goes on from the last one taken."""
    with suppress(Misquoted):
        yield from islice(grid.lines, HEADING_SEARCH_ROWS)


def titles_in(grid: Grid, cells: list[Cell]) -> list[str]:
    titles = [as_text(cell) for cell in tidied(grid, cells)]
    while titles and not titles[-1]:
        titles.pop()
    return titles


def by_spelling(fields: Iterable[Field]) -> dict[str, Field]:
    return {spelling: each for each in fields for spelling in each.spellings}


def field_of(title: str, spellings: dict[str, Field]) -> Field | None:
    title = title[:200]
    return spellings.get(fold(title)) or spellings.get(fold(_UNIT.sub("", title)))


def choose(grids: Iterable[Grid], known: Sequence[Field], required: Sequence[Field]) -> Candidate:
    spellings = by_spelling(known)
    candidates = [found for grid in grids if (found := _find(grid, spellings))]
    complete = [found for found in candidates if all(each in found.columns for each in required)]
    require_one_sheet(found.grid for found in complete)
    if complete:
        return max(complete, key=lambda found: found.score)
    if not candidates:
        raise no_headings(each.heading for each in required)
    best = max(candidates, key=lambda found: found.score)
    missing = [f"{each.heading} ({each.name})" for each in required if each not in best.columns]
    raise UnreadableFile(Phrase("These columns are missing: %(columns)s.", columns=", ".join(missing)))


def _find(grid: Grid, spellings: dict[str, Field]) -> Candidate | None:
    # A title may happen to be a field's name; a row of headings has most of them.
    enough = max(2, len({each.name for each in spellings.values() if each.required}) // 3)
    for number, cells in top_of(grid):
        titles = titles_in(grid, cells)
        found = Candidate(grid, number, titles, [field_of(title, spellings) for title in titles])
        if found.score >= enough:
            return found
    return None


def require_one_sheet(grids: Iterable[Grid]) -> None:
    if len(names := {grid.sheet for grid in grids}) > 1:
        raise UnreadableFile(
            Phrase("Several sheets hold such a table: %(names)s. Send one at a time.", names=", ".join(sorted(names)))
        )


def no_headings(needed: Iterable[str]) -> UnreadableFile:
    return UnreadableFile(
        Phrase("No row of headings was found. The file needs these columns: %(columns)s.", columns=", ".join(needed))
    )


def same_field(first: str, second: str) -> UnreadableFile:
    return UnreadableFile(
        Phrase("The columns “%(first)s” and “%(second)s” are the same field. Keep one.", first=first, second=second)
    )
