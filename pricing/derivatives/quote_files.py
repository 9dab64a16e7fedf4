"""Quotes and corporate events as files. A file is read whole or not at all."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from phrases import Invalid, Phrase, Problem
from pricing.derivatives.contracts import Fixing
from pricing.derivatives.description import Date, Term
from pricing.derivatives.layout import QUOTE
from pricing.derivatives.quotes import EVENT_TERMS, UNDERLYING, CorporateEvent, with_events
from pricing.series import Series
from pricing.series_files import read_folder
from tabular.errors import UnreadableFile
from tabular.fields import read_fields
from tabular.reading import read_table

Row = TypeVar("Row", Fixing, CorporateEvent)

MAX_ROWS = 20_000
QUOTE_TERMS = (
    UNDERLYING,
    Term("date", "Data", Phrase("Date"), Date()),
    Term("value", "Cotação", Phrase("Quote"), QUOTE, aliases=("Valor", "Fechamento", "Preço", "Close", "Taxa")),
)


def read_quotes(content: bytes, underlying: str | None = None) -> tuple[list[Fixing], list[Phrase]]:
    """The rows, and the warnings. With `underlying`, the file needs no column for it."""
    return _read(content, QUOTE_TERMS, Fixing, underlying)


def read_events(content: bytes, underlying: str | None = None) -> tuple[list[CorporateEvent], list[Phrase]]:
    return _read(content, EVENT_TERMS, CorporateEvent, underlying)


def _read(
    content: bytes, terms: Sequence[Term], make: Callable[..., Row], underlying: str | None
) -> tuple[list[Row], list[Phrase]]:
    # A column that only some rows need is asked for by the row's own check.
    columns = [
        replace(each, required=False) if each.when or (underlying and each is UNDERLYING) else each for each in terms
    ]
    table = read_table(content, columns, max_rows=MAX_ROWS)
    found = dict[tuple[str, date, object], Row]()
    for row in table.rows:
        try:
            if row.defect:
                raise Problem("malformed_row", row.defect)
            made = make(**_values(*read_fields(columns, row.cells, table.notations), underlying))
            if found.setdefault((made.underlying, made.date, getattr(made, "kind", None)), made) != made:
                twice = Phrase("%(name)s has two different rows for %(date)s.", name=made.underlying, date=made.date)
                raise Problem("repeated_row", twice)
        except Problem as problem:
            cause, headings = problem.message, {each.name: each.heading for each in terms} | table.headings
            if fault := next(iter(problem.errors.items()), None):
                cause = Phrase("%(column)s: %(error)s", column=headings[fault[0]], error=fault[1])
            raise UnreadableFile(Phrase("Row %(row)s: %(cause)s", row=str(row.number), cause=cause)) from None
    return list(found.values()), table.warnings


def _values(values: dict[str, Any], errors: Mapping[str, Phrase], underlying: str | None) -> dict[str, Any]:
    if errors:
        raise Invalid(errors)
    if underlying and values.setdefault("underlying", underlying) != underlying:
        raise Invalid({"underlying": Phrase("Only rows of %(name)s were expected.", name=underlying)})
    return values


def read_market(folder: Path, names: Collection[str]) -> dict[str, Series]:
    """The official series in a folder, the quotes of `names` in files named after them, and the events in EVENTS."""
    events = list[CorporateEvent]()
    for path in sorted(folder.iterdir()):
        if names and path.stem.upper() == "EVENTS" and path.is_file():
            try:
                events += read_events(path.read_bytes())[0]
            except Problem as problem:
                raise UnreadableFile(Phrase("%(file)s: %(cause)s", file=str(path), cause=problem.message)) from None
    return with_events(read_folder(folder, also=names), set(events))
