"""From a file's bytes to rows of named cells."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress, islice

from phrases import Phrase
from tabular import delimited, workbooks
from tabular.cells import Cell, Notation, as_text, fold, quoted
from tabular.dates import Day, month_first_example
from tabular.errors import UnreadableFile
from tabular.fields import Field
from tabular.numbers import Number, decimal_marks

#: How far down the headings may stand, under titles and blank rows.
HEADING_SEARCH_ROWS = 30

_TOTAL = re.compile(r"(sub)?tota(l|is)\b|soma\b", re.IGNORECASE)
_FIGURE = re.compile(r"(R\$)?[-\s0-9.,]+")


@dataclass(frozen=True)
class Row:
    #: As a spreadsheet numbers it.
    number: int
    cells: dict[str, Cell]
    #: Why the row's cells cannot be trusted to stand under the right headings.
    defect: Phrase | None = None


@dataclass(frozen=True)
class Table:
    #: The file's own heading for each field that it has.
    headings: dict[str, str]
    rows: list[Row]
    notations: dict[str, Notation]
    warnings: list[Phrase]


@dataclass
class Candidate:
    """One sheet, or one choice of delimiter, read as far as its headings."""

    name: str
    titles: list[str]
    columns: list[Field | None]
    body: Iterator[tuple[int, list[Cell]]]

    @property
    def score(self) -> int:
        return sum(column is not None for column in self.columns)


def read_table(
    content: bytes, fields: Sequence[Field], *, also_known: Sequence[Field] = (), max_rows: int | None = None
) -> Table:
    """Find the headings of `fields`, and read the rows below them. `also_known` columns pass without a warning."""
    found = _choose(content, [*also_known, *fields], [each for each in fields if each.required])
    table = table_of(found, fields, max_rows)
    if not table.rows:
        raise UnreadableFile(Phrase("The file has headings, but no rows below them."))
    if unknown := [title for title, column in zip(found.titles, found.columns, strict=True) if title and not column]:
        ignored = Phrase("These columns were ignored: %(columns)s.", columns=", ".join(map(quoted, unknown)))
        table.warnings.insert(0, ignored)
    return table


def table_of(found: Candidate, fields: Sequence[Field], max_rows: int | None) -> Table:
    headings, warnings = _headings(found), list[Phrase]()
    rows = list(islice(_rows(found, warnings), None if max_rows is None else max_rows + 1))
    if max_rows is not None and len(rows) > max_rows:
        raise UnreadableFile(Phrase("The file has more than %(limit)s rows. Split it.", limit=max_rows))
    return Table(headings, rows, _notations(fields, rows), warnings)


def grids_of(content: bytes) -> Iterable[tuple[str, Iterable[list[Cell]]]]:
    """Each sheet, by its name; or a text under each delimiter, with none."""
    if not content.strip():
        raise UnreadableFile(Phrase("The file is empty."))
    if workbooks.is_workbook(content):
        return workbooks.sheets(content).items()
    return [("", grid) for grid in delimited.grids(content)]


def _choose(content: bytes, known: Sequence[Field], required: Sequence[Field]) -> Candidate:
    by_spelling = {spelling: each for each in known for spelling in each.spellings}
    candidates = [found for name, grid in grids_of(content) if (found := _find_headings(name, grid, by_spelling))]
    complete = [found for found in candidates if all(each in found.columns for each in required)]
    if len(names := {found.name for found in complete}) > 1:
        raise UnreadableFile(
            Phrase("Several sheets hold such a table: %(names)s. Send one at a time.", names=", ".join(sorted(names)))
        )
    if complete:
        return complete[0]
    if not candidates:
        raise UnreadableFile(
            Phrase(
                "No row of headings was found. The file needs these columns: %(columns)s.",
                columns=", ".join(each.heading for each in required),
            )
        )
    best = max(candidates, key=lambda found: found.score)
    missing = [f"{each.heading} ({each.name})" for each in required if each not in best.columns]
    raise UnreadableFile(Phrase("These columns are missing: %(columns)s.", columns=", ".join(missing)))


def _find_headings(name: str, grid: Iterable[list[Cell]], by_spelling: dict[str, Field]) -> Candidate | None:
    rows = enumerate(grid, start=1)
    # A title may happen to be a field's name; a row of headings has most of them.
    enough = max(2, len({each.name for each in by_spelling.values() if each.required}) // 3)
    for titles in titles_at_top(rows):
        found = Candidate(name, titles, [by_spelling.get(fold(title)) for title in titles], rows)
        if found.score >= enough:
            return found
    return None


def titles_at_top(rows: Iterator[tuple[int, list[Cell]]]) -> Iterator[list[str]]:
    """Each of the first rows as if it were the headings. `rows` goes on from the last one taken."""
    # Under the wrong delimiter, quoted cells look malformed.
    with suppress(UnreadableFile):
        for _, cells in islice(rows, HEADING_SEARCH_ROWS):
            titles = [as_text(cell) for cell in cells]
            while titles and not titles[-1]:
                titles.pop()
            yield titles


def _headings(found: Candidate) -> dict[str, str]:
    headings: dict[str, str] = {}
    for title, column in zip(found.titles, found.columns, strict=True):
        if column and column.name in headings:
            raise UnreadableFile(
                Phrase(
                    "The columns “%(first)s” and “%(second)s” are the same field. Keep one.",
                    first=headings[column.name],
                    second=title,
                )
            )
        if column:
            headings[column.name] = title
    return headings


def _rows(found: Candidate, warnings: list[Phrase]) -> Iterator[Row]:
    width = len(found.titles)
    is_text = not found.name
    titles, few = [title for title in found.titles if title], max(2, found.score // 2)
    names = [column.name if column else "" for column in found.columns]
    for number, cells in found.body:
        filled = [cell for cell in cells if cell is not None]
        # Printed reports repeat their headings on every page.
        if not filled or filled == titles:
            continue
        if len(filled) < max(width, few + 1) and _is_total(filled, few):
            warnings.append(Phrase("Row %(row)s is a total, and was passed over.", row=str(number)))
            continue
        defect = None
        if is_text and any(cell is not None for cell in cells[width:]):
            defect = Phrase("The row has more cells than there are headings. Is there a stray separator in it?")
        yield Row(number, dict(compress(zip(names, cells, strict=False), names)), defect)


def _is_total(filled: Sequence[Cell], few: int) -> bool:
    label, *others = map(as_text, filled)
    return bool(_TOTAL.match(label)) and (len(filled) <= few or all(map(_FIGURE.fullmatch, others)))


def _notations(fields: Sequence[Field], rows: list[Row]) -> dict[str, Notation]:
    """A column's own cells settle its decimal mark; where they show none, the other columns do."""
    marks = {
        each.name: decimal_marks(row.cells.get(each.name) for row in rows)
        for each in fields
        if isinstance(each.type, Number)
    }
    in_file = set().union(*marks.values())
    dates = [each.name for each in fields if isinstance(each.type, Day)]
    month_first = month_first_example(row.cells.get(name) for row in rows for name in dates)
    notations = {}
    for each in fields:
        shown = marks.get(each.name) or in_file
        notations[each.name] = Notation(min(shown) if len(shown) == 1 else None, month_first)
    return notations
