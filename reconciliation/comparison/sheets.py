"""The books' cells, as yet unread, whether they came as a table or as JSON records."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from phrases import Phrase
from reconciliation.comparison.books import FIELDS, RawRow
from registry.imports import json_files
from registry.valuations.tables import COLUMNS
from tabular.cells import STRICT, Cell, Notation
from tabular.delimited import BETWEEN_CELLS
from tabular.tables import Batch, Table


class Chunk(NamedTuple):
    """Some of the rows, and the same again by field."""

    rows: Iterable[RawRow]
    columns: Mapping[str, Sequence[Cell]]


@dataclass
class Sheet:
    #: The file's own heading for each field that it has. A row's cells are in this order.
    headings: dict[str, str]
    notations: dict[str, Notation]
    count: int
    chunks: Iterable[Chunk]
    notes: list[Phrase]


def of_table(table: Table) -> Sheet:
    def chunk(batch: Batch) -> Chunk:
        packed = {name: batch.columns[name] for name in table.headings}
        columns = {name: each.split(BETWEEN_CELLS) if isinstance(each, str) else each for name, each in packed.items()}
        cells: Iterable[Any] = zip(*columns.values(), strict=True)
        if all(isinstance(each, str) for each in packed.values()):
            cells = map(BETWEEN_CELLS.join, cells)
        return Chunk(zip(batch.numbers, map(batch.defects.get, range(len(batch))), cells, strict=True), columns)

    return Sheet(table.headings, table.notations, len(table.rows), map(chunk, table.batches()), table.warnings)


def of_json(content: bytes) -> Sheet:
    """Each record as the row that a position would have for it. They are numbered from one."""
    records, notes = json_files.read(content, COLUMNS.keys())
    cells = [json_files.as_row(each) for each in records]
    names = [name for name in FIELDS if name == "identifier" or any(name in each for each in cells)]
    rows = [(number, None, [each.get(name) for name in names]) for number, each in enumerate(cells, 1)]
    whole = Chunk(rows, {name: [each.get(name) for each in cells] for name in names})
    return Sheet({name: name for name in names}, dict.fromkeys(names, STRICT), len(rows), [whole], notes)
