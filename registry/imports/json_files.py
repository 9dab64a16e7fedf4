"""Files of JSON records, for terms that do not fit a row."""

import json
import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from phrases import Phrase
from pricing import derivatives
from registry.assets.layout import ALL_FIELDS, FURTHER, ROW_FIELDS
from registry.assets.packing import PACKED
from tabular import limits
from tabular.cells import Cell, quoted
from tabular.errors import UnreadableFile

#: A JSON file is held whole, at about ten times its size.
MAX_BYTES = 100 * limits.MEGABYTE

#: With no byte-order mark, and none of the zeros of UTF-16: a list of objects, or one object.
_START = re.compile(rb'\s*(\[\s*[{\]]|\{\s*")')
_NOT_TEXT = b"\xef\xbb\xbf\xff\xfe\0"


def is_json(name: str, content: bytes) -> bool:
    return name.lower().endswith(".json") or bool(_START.match(content[:1000].translate(None, _NOT_TEXT)))


def read(content: bytes, known: Collection[str] = ALL_FIELDS.keys()) -> tuple[list[dict[str, Any]], list[Phrase]]:
    """The records, and a warning of the keys that mean nothing."""
    if len(content) > MAX_BYTES:
        message = Phrase("The file is larger than %(limit)s MB. Split it.", limit=MAX_BYTES // limits.MEGABYTE)
        raise UnreadableFile(message)
    records = derivatives.read_records(content)
    if len(records) > limits.MAX_ROWS:
        raise limits.too_many_rows(limits.MAX_ROWS)
    unknown = {quoted(name): None for each in records for name in as_row(each) if name not in known}
    ignored = Phrase("These columns were ignored: %(columns)s.", columns=", ".join(list(unknown)[:50]))
    return records, [ignored] if unknown else []


def as_row(record: Mapping[str, Any]) -> dict[str, Cell]:
    """As an export would have it: with the terms that have no column of their own in one cell."""
    if derivatives.is_derivative(record):
        record = {"face_value" if name == "notional" else name: value for name, value in record.items()}
        own = record.keys() - derivatives.unknown_keys(record) - {"kind", "issue_date", "maturity_date"}
    else:
        own = (record.keys() & FURTHER.keys()) - ROW_FIELDS.keys()
    packed = {PACKED.name: {name: record[name] for name in sorted(own)}} if own else {}
    return {name: _cell(value) for name, value in {**record, **packed}.items() if name not in own}


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        # JSON can spell half of a surrogate pair, which no database takes.
        return value.encode(errors="replace").decode().strip() or None
    if isinstance(value, dict | list):
        return _cell(json.dumps(value, ensure_ascii=False, default=str))
    if isinstance(value, bool | None):
        return value
    # Written out in full, 1E+999999999 would take a gigabyte.
    return number if abs((number := Decimal(value)).adjusted()) < 100 else str(number)
