"""Rate series as files: a date and a rate on each row."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from pathlib import Path

from phrases import Phrase, Problem
from pricing.calendars import FIRST_DAY, LAST_DAY, national
from pricing.series import SERIES_NAMES, Series
from tabular.dates import Day
from tabular.errors import UnreadableFile
from tabular.fields import Field, read_fields
from tabular.numbers import Number
from tabular.reading import Row, Table, read_table

SERIES_FIELDS = (
    Field("date", "Data", Phrase("Date"), Day()),
    Field("value", "Valor", Phrase("Rate"), Number(12, 10**9, is_percentage=True), aliases=("Taxa",)),
)
_EXTENSIONS = {".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods"}


def read_series(name: str, content: bytes) -> Series:
    """All of the file or none of it: the first bad row raises `UnreadableFile`."""
    table = read_table(content, SERIES_FIELDS)
    rates: dict[date, Decimal] = {}
    for row in table.rows:
        day, rate = _read_row(name, table, row)
        if rates.setdefault(day, rate) != rate:
            raise _at(row, Phrase("%(date)s appears twice, with different rates.", date=day))
    return Series(name, rates)


def _read_row(name: str, table: Table, row: Row) -> tuple[date, Decimal]:
    values, errors = read_fields(SERIES_FIELDS, row.cells, table.notations)
    if row.defect:
        raise _at(row, row.defect)
    for field, error in errors.items():
        raise _at(row, Phrase("%(column)s: %(error)s", column=table.headings[field], error=error))
    day, rate = values["date"], values["value"]
    if name not in ("DI", "SELIC"):
        return day, rate
    if not FIRST_DAY <= day <= LAST_DAY:
        raise _at(row, Phrase("The date must be from %(first)s to %(last)s.", first=FIRST_DAY, last=LAST_DAY))
    if not national().is_business_day(day):
        raise _at(row, Phrase("%(date)s is not a business day, so no rate is published for it.", date=day))
    published = rate.quantize(Decimal("0.01"))
    if rate <= 0 or rate != published:
        raise _at(
            row,
            Phrase(
                "%(rate)s is not a yearly rate above zero with two places, such as %(example)s. Is it a daily rate?",
                rate=rate,
                example=Decimal("14.90"),
            ),
        )
    return day, published


def _at(row: Row, cause: Phrase) -> UnreadableFile:
    return UnreadableFile(Phrase("Row %(row)s: %(cause)s", row=str(row.number), cause=cause))


def read_folder(folder: Path, also: Collection[str] = ()) -> dict[str, Series]:
    """Each series in a file named after it. Other entries are passed over, unless `also` names them."""
    market: dict[str, Series] = {}
    for path in sorted(folder.iterdir()):
        name = path.stem.upper()
        if name not in (*SERIES_NAMES, *also) or path.suffix.lower() not in _EXTENSIONS or not path.is_file():
            continue
        if name in market:
            raise UnreadableFile(Phrase("%(folder)s has two files for %(series)s.", folder=str(folder), series=name))
        try:
            market[name] = read_series(name, path.read_bytes())
        except Problem as problem:
            raise UnreadableFile(Phrase("%(file)s: %(cause)s", file=str(path), cause=problem.message)) from None
    return market
