"""Named, typed fields. One list of them reads a form, a file's row and a JSON object alike."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import Any, Protocol

from phrases import Phrase
from tabular.cells import UNCALCULATED, Cell, Notation, as_text, fold, quoted, tidy
from tabular.errors import BadCell
from tabular.numbers import refuse_scientific

REQUIRED = Phrase("This field is required.")

#: As Excel and LibreOffice show them, in English and in Portuguese.
_SPREADSHEET_ERROR = re.compile(
    r"#(N/[AD]|(REF|VALUE|VALOR|DIV/0|N[UÚ]M|NULL|NULO|SPILL|DESPEJAR|CALC)!|N[AO]ME\?|##+)"
)


class CellType(Protocol):
    def read(self, cell: Cell, notation: Notation) -> Any: ...


@dataclass(frozen=True)
class Text:
    max_length: int

    def read(self, cell: Cell, notation: Notation) -> str:
        if not isinstance(cell, str):
            if not isinstance(cell, Decimal) or cell.adjusted() >= 15:
                message = Phrase("“%(text)s” was not saved as text, and may not be what was typed.", text=quoted(cell))
                raise BadCell(message)
            cell = as_text(cell)
        elif "E+" in cell and not notation.strict:
            refuse_scientific(cell)
        text = cell.replace("\N{NO-BREAK SPACE}", " ")
        if not text.isprintable():
            raise BadCell(Phrase("The text has a line break or another control character."))
        if len(text) > self.max_length:
            raise BadCell(Phrase("The text is longer than %(limit)s characters.", limit=self.max_length))
        return text


@dataclass(frozen=True)
class Code:
    """One of a fixed list, in any letter case."""

    options: type[StrEnum]
    aliases: Mapping[str, StrEnum] = field(default_factory=dict)

    @cached_property
    def _spellings(self) -> dict[str, StrEnum]:
        spellings = {option.value: option for option in self.options} | dict(self.aliases)
        return spellings | {fold(spelling): option for spelling, option in spellings.items()}

    def read(self, cell: Cell, notation: Notation) -> StrEnum:
        if isinstance(cell, str) and cell in self._spellings:
            return self._spellings[cell]
        try:
            return self._spellings[fold(as_text(cell))]
        except KeyError:
            raise BadCell(
                Phrase("“%(text)s” is not one of: %(options)s.", text=quoted(cell), options=", ".join(self.options))
            ) from None


@dataclass(frozen=True)
class Field:
    name: str
    #: The column's title in files, whatever the reader's language.
    heading: str
    label: Phrase
    type: CellType
    required: bool = True
    aliases: tuple[str, ...] = ()

    @property
    def spellings(self) -> set[str]:
        return {fold(title) for title in (self.name, self.heading, self.label.template, *self.aliases)}


def read_fields(
    fields: Iterable[Field], record: Mapping[str, object], notation: Notation | Mapping[str, Notation]
) -> tuple[dict[str, Any], dict[str, Phrase]]:
    """The values that could be read, and why each of the others could not. Empty optional fields are in neither."""
    values, errors = {}, {}
    for each in fields:
        try:
            cell = _as_cell(record.get(each.name))
            if cell is not None:
                own = notation if isinstance(notation, Notation) else notation[each.name]
                values[each.name] = read_cell(each, cell, own)
            elif each.required:
                errors[each.name] = REQUIRED
        except BadCell as problem:
            errors[each.name] = problem.message
    return values, errors


def read_cell(of: Field, cell: Cell, notation: Notation) -> Any:
    """Of a cell that is tidy. None if it is empty, and may be."""
    if cell is None:
        if of.required:
            raise BadCell(REQUIRED)
        return None
    if not isinstance(cell, str):
        return of.type.read(_as_cell(cell), notation)
    if cell[0] == "#" and not notation.strict:
        if cell == UNCALCULATED:
            raise BadCell(Phrase("The cell has a formula with no result. Open the workbook, and save it again."))
        if _SPREADSHEET_ERROR.fullmatch(cell):
            raise BadCell(
                Phrase("“%(text)s” is a spreadsheet’s error, not a value. Mend that cell.", text=quoted(cell))
            )
    return of.type.read(cell, notation)


def _as_cell(value: object) -> Cell:
    match value:
        case str():
            return tidy(value) or None
        case None | bool() | date():
            return value
        # The bound keeps an exponent such as 1E+999999999 from being written out in full.
        case Decimal() if value.is_finite() and abs(value.adjusted()) < 100:
            return value
        case int():
            return Decimal(value)
        case _:
            raise BadCell(Phrase("Give a text, a number or a date."))
