"""Reads a participant's own position. It is lenient: what the registry would refuse is a difference, not an error."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from operator import call
from typing import Any, NamedTuple

from phrases import Invalid, Phrase
from registry.documents import CNPJ_LENGTH, CPF_LENGTH
from registry.valuations.tables import COLUMNS
from tabular.cells import Cell, Notation, as_text, quoted
from tabular.delimited import BETWEEN_CELLS
from tabular.errors import BadCell, UnreadableFile
from tabular.fields import REQUIRED, CellType, Code, Field
from tabular.numbers import Number, refuse_scientific

TERMS = (
    *("kind", "issuer_document", "issue_date", "maturity_date", "face_value", "quantity", "issue_value", "index"),
    *("percentage", "rate", "day_count", "payment", "methodology"),
    *("early_redemption", "early_redemption_from", "early_redemption_yield"),
    *("every", "first_payment", "redemption_value", "further_terms"),
)
_COMPARED = ("value", "holder_document", "encumbered", "creditors", *TERMS)
_BLANKS: dict[str, object] = {"rate": Decimal(0), "encumbered": Decimal(0), "creditors": ""}

#: An accountant's dash is a blank.
BLANK_CELLS = (None, "", "-")
#: A blank in one of these says nothing, so a column of blanks has not been compared. Most assets have none of the rest.
NEEDS_A_CELL = {*_COMPARED} - {*_BLANKS, "early_redemption_from", "early_redemption_yield", *TERMS[-4:]}
_ALIASES = {
    "identifier": ("Identificador", "Código", "Código do Ativo", "Ativo", "Operação", "Nº da Operação"),
    "holder_document": ("CPF/CNPJ", "CPF/CNPJ do Cliente", "Documento", "Titular"),
    "issue_date": ("Emissão", "Data de Aplicação"),
    "issue_value": ("Valor Aplicado", "Principal"),
    "encumbered": ("Bloqueado", "Valor Bloqueado", "Em Garantia"),
    "value": ("Saldo", "Saldo Bruto", "Valor Bruto", "Valor Atual"),
}


def _document(text: str) -> str:
    bare = re.sub(r"[\s./-]", "", text).upper()
    return bare.zfill(CPF_LENGTH if len(bare) <= CPF_LENGTH else CNPJ_LENGTH) if bare.isdigit() else bare


class _AnyDocument:
    def read(self, cell: Cell, notation: Notation) -> str:
        refuse_scientific(cell)
        return _document(quoted(cell))


class _Documents:
    def read(self, cell: Cell, notation: Notation) -> str:
        found = {_document(each) for each in re.findall(r"[\w./-]*[0-9]{2}\b", as_text(cell))}
        if not found:
            raise BadCell(Phrase("“%(text)s” has no CPF or CNPJ. Leave this column out.", text=quoted(cell)))
        return " ".join(sorted(found))


@dataclass(frozen=True)
class _AnyCode:
    code: Code

    def read(self, cell: Cell, notation: Notation) -> str:
        try:
            return self.code.read(cell, notation)
        except BadCell:
            return quoted(cell)


@dataclass(frozen=True)
class _AsText:
    """For what a difference could not store as it is read."""

    of: CellType

    def read(self, cell: Cell, notation: Notation) -> str:
        value = self.of.read(cell, notation)
        return as_text(cell) if isinstance(value, dict) else str(value)


def _lenient(field: Field) -> Field:
    kind: CellType = field.type
    if field.name.endswith("_document"):
        kind = _AnyDocument()
    elif field.name == "creditors":
        kind = _Documents()
    elif field.name in ("every", "further_terms"):
        kind = _AsText(kind)
    elif isinstance(kind, Code):
        kind = _AnyCode(kind)
    elif isinstance(kind, Number) and kind.places:
        kind = replace(kind, places=20)
    return replace(field, type=kind, aliases=(*field.aliases, *_ALIASES.get(field.name, ())))


#: What a column can be mapped to. The last three tell which asset, day and portfolio a row is of.
FIELDS = {name: _lenient(COLUMNS[name]) for name in ("identifier", *_COMPARED, "part", "position_date", "portfolio")}


#: A row's number, its defect, and its cells. Those of a text file are joined, which is lighter to carry.
RawRow = tuple[int, Phrase | None, str | Sequence[Cell]]


class BadRow(NamedTuple):
    number: int
    cause: Phrase

    @property
    def problem(self) -> UnreadableFile:
        return UnreadableFile(Phrase("Row %(row)s: %(cause)s", row=str(self.number), cause=self.cause))


class Line(NamedTuple):
    #: As a spreadsheet numbers it.
    number: int
    #: What is filled in.
    values: dict[str, Any]


def check_mapping(mapping: Mapping[str, str]) -> dict[str, str]:
    """Without the headings that are mapped to nothing."""
    chosen = {name: field for name, field in mapping.items() if field}
    fields = list(chosen.values())
    for field in fields:
        if field not in FIELDS:
            message = Phrase("“%(text)s” is not one of: %(options)s.", text=quoted(field), options=", ".join(FIELDS))
            raise Invalid({"mapping": message})
        if fields.count(field) > 1:
            raise Invalid({"mapping": Phrase("Only one column can be “%(field)s”.", field=FIELDS[field].label)})
    if "identifier" not in fields:
        raise Invalid({"mapping": Phrase("One column must be the asset’s identifier.")})
    return chosen


def lines_of(
    rows: Iterable[RawRow], headings: Mapping[str, str], notations: Mapping[str, Notation]
) -> list[Line] | BadRow:
    """Or the first row with a number or a date that cannot be read: without it, no total would hold."""
    readers = {name: reader_of(name, notations[name]) for name in headings}
    lines, names, reads = [], list(readers), list(readers.values())
    for number, defect, joined in rows:
        cells = joined.split(BETWEEN_CELLS) if isinstance(joined, str) else joined
        if defect:
            return BadRow(number, defect)
        try:
            values = {
                name: value for name, value in zip(names, map(call, reads, cells), strict=True) if value is not None
            }
        except BadCell:
            return BadRow(number, next(_faults(readers, cells, headings)))
        lines.append(Line(number, values))
    return lines


def _faults(
    readers: Mapping[str, Callable[[Cell], Any]], cells: Sequence[Cell], headings: Mapping[str, str]
) -> Iterator[Phrase]:
    for (name, read), cell in zip(readers.items(), cells, strict=True):
        try:
            read(cell)
        except BadCell as bad:
            yield Phrase("%(column)s: %(error)s", column=headings[name], error=bad.message)


def reader_of(name: str, notation: Notation) -> Callable[[Cell], Any]:
    """It gives None for a blank, and raises `BadCell`."""

    # Most columns repeat a few values. 110% equals 110, but is not read the same.
    @lru_cache(maxsize=10_000, typed=True)
    def read(cell: Cell) -> Any:
        if name == "identifier" and cell in (None, ""):
            raise BadCell(REQUIRED)
        if cell in BLANK_CELLS and name != "identifier":
            return _BLANKS.get(name)
        return FIELDS[name].type.read(cell, notation)

    return read
