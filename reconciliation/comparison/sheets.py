"""The books' cells, as yet unread, whether they came as a table or as JSON records."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from phrases import Phrase
from pricing import derivatives
from reconciliation.comparison.books import FIELDS, RawRow
from registry.assets.layout import FURTHER
from registry.assets.packing import PACKED
from tabular.cells import STRICT, Cell, Notation, quoted
from tabular.reading import Table


@dataclass
class Sheet:
    #: The file's own heading for each field that it has.
    headings: dict[str, str]
    notations: dict[str, Notation]
    count: int
    #: Each with its cells in the order of `headings`.
    rows: Callable[[], Iterable[RawRow]]
    notes: list[Phrase] = field(default_factory=list)


def of_table(table: Table) -> Sheet:
    def rows() -> Iterator[RawRow]:
        return ((row.number, row.defect, *map(row.cells.get, table.headings)) for row in table.rows)

    return Sheet(table.headings, table.notations, len(table.rows), rows, table.warnings)


def of_json(content: bytes) -> Sheet:
    """Each record as the row that a position would have for it. They are numbered from one."""
    records = [_flattened(each) for each in derivatives.read_records(content)]
    given = {name: None for each in records for name in each}
    names = [name for name in FIELDS if name in given or name == "identifier"]
    rows = [(number, None, *(_cell(each.get(name)) for name in names)) for number, each in enumerate(records, 1)]
    sheet = Sheet({name: name for name in names}, dict.fromkeys(names, STRICT), len(rows), lambda: rows)
    if ignored := [quoted(name) for name in given if name not in FIELDS]:
        sheet.notes.append(Phrase("These columns were ignored: %(columns)s.", columns=", ".join(ignored)))
    return sheet


def _flattened(record: dict[str, Any]) -> dict[str, Any]:
    if derivatives.is_derivative(record):
        record = {"face_value" if name == "notional" else name: value for name, value in record.items()}
        own = record.keys() - derivatives.unknown_keys(record) - {"kind", "issue_date", "maturity_date"}
    else:
        own = (record.keys() & FURTHER.keys()) - FIELDS.keys()
    packed = {PACKED.name: {name: record[name] for name in sorted(own)}} if own else {}
    return {name: value for name, value in record.items() if name not in own} | packed


def _cell(value: Any) -> Cell:
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, default=str)
    if isinstance(value, str):
        return value.strip() or None
    return Decimal(value) if type(value) is int else value  # type: ignore[no-any-return]
