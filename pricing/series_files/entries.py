"""From the rows under a series' headings to dated figures."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from phrases import Phrase
from pricing.calendars import FIRST_DAY, LAST_DAY, national
from pricing.series import Frequency, Unit, about, month_of, period_end
from pricing.series_files.layouts import Layout
from tabular.cells import as_text, fold
from tabular.dates import Day, Month, month_number
from tabular.errors import UnreadableFile
from tabular.fields import Field, read_fields
from tabular.grids import Line
from tabular.headings import Candidate, tidied
from tabular.numbers import Number
from tabular.reading import Row, Table, table_of

MAX_ROWS = 100_000
#: Publishers' files reach back to other currencies, and to before each index's base month.
_REAL = date(1994, 7, 1)
_EARLIEST = {"TR": _REAL, "USD": _REAL} | dict.fromkeys(("IPCA", "INPC"), date(1993, 12, 1))
_EARLIEST |= dict.fromkeys(("IGPM", "IGPDI", "IGPOG"), date(1994, 8, 1))
#: Low enough that 101.549 or 5,162 can be read in one way only.
_LIMITS = {Unit.INDEX_NUMBER: 100_000, Unit.QUOTE: 10**9}
_TIME = re.compile(r"(.*[0-9])[T ]([0-9]{2}:[0-9]{2}[0-9:.]*)(Z|[-+][0-9:]{5})?")


class Entry(NamedTuple):
    row: int
    day: date
    #: Only for a short period of TR.
    end: date | None
    value: Decimal
    #: Of the day, where the publisher gives it.
    time: str

    def refusal(self, cause: Phrase) -> UnreadableFile:
        return _at(self.row, cause)


def _at(row: int, cause: Phrase) -> UnreadableFile:
    return UnreadableFile(Phrase("Row %(row)s: %(cause)s", row=str(row), cause=cause))


def read_entries(name: str, layout: Layout, notes: list[Phrase]) -> tuple[list[Entry], list[Phrase]]:
    """The figures, and how they were read."""
    unit, frequency = about(name).unit, about(name).frequency
    number = Number(15, _LIMITS.get(unit, 1000), is_percentage=unit is not Unit.REAIS, is_money=not unit.is_percentage)
    when = Field("date", "Data", Phrase("Date"), Month() if frequency is Frequency.MONTHLY else Day())
    figure = Field("value", "Valor", Phrase("Rate"), number)
    until = [Field("end", "Data fim", Phrase("Date"), Day())] if name == "TR" and "end" in layout.columns else []
    placed = {layout.columns[each.name]: each for each in (when, figure, *until)}
    times: dict[int, str] = {}
    columns = [placed.get(place) for place in range(len(layout.titles))]
    found = Candidate(replace(layout.grid, lines=_body(layout, times)), layout.number, layout.titles, columns)
    table = table_of(found, list(placed.values()), MAX_ROWS)
    notes += table.warnings
    earliest, entries, early = _EARLIEST.get(name, FIRST_DAY), [], 0
    for row in table.rows:
        day = _read(table, row, [when])["date"]
        if day < earliest:
            early += 1
        # Foreign publishers list their holidays, with no figure.
        elif frequency is not Frequency.OWN_DAYS or row.cells.get("value") not in (None, "."):
            values = _read(table, row, [figure, *until])
            end = values.get("end")
            entry = Entry(row.number, day, end, values["value"], times.get(row.number, ""))
            entries.append(_on_a_proper_date(frequency, entry))
    if early:
        notes.append(Phrase("Rows before %(date)s were passed over: %(count)s.", date=earliest, count=early))
    taken = Phrase("The dates are those of “%(date)s”, and the figures those of “%(value)s”.", **table.headings)
    return entries, [*table.understood, taken]


def _body(layout: Layout, times: dict[int, str]) -> Iterator[Line]:
    """Without footers, and with each date whole in one cell and its time of day set aside."""
    place, year = layout.columns["date"], ""
    for number, row in layout.grid.lines:
        cells = tidied(layout.grid, row) + [None] * (len(layout.titles) - len(row))
        if fold(next((as_text(cell) for cell in cells if cell is not None), "")).startswith(("fonte", "source")):
            continue
        cell = cells[place]
        if "year" in layout.columns:
            # IBGE's printed report gives each year once, and repeats its titles on every page.
            month = month_number(as_text(cell))
            if not month and not re.fullmatch(r"[0-9.,]+", as_text(cells[layout.columns["value"]])):
                continue
            year = as_text(cells[layout.columns["year"]]) or year
            cells[place] = f"{as_text(cell)}/{year}"
        elif isinstance(cell, datetime):
            cells[place], times[number] = cell.date(), cell.time().isoformat()
        elif isinstance(cell, str) and (parts := _TIME.fullmatch(cell)):
            cells[place], times[number] = parts[1], parts[2]
        yield number, [cell or "" for cell in cells] if layout.grid.is_text else cells


def _read(table: Table, row: Row, fields: list[Field]) -> dict[str, Any]:
    if row.defect:
        raise _at(row.number, row.defect)
    values, errors = read_fields(fields, row.cells, table.notations)
    for field, error in errors.items():
        raise _at(row.number, Phrase("%(column)s: %(error)s", column=table.headings[field], error=error))
    return values


def _on_a_proper_date(frequency: Frequency, entry: Entry) -> Entry:
    day, end = entry.day, entry.end
    if day > LAST_DAY:
        raise entry.refusal(Phrase("The date must be from %(first)s to %(last)s.", first=FIRST_DAY, last=LAST_DAY))
    if frequency is Frequency.BUSINESS_DAYS and not national().is_business_day(day):
        raise entry.refusal(Phrase("%(date)s is not a business day, so no rate is published for it.", date=day))
    if end is None or end == period_end(day):
        return entry._replace(end=None)
    if day != month_of(end) or end.day < 29:
        raise entry.refusal(Phrase("No period of TR runs from %(start)s to %(end)s.", start=day, end=end))
    return entry
