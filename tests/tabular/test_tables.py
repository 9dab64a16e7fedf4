import io
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from phrases import Phrase
from tabular.dates import Day
from tabular.errors import UnreadableFile
from tabular.fields import Field, Text, read_fields
from tabular.numbers import Number
from tabular.reading import read_table
from tabular.writing import write_table

FIELDS = [
    Field("name", "Descrição", Phrase("Name"), Text(50)),
    Field("day", "Emissão", Phrase("Day"), Day()),
    Field("amount", "Valor", Phrase("Amount"), Number(8, 10**15)),
    Field("share", "Percentual", Phrase("Share"), Number(2, 1000, is_percentage=True), required=False),
]
TEXT = "Descrição;Emissão;Valor\r\nAção;03/06/2022;1.234,56\r\n"
ROW = {"name": "Ação", "day": date(2022, 6, 3), "amount": Decimal("1234.56")}


def read(content):
    table = read_table(content, FIELDS)
    return [read_fields(FIELDS, row.cells, table.notations) for row in table.rows]


def workbook(*sheets, formats=None):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"default_date_format": "dd/mm/yyyy"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for column, code in (formats or {}).items():
                sheet.set_column(column, column, None, book.add_format({"num_format": code}))
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return output.getvalue()


SHEET = [["Descrição", "Emissão", "Valor"], ["Ação", date(2022, 6, 3), 1234.56]]


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-le")),
        TEXT.replace(";", "\t").encode(),
        TEXT.replace("\r\n", "\r").encode(),
        f"sep=;\n{TEXT}".encode(),
        f"Relatório de março\n\n{TEXT};;\nTotal;;1.234,56\n".encode(),
        'AMOUNT, day ,name\n"1,234.56",2022-06-03,Ação'.encode(),
        workbook([["Capa"]], SHEET),
    ],
    ids=range(11),
)
def test_the_same_table_as_people_save_it(content):
    assert read(content) == [(ROW, {})]


def test_the_rest_of_the_file_settles_an_ambiguous_number():
    assert read(f"{TEXT}B;03/06/2022;1.234".encode())[1][0]["amount"] == 1234
    assert "two ways" in str(read(b"name;day;amount\nB;03/06/2022;1.234")[0][1]["amount"])


def test_a_file_with_the_month_first_is_refused_on_every_row():
    rows = read(f"{TEXT}B;06/25/2022;1,00".encode())
    assert ["month first" in str(errors["day"]) for _, errors in rows] == [True, True]


def test_a_cell_shown_as_110_percent_is_110():
    content = workbook([[*SHEET[0], "Percentual"], [*SHEET[1], 1.1]], formats={3: "0.00%"})
    assert read(content) == [(ROW | {"share": Decimal(110)}, {})]


def test_rows_keep_their_spreadsheet_numbers_and_unknown_columns_get_one_warning():
    table = read_table(b"Title\nname;day;amount;Desk;Note\n\nA;03/06/2022;1;x;y", FIELDS)
    assert [row.number for row in table.rows] == [4]
    assert list(map(str, table.warnings)) == ["These columns were ignored: Desk, Note."]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "empty"),
        (b"name;day;amount\n", "no rows"),
        (b"name;day\nA;03/06/2022", "missing: Valor (amount)"),
        (b"A;03/06/2022;1", "No row of headings"),
        (b"name;day;amount;Valor\nA;03/06/2022;1;2", "same field"),
        (b'name;day;amount\n"A;03/06/2022;1\nB;03/06/2022;1', "Line 2"),
        (b"%PDF-1.7\0\x81", "neither a workbook"),
        (workbook(SHEET)[:900], "damaged"),
        (workbook(SHEET, SHEET), "Several sheets"),
    ],
    ids=range(9),
)
def test_an_unreadable_file_names_its_cause(content, cause):
    with pytest.raises(UnreadableFile) as caught:
        read(content)
    assert cause in str(caught.value)


@given(
    st.sampled_from(["csv", "xlsx"]),
    st.text("=+-@';\"aç1", min_size=1, max_size=6),
    st.dates(date(1995, 1, 1), date(2150, 1, 1)),
    st.decimals(0, 10**14, places=8) | st.decimals(0, 999, places=3),
)
def test_an_export_reads_back_unchanged(extension, name, day, amount):
    content = b"".join(write_table(extension, SHEET[0], [[name, day, amount]]))
    assert read(content) == [({"name": name, "day": day, "amount": amount}, {})]


def test_an_export_runs_no_formula():
    assert b"".join(write_table("csv", ["a"], [["=1+1"]])).endswith(b"\r\n'=1+1\r\n")
