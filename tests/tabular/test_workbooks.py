from datetime import date, datetime
from decimal import Decimal

import pytest

from tabular.reading import read_table
from tests.tabular.books import FIELDS, ROW, SHEET, edited, read, refusal, repacked, saved, workbook

BOOK = workbook(SHEET)


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_each_cell_is_what_its_user_saw(extension):
    rows = read(saved(extension))
    assert {values["day"] for values, _ in rows} == {date(2022, 6, 3)}
    assert [[str(values.get(name)) for name in ("name", "amount", "share")] for values, _ in rows] == [
        ["Ação  dupla", "8.2", "110"],
        ["000123", "0.3", "110"],
        ["Igual", "1", "1"],
        ["Igual", "1", "1"],
        ["Erro", "5", "None"],
    ]
    assert "“#N/A” is a spreadsheet’s error" in str(rows[-1][1]["share"])
    table = read_table(saved(extension), FIELDS)
    assert [row.number for row in table.rows] == [4, 5, 6, 7, 8]
    assert list(map(str, [*table.understood, *table.warnings])) == [
        f"{extension.upper()} workbook, sheet “Posição”.",
        "The headings are in row 3.",
        "Emissão: date cells.",
        "Valor, Percentual: number cells.",
        "Percentual: percentage cells, taken as shown: 110% is 110.",
        "Row 10 is a total, and was passed over.",
    ]


WRITTEN = {
    "from 1904": workbook(SHEET, date_1904=True),
    "inline strings": workbook(SHEET, constant_memory=True, in_memory=False),
    "strict": edited(BOOK, b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/main"),
    "no addresses": edited(edited(BOOK, b' r="B2"', b""), b' r="2"', b""),
    "ISO date": edited(BOOK, b"><v>44715</v>", b' t="d"><v>2022-06-03T00:00:00</v>'),
    "absolute path": edited(BOOK, b'Target="worksheets/', b'Target="/xl/Worksheets/'),
    "an empty cell far away": edited(BOOK, b"</sheetData>", b'<row r="9"><c r="XFD9" s="1"/></row></sheetData>'),
}


@pytest.mark.parametrize("name", WRITTEN)
def test_xlsx_as_other_programs_write_it(name):
    assert read(WRITTEN[name]) == [(ROW, {})]


def test_a_cell_that_is_not_what_its_column_needs_is_never_taken_for_it():
    rows = [
        [*SHEET[0], "share"],
        [date(2022, 1, 2), 44715, date(2022, 5, 1), True],
        [1e15, datetime.fromisoformat("2022-06-03 09:00"), 1, 1],
    ]
    first, second = ({name: str(each) for name, each in errors.items()} for _, errors in read(workbook(rows)))
    assert (list(first), list(second)) == (["name", "day", "amount", "share"], ["name", "day"])
    assert "Format its column as dates" in first["day"]
    assert "time of day" in second["day"]
    unrun = edited(BOOK, b"<v>1234.56</v>", b"<f>1+1</f><v></v>")
    assert "formula with no result" in str(read(unrun)[0][1]["amount"])


def test_a_percentage_and_an_equal_number_in_one_column_are_told_apart():
    content = workbook([SHEET[0], ["A", "03/06/2022", 1.1], ["B", "03/06/2022", 110]], formats={2: "0%"})
    rows = read(edited(content, b'r="C3" s="1"', b'r="C3"'))
    assert [values.get("amount") for values, _ in rows] == [None, Decimal(110)]


def test_a_small_workbook_cannot_ask_for_a_large_amount_of_work():
    padded = repacked(BOOK, lambda name, data: data + b" " * 21_000_000 if "sheet1" in name else data)
    assert "too large once unpacked" in refusal(padded)
    assert "too large once unpacked" in refusal(edited(BOOK, b"1234.56", b"1" * 9_000_000))
    assert "1,000 columns" in refusal(edited(BOOK, b'r="C2"', b'r="XFD2"'))
    assert "damaged" in refusal(edited(BOOK, b"<worksheet ", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet '))
    wide = b'<table:table-cell table:number-columns-repeated="999999999" office:value-type="date"'
    assert "1,000 columns" in refusal(
        edited(saved("ods"), b'<table:table-cell table:style-name="ce3" office:value-type="date"', wide)
    )


def test_an_xls_whose_sectors_run_in_a_circle_is_refused():
    content = bytearray(saved("xls"))
    table = 512 * (1 + int.from_bytes(content[60:64], "little"))
    assert content[table : table + 8] == bytes([1, 0, 0, 0, 2, 0, 0, 0])
    content[table + 4] = 0
    assert "damaged" in refusal(bytes(content))
