"""Files that a Brazilian Excel opens with a double click, and that `read_table` reads back unchanged."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice

import xlsxwriter

from phrases.formats import SAO_PAULO, plain
from tabular.cells import Cell, Percent, as_text
from tabular.delimited import FORMULA

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
XLSX_MAX_ROWS = 1_048_575


def write_table(extension: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    return {"csv": _csv, "xlsx": _xlsx}[extension](headings, rows)


def retyped(cell: Cell) -> str:
    """A cell that was read, as text that reads the same again."""
    is_fraction = isinstance(cell, Decimal) and not isinstance(cell, Percent) and cell != cell.to_integral_value()
    return (_csv_cell(cell) if is_fraction or type(cell) is date else as_text(cell)).replace("\0", "?")


def _csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    # Without the byte-order mark, Excel takes the file for Windows-1252.
    yield "\ufeff".encode()
    yield from _lines((map(_csv_cell, row) for row in chain([headings], rows)), ";")


def _csv_cell(value: object) -> str:
    match value:
        case None:
            return ""
        case Decimal():
            # Three places could be taken for thousands.
            places = 4 if len(plain(value).partition(".")[2]) == 3 else 2
            return plain(value, places).replace(".", ",")
        case datetime():
            return f"{value.astimezone(SAO_PAULO):%d/%m/%Y %H:%M:%S}"
        case date():
            return f"{value:%d/%m/%Y}"
        case _:
            text = str(value)
            return f"'{text}" if FORMULA.match(text) else text


def plain_csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """For programs: commas, ISO dates, and a point before decimals."""

    def cell(value: object) -> str:
        if isinstance(value, date):
            return value.isoformat()
        return _csv_cell(value).replace(",", ".") if isinstance(value, Decimal) else _csv_cell(value)

    return _lines((map(cell, row) for row in chain([headings], rows)), ",")


def _lines(rows: Iterable[Iterable[str]], delimiter: str) -> Iterator[bytes]:
    remaining = iter(rows)
    while chunk := list(islice(remaining, 1000)):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(chunk)
        yield text.getvalue().encode()


def _xlsx(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    yield workbook({"Lastro": (headings, rows)})


def workbook(sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[object]]]]) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True, "remove_timezone": True}) as book:
        for name, (headings, rows) in sheets.items():
            _add_sheet(book, name, headings, rows)
    return output.getvalue()


def _add_sheet(book: xlsxwriter.Workbook, name: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1})
    text, amount, day, moment = (
        book.add_format({"num_format": code}) for code in ("@", "#,##0.00######", "dd/mm/yyyy", "dd/mm/yyyy hh:mm:ss")
    )
    sheet.freeze_panes(1, 0)
    for column, heading in enumerate(headings):
        # Columns are text unless a cell says otherwise, so that a CPF typed later keeps its leading zeros.
        sheet.set_column(column, column, max(20, len(heading) + 2), text)
        sheet.write_string(0, column, heading, bold)
    whole = book.add_format({"num_format": "0"})
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row):
            match value:
                case None:
                    pass
                # A workbook's number keeps 15 digits; a longer one stays whole only as text.
                case Decimal() if Decimal(f"{float(value):.15g}") == value:
                    sheet.write_number(number, column, float(value), amount)
                case Decimal():
                    sheet.write_string(number, column, _csv_cell(value))
                case int():
                    sheet.write_number(number, column, value, whole)
                case datetime():
                    sheet.write_datetime(number, column, value.astimezone(SAO_PAULO), moment)
                case date():
                    sheet.write_datetime(number, column, value, day)
                case _:
                    sheet.write_string(number, column, str(value))
