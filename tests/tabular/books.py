"""A small layout, and files of it. Those in `saved/` are one made-up workbook, as LibreOffice 7.4 saves it."""

import io
import zipfile
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
import xlsxwriter

from phrases import Phrase
from tabular.dates import Day
from tabular.errors import UnreadableFile
from tabular.fields import Field, Text, read_fields
from tabular.numbers import Number
from tabular.reading import read_table

FIELDS = [
    Field("name", "Descrição", Phrase("Name"), Text(50)),
    Field("day", "Emissão", Phrase("Day"), Day()),
    Field("amount", "Valor", Phrase("Amount"), Number(8, 10**15)),
    Field("share", "Percentual", Phrase("Share"), Number(2, 1000, is_percentage=True), required=False),
]
TEXT = "Descrição;Emissão;Valor\r\nAção;03/06/2022;1.234,56\r\n"
SHEET = [["Descrição", "Emissão", "Valor"], ["Ação", date(2022, 6, 3), 1234.56]]
ROW = {"name": "Ação", "day": date(2022, 6, 3), "amount": Decimal("1234.56")}


def read(content):
    """Each row's values and errors, which must be the same by row and by column."""
    table = read_table(content.encode() if isinstance(content, str) else content, FIELDS)
    by_row = [read_fields(FIELDS, row.cells, table.notations) for row in table.rows]
    by_column = []
    for batch in table.batches():
        columns = {each.name: batch.read(each) for each in FIELDS}
        for index in range(len(batch)):
            values = {name: each[index] for name, (each, _) in columns.items() if each[index] is not None}
            by_column.append((values, {name: each[index] for name, (_, each) in columns.items() if index in each}))
    assert repr(by_column) == repr(by_row)
    return by_row


def refusal(content):
    with pytest.raises(UnreadableFile) as caught:
        read(content)
    return str(caught.value)


def saved(extension):
    return (Path(__file__).parent / f"saved/book.{extension}").read_bytes()


def workbook(*sheets, formats=None, **options):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"default_date_format": "dd/mm/yyyy", "in_memory": True, **options}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for column, code in (formats or {}).items():
                sheet.set_column(column, column, None, book.add_format({"num_format": code}))
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return output.getvalue()


def repacked(content, change):
    """With each part as `change(name, data)` gives it."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(output, "w") as new:
        for name in old.namelist():
            new.writestr(zipfile.ZipInfo(name), change(name, old.read(name)), zipfile.ZIP_DEFLATED)
    return output.getvalue()


def edited(content, old, new):
    result = repacked(content, lambda _, data: data.replace(old, new))
    assert result != repacked(content, lambda _, data: data)
    return result
