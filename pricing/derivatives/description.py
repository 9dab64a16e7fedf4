"""Terms described once. The reader, the checks and a form all work from the same description."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal
from typing import Any, TypeAlias

from phrases import Phrase
from phrases.formats import plain
from pricing.calendars import FIRST_DAY, LAST_DAY
from pricing.derivatives.codes import Choice
from tabular.cells import Cell, Notation, as_text, quoted
from tabular.dates import Day
from tabular.errors import BadCell
from tabular.fields import REQUIRED, CellType, Code, Field, read_fields
from tabular.numbers import Number

Faults: TypeAlias = Iterator[tuple[str, Phrase]]

MAX_ROWS = 1200
TICKER = "[A-Za-z0-9][A-Za-z0-9._-]{0,29}"


@dataclass(frozen=True)
class Whole:
    least: int
    most: int
    #: A letter that may follow the number, as in 6M.
    unit: str = ""

    def read(self, cell: Cell, notation: Notation) -> int:
        text = as_text(cell).upper().removesuffix(self.unit).strip()
        if not re.fullmatch(r"[0-9]{1,4}", text) or not self.least <= int(text) <= self.most:
            raise BadCell(Phrase("Give a whole number from %(least)s to %(most)s.", least=self.least, most=self.most))
        return int(text)


@dataclass(frozen=True)
class Ticker:
    """The name of a series. It is also a file's name, and a part of an address."""

    def read(self, cell: Cell, notation: Notation) -> str:
        if not re.fullmatch(TICKER, text := as_text(cell)):
            raise BadCell(Phrase("“%(text)s” is not a code of up to 30 letters and digits.", text=quoted(cell)))
        return text.upper()


class Date(Day):
    def read(self, cell: Cell, notation: Notation) -> date:
        if not FIRST_DAY <= (day := super().read(cell, notation)) <= LAST_DAY:
            raise BadCell(Phrase("The date must be from %(first)s to %(last)s.", first=FIRST_DAY, last=LAST_DAY))
        return day


class NotNegative(Number):
    def read(self, cell: Cell, notation: Notation) -> Decimal:
        if (value := super().read(cell, notation)) < 0:
            raise BadCell(Phrase("The number cannot be negative."))
        return value


@dataclass(frozen=True)
class Rows:
    """A nested table: a list of objects."""

    columns: tuple["Term", ...]
    #: How many rows it has, where that is fixed.
    count: int | None = None

    def read(self, cell: Cell, notation: Notation) -> Any:
        raise BadCell(Phrase("Give a list of objects."))


@dataclass(frozen=True)
class When:
    """Holds when a neighbouring field has one of `values` or, if `negated`, none of them. "" is an empty field."""

    field: str
    values: tuple[str, ...] = ("",)
    negated: bool = False

    def holds(self, record: Mapping[str, object]) -> bool:
        return (str(record.get(self.field) or "").upper() in self.values) != self.negated


def filled(field: str) -> When:
    return When(field, negated=True)


@dataclass(frozen=True)
class Term(Field):
    help: Phrase | None = None
    #: It applies when all of these hold. `required` binds only then.
    when: tuple[When, ...] = ()
    #: Why it is refused where it does not apply.
    rule: Phrase | None = None

    @property
    def choices(self) -> list[tuple[str, Phrase]]:
        options = self.type.options if isinstance(self.type, Code) else ()
        return [(option.value, option.label) for option in options if isinstance(option, Choice)]

    @property
    def columns(self) -> tuple["Term", ...]:
        return self.type.columns if isinstance(self.type, Rows) else ()

    def applies(self, record: Mapping[str, object]) -> bool:
        return all(condition.holds(record) for condition in self.when)


def term(
    name: str,
    label: Phrase,
    type: CellType,
    *when: When,
    required: bool = False,
    help: Phrase | None = None,
    rule: Phrase | None = None,
) -> Term:
    return Term(name, name, label, type, required, (), help, when, rule)


def read(
    terms: Sequence[Term], record: Mapping[str, object], notation: Notation
) -> tuple[dict[str, Any], dict[str, Phrase]]:
    """The values, with a table as a list of dictionaries, and the faults, with a table's as `legs.0.rate`."""
    values: dict[str, Any] = {}
    errors: dict[str, Phrase] = {}
    for each in terms:
        given = record.get(each.name)
        if each.columns and isinstance(given, list | tuple):
            values[each.name], faults = _read_rows(each, given, notation)
        else:
            found, faults = read_fields([each], record, notation)
            values |= found
            # Whether it is required is known only once its neighbours are read.
            faults = {name: fault for name, fault in faults.items() if fault is not REQUIRED}
        errors |= faults
    for each in terms:
        unsettled = each.name in errors or any(condition.field in errors for condition in each.when)
        if each.required and each.name not in values and not unsettled and each.applies(values):
            errors[each.name] = REQUIRED
    return values, errors


def _read_rows(table: Term, rows: Sequence[object], notation: Notation) -> tuple[list[Any], dict[str, Phrase]]:
    if len(rows) > MAX_ROWS:
        return [], {table.name: Phrase("A table has at most %(limit)s rows.", limit=MAX_ROWS)}
    found, errors, known = [], dict[str, Phrase](), {column.name for column in table.columns}
    for place, row in enumerate(rows):
        if not isinstance(row, Mapping):
            return [], {table.name: Phrase("Give a list of objects.")}
        values, faults = read(table.columns, row, notation)
        # A misspelt key would otherwise change the value without a word.
        faults |= {quoted(str(key)): Phrase("This table has no such field.") for key in row if key not in known}
        found.append(values)
        errors |= {f"{table.name}.{place}.{name}": fault for name, fault in faults.items()}
    return found, errors


def misplaced(terms: Sequence[Term], record: Any) -> Faults:
    """What a dataclass lacks though it is required, or has though it does not apply."""
    values, defaults = vars(record), {each.name: each.default for each in fields(record)}
    for each in terms:
        value = values[each.name]
        if not each.applies(values):
            if value != defaults[each.name]:
                yield each.name, each.rule or Phrase("This does not apply to these terms. Leave it empty.")
        elif each.required and value in (None, ()):
            yield each.name, REQUIRED
        elif each.columns:
            for place, row in enumerate(value):
                yield from within(each.name, place, misplaced(each.columns, row))


def within(table: str, place: int, faults: Faults) -> Faults:
    return ((f"{table}.{place}.{name}", fault) for name, fault in faults)


def as_json(terms: Sequence[Term], record: Any) -> dict[str, Any]:
    """Every term that applies and has a value. Defaults are written out, so that stored terms never depend on them."""
    values, found = vars(record), dict[str, Any]()
    for each in terms:
        match value := values[each.name]:
            case _ if value is None or value is False or value == () or not each.applies(values):
                pass
            case tuple():
                found[each.name] = [as_json(each.columns, row) for row in value]
            case Decimal():
                found[each.name] = plain(value, 2)
            case int() if isinstance(each.type, Whole) and each.type.unit:
                found[each.name] = f"{value}{each.type.unit}"
            case _:
                found[each.name] = value if isinstance(value, int) else str(value)
    return found
