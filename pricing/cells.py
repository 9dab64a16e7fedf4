"""Readers for the cells that only terms have: periods, yes or no, and nested tables."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from phrases import Phrase
from pricing.terms import Every
from pricing.terms.schedule_conditions import MAX_PAYMENTS, in_row
from tabular.cells import TYPED, Cell, Notation, as_text, fold, quoted
from tabular.errors import BadCell
from tabular.fields import Field, read_fields

_UNITS = {
    **dict.fromkeys(("m", "mes", "mês", "meses", "month", "months"), Every(1, "M")),
    **dict.fromkeys(("y", "a", "ano", "anos", "year", "years"), Every(12, "M")),
    **dict.fromkeys(("d", "dc", "dia", "dias", "dias corridos", "day", "days"), Every(1, "D")),
    **dict.fromkeys(("du", "bd", "dia útil", "dias úteis", "dias uteis", "business days"), Every(1, "DU")),
}
_ANSWERS = {
    **dict.fromkeys(("s", "sim", "y", "yes", "true", "on"), True),
    **dict.fromkeys(("n", "nao", "no", "false"), False),
}


@dataclass(frozen=True)
class Periodicity:
    def read(self, cell: Cell, notation: Notation) -> Every:
        found = re.fullmatch(r"([0-9]{1,5})\s*(\D+)", as_text(cell).casefold())
        if not found or not (one := _UNITS.get(found[2])):
            raise BadCell(Phrase("“%(text)s” is not a period, such as 6M, 30D or 21DU.", text=quoted(cell)))
        return Every(int(found[1]) * one.count, one.unit)


@dataclass(frozen=True)
class Flag:
    def read(self, cell: Cell, notation: Notation) -> bool:
        answer = cell if isinstance(cell, bool) else _ANSWERS.get(fold(as_text(cell)))
        if answer is None:
            raise BadCell(Phrase("“%(text)s” is not one of: %(options)s.", text=quoted(cell), options="S, N"))
        return answer


@dataclass(frozen=True)
class Table:
    """A JSON list of objects, one to a row. A table of one column may list bare values."""

    columns: tuple[Field, ...]
    #: Makes a row of its values, given by name.
    row: Callable[..., Any]

    def read(self, cell: Cell, notation: Notation) -> tuple[Any, ...]:
        try:
            rows = json.loads(as_text(cell), parse_float=Decimal, parse_int=Decimal)
        except (ValueError, ArithmeticError, RecursionError):
            rows = None
        # The decimal mark of the file around it says nothing of the JSON within a cell.
        return self.read_rows(rows, notation if notation.strict else TYPED)

    def read_rows(self, rows: object, notation: Notation) -> tuple[Any, ...]:
        if not isinstance(rows, list | tuple):
            raise BadCell(Phrase("Give a JSON list of rows, each with: %(names)s.", names=self._names))
        if len(rows) > MAX_PAYMENTS:
            raise BadCell(Phrase("The table has more than %(limit)s rows.", limit=MAX_PAYMENTS))
        return tuple(self._read_row(number, row, notation) for number, row in enumerate(rows, 1))

    @property
    def _names(self) -> str:
        return ", ".join(column.name for column in self.columns)

    def _read_row(self, number: int, row: object, notation: Notation) -> Any:
        if not isinstance(row, Mapping) and len(self.columns) == 1:
            row = {self.columns[0].name: row}
        # A misspelt name would otherwise drop a term without a word.
        if not isinstance(row, Mapping) or row.keys() - {column.name for column in self.columns}:
            raise BadCell(in_row(number, Phrase("A row is an object that has only: %(names)s.", names=self._names)))
        values, errors = read_fields(self.columns, row, notation)
        for name, message in errors.items():
            raise BadCell(in_row(number, Phrase("%(column)s: %(message)s", column=name, message=message)))
        return self.row(**values)
