"""The books' cells, as yet unread, whether they came as a table or as JSON records."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from phrases import Phrase
from reconciliation.comparison.books import FIELDS, RawRow
from registry.imports import json_files
from registry.valuations.tables import COLUMNS
from tabular.cells import STRICT, Notation
from tabular.tables import Table


@dataclass
class Sheet:
    #: The file's own heading for each field that it has.
    headings: dict[str, str]
    notations: dict[str, Notation]
    count: int
    #: Each with its cells in the order of `headings`.
    rows: Callable[[], Iterable[RawRow]]
    notes: list[Phrase]


def of_table(table: Table) -> Sheet:
    def rows() -> Iterator[RawRow]:
        for batch in table.batches():
            defects = map(batch.defects.get, range(len(batch)))
            yield from zip(batch.numbers, defects, *map(batch.cells, table.headings), strict=True)

    return Sheet(table.headings, table.notations, len(table.rows), rows, table.warnings)


def of_json(content: bytes) -> Sheet:
    """Each record as the row that a position would have for it. They are numbered from one."""
    records, notes = json_files.read(content, COLUMNS.keys())
    cells = [json_files.as_row(each) for each in records]
    names = [name for name in FIELDS if name == "identifier" or any(name in each for each in cells)]
    rows = [(number, None, *map(each.get, names)) for number, each in enumerate(cells, 1)]
    return Sheet({name: name for name in names}, dict.fromkeys(names, STRICT), len(rows), lambda: rows, notes)
