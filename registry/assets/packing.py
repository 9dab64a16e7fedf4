"""Terms that have no column of their own. A file's row and an asset's keep them together, as one JSON object."""

import json
from collections import ChainMap
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from phrases import Invalid, Phrase
from phrases.formats import plain
from pricing import Methodology, derivatives
from pricing.derivatives import Contract
from pricing.layout import FURTHER_FIELDS, TERMS_FIELDS
from tabular.cells import STRICT, Cell, Notation, as_text, quoted
from tabular.errors import BadCell
from tabular.fields import Field, read_fields
from tabular.limits import is_too_deep

Record = Mapping[str, Any]
Notations = Notation | Mapping[str, Notation]

#: The column that holds each of a contract's terms that has one.
_COLUMN_OF = {"kind": "kind", "issue_date": "issue_date", "maturity_date": "maturity_date", "notional": "face_value"}
_CELLS = [each for each in TERMS_FIELDS if each.name in ("issue_date", "maturity_date", "face_value")]
_FURTHER = {each.name for each in FURTHER_FIELDS}


class JsonObject:
    def read(self, cell: Cell, notation: Notation) -> dict[str, Any]:
        try:
            found = json.loads(as_text(cell), parse_float=Decimal, parse_constant=str)
        except (ValueError, ArithmeticError, RecursionError):
            found = None
        if not isinstance(found, dict) or is_too_deep(found):
            raise BadCell(Phrase("“%(text)s” is not a JSON object.", text=quoted(cell)))
        return found


PACKED = Field("further_terms", "Demais Condições", Phrase("Further terms"), JsonObject(), required=False)


def packed_in(record: Record) -> Record:
    if isinstance(given := record.get(PACKED.name), Mapping) or not given:
        return given or {}
    values, errors = read_fields([PACKED], record, STRICT)
    if errors:
        raise Invalid(errors)
    found: Record = values.get(PACKED.name, {})
    return found


def unpack(record: Record, notation: Notations) -> tuple[Record, Notations]:
    """The record of a debt, with its packed terms among the others. JSON has one notation, whatever is around it."""
    if not (packed := packed_in(record)):
        return record, notation
    _require_own_place(packed, record, unknown=[name for name in packed if name not in _FURTHER])
    around = dict.fromkeys(record, notation) if isinstance(notation, Notation) else dict(notation)
    return {**record, **packed}, ChainMap(dict.fromkeys(packed, STRICT), around)


def read_contract(record: Record, notation: Notations) -> Contract:
    """From its own terms, or from a row. A row's faults are reported under its columns."""
    packed = packed_in(record)
    if isinstance(notation, Notation) and not packed:
        return derivatives.read_contract(record, notation)
    _require_own_place(packed, record, unknown=derivatives.unknown_keys(packed))
    cells, errors = read_fields(_CELLS, record, notation)
    if errors:
        raise Invalid(errors)
    try:
        return contract_of({**record, **cells, PACKED.name: packed})
    except Invalid as invalid:
        for name, fault in invalid.errors.items():
            named = fault if name in _COLUMN_OF else Phrase("%(column)s: %(error)s", column=name, error=fault)
            errors.setdefault(_COLUMN_OF.get(name, PACKED.name), named)
        raise Invalid(errors) from None


def _require_own_place(packed: Record, record: Record, unknown: list[str]) -> None:
    if unknown:
        raise Invalid({PACKED.name: Phrase("“%(text)s” is not a term of this kind.", text=quoted(unknown[0]))})
    if twice := [name for name in packed if record.get(_COLUMN_OF.get(name, name)) not in (None, "")]:
        raise Invalid({PACKED.name: Phrase("“%(text)s” is also given in its own column.", text=twice[0])})


def contract_of(row: Record) -> Contract:
    own = {name: row[column] for name, column in _COLUMN_OF.items()}
    return derivatives.read_contract({**row[PACKED.name], **own, "notional": Decimal(plain(own["notional"]))})


def columns_of(contract: Contract) -> dict[str, Any]:
    """It has no unit, index or payment of the kind that those columns mean."""
    return {
        **{column: getattr(contract, name) for name, column in _COLUMN_OF.items()},
        **dict.fromkeys(("index", "day_count", "payment"), ""),
        **{"quantity": 1, "percentage": Decimal(100), "rate": Decimal(0), "methodology": Methodology.CSDBR},
    }


def pack_contract(contract: Contract) -> dict[str, Any]:
    return {name: value for name, value in derivatives.to_json(contract).items() if name not in _COLUMN_OF}
