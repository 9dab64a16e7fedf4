"""Files that a Brazilian Excel opens with a double click, and that `read_table` reads back unchanged."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice, zip_longest
from types import NoneType
from typing import Any, NamedTuple

import xlsxwriter

from phrases import Phrase, Problem
from phrases.formats import SAO_PAULO, plain
from tabular.cells import FORMULA, TYPED, Cell, Notation, Percent, as_text, is_disarmed
from tabular.numbers import Number

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
XLSX_MAX_ROWS = 1_048_575

#: Text that a spreadsheet would open as a number or a date, and so change: 00123, a CNPJ, 12E3 or 12/2026.
_MISTAKABLE = re.compile(r"0[0-9]+|[0-9]{12,}|[0-9]+[eE][0-9]+|[0-9]{1,4}[-/][0-9]{1,4}")
_CHUNK_ROWS = 2000
_REPEATING = (str, date, int)


def write_table(extension: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """A CSV is written as it is taken. A workbook is made at once, and so is refused before any of it is sent."""
    if extension == "xlsx":
        return iter([workbook({"Lastro": (headings, rows)})])
    # Without the byte-order mark, Excel takes the file for Windows-1252.
    return chain([codecs.BOM_UTF8], _FOR_EXCEL.lines(headings, rows))


def plain_csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """For programs: commas, ISO dates, and a point before decimals."""
    return _FOR_PROGRAMS.lines(headings, rows)


def retyped(cell: Cell, kind: object = None, notation: Notation = TYPED) -> str:
    """Return a cell that was read as text that reads the same again, in the one notation of all that we write.

    Give the column's `kind` and `notation` to respell a number that came as text.
    """
    if isinstance(cell, str):
        value = kind.in_other_spelling(cell, notation) if isinstance(kind, Number) else None
        return cell.replace("\0", "?") if value is None else retyped(Percent(value) if "%" in cell else value)
    if isinstance(cell, Percent):
        return f"{retyped(Decimal(cell))}%"
    is_fraction = isinstance(cell, Decimal) and cell != cell.to_integral_value()
    return _FOR_EXCEL.cell(cell) if is_fraction or type(cell) is date else as_text(cell)


class _Dialect(NamedTuple):
    separator: str
    decimal_mark: str
    is_for_excel: bool

    def lines(self, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
        yield (self.separator.join(map(self.cell, headings)) + "\r\n").encode()
        remaining = iter(rows)
        while chunk := list(islice(remaining, _CHUNK_ROWS)):
            columns = map(self._column, zip_longest(*chunk))
            yield "\r\n".join([*map(self.separator.join, zip(*columns, strict=True)), ""]).encode()

    def _column(self, values: Sequence[Any]) -> Iterable[str]:
        """Most columns repeat a few values, and each is spelt once."""
        kinds = set(map(type, values)) - {NoneType}
        if kinds == {Decimal}:
            # Hashing a decimal takes longer than printing it.
            keys: Sequence[Any] = list(map(str, values))
        elif len(kinds) <= 1 and all(issubclass(each, _REPEATING) for each in kinds):
            keys = values
        else:
            return map(self.cell, values)
        spelt = {key: self.cell(value) for key, value in dict(zip(keys, values, strict=True)).items()}
        return map(spelt.__getitem__, keys)

    def cell(self, value: object) -> str:
        if isinstance(value, str):
            return self._text(value)
        match value:
            case None:
                return ""
            case Decimal():
                text = plain(value, 2)
                # Three places could be taken for thousands.
                return (f"{text}0" if text[-4] == "." else text).replace(".", self.decimal_mark)
            case date() if not self.is_for_excel:
                return value.isoformat()
            case datetime():
                return f"{value.astimezone(SAO_PAULO):%d/%m/%Y %H:%M:%S}"
            case date():
                return f"{value.day:02}/{value.month:02}/{value.year:04}"
            case int():
                return str(value)
            case _:
                return self._text(str(value))

    def _text(self, value: str) -> str:
        text = str(value)
        if self.is_for_excel and _MISTAKABLE.fullmatch(text):
            # The one formula that is ever written: a constant, of digits and at most one sign between them.
            text = f'="{text}"'
        elif FORMULA.match(text):
            text = f"'{text}"
        if self.separator in text or '"' in text or "\n" in text or "\r" in text:
            return '"' + text.replace('"', '""') + '"'
        return text


_FOR_EXCEL, _FOR_PROGRAMS = _Dialect(";", ",", is_for_excel=True), _Dialect(",", ".", is_for_excel=False)


def workbook(sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[object]]]]) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True, "remove_timezone": True, "use_zip64": True}) as book:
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
        # The library would leave the rest out, and say nothing.
        if number > XLSX_MAX_ROWS:
            raise Problem("too_many_rows", Phrase("There are more rows than a workbook holds. Export them as CSV."))
        for column, value in enumerate(row):
            match value:
                case None:
                    pass
                # A workbook's number keeps 15 digits; a longer one stays whole only as text.
                case Decimal() if Decimal(f"{float(value):.15g}") == value:
                    sheet.write_number(number, column, float(value), amount)
                case Decimal():
                    sheet.write_string(number, column, _FOR_EXCEL.cell(value))
                case int():
                    sheet.write_number(number, column, value, whole)
                case datetime():
                    sheet.write_datetime(number, column, value.astimezone(SAO_PAULO), moment)
                case date():
                    sheet.write_datetime(number, column, value, day)
                # The library would write this one out as markup, unless it comes in pieces.
                case _ if (words := str(value)).startswith("<r>") and words.endswith("</r>"):
                    sheet.write_rich_string(number, column, words[0], words[1], words[2:])
                case _:
                    sheet.write_string(number, column, f"'{words}" if is_disarmed(words) else words)
