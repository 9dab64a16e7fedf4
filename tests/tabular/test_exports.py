import io
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

from hypothesis import example, given, settings
from hypothesis import strategies as st

from tabular import writing
from tabular.writing import plain_csv, write_table
from tests.tabular.books import SHEET, read, workbook
from tests.world import refused

ROWS = st.tuples(
    st.text("=+-@';\"aç01/E_x", min_size=1, max_size=6),
    st.dates(date(1995, 1, 1), date(2150, 1, 1)),
    st.decimals(-(10**14), 10**14, places=8) | st.decimals(0, 999, places=3),
)
TRICKY = ("<r>&</r>", "_x0041_", '="1"', "00123", "12/2026", "Total", "Descrição", "1" * 20, "=1+1", "'=1")


@settings(max_examples=40)
@given(st.lists(ROWS, min_size=1, max_size=8))
@example([(name, date(2026, 1, 2), Decimal("1.234")) for name in TRICKY])
def test_an_export_reads_back_unchanged(rows):
    expected = [({"name": name, "day": day, "amount": amount}, {}) for name, day, amount in rows]
    for chunks in (write_table("csv", SHEET[0], rows), write_table("xlsx", SHEET[0], rows), plain_csv(SHEET[0], rows)):
        assert read(b"".join(chunks)) == expected


def test_a_csv_is_spelt_for_a_brazilian_excel_which_then_runs_no_formula_and_changes_no_text():
    rows = [
        ["=1+1", Decimal("-1234.5"), date(2026, 12, 31), 1],
        ["00123", None, datetime(2026, 1, 1, 2, tzinfo=UTC), Decimal(1)],
        ['a;"b"', Decimal("1.234"), None, "@x"],
    ]
    assert b"".join(write_table("csv", "abcd", rows)).decode().splitlines() == [
        "\ufeffa;b;c;d",
        "'=1+1;-1234,50;31/12/2026;1",
        '"=""00123""";;31/12/2025 23:00:00;1,00',
        '"a;""b""";1,2340;;\'@x',
    ]
    assert (
        b"".join(plain_csv("abc", [["00123", Decimal("1.5"), date(2026, 1, 2)]]))
        == b"a,b,c\r\n00123,1.50,2026-01-02\r\n"
    )


def test_a_workbook_never_leaves_rows_out(monkeypatch):
    monkeypatch.setattr(writing, "XLSX_MAX_ROWS", 2)
    assert len(read(b"".join(write_table("xlsx", SHEET[0], [SHEET[1]] * 2)))) == 2
    with refused("too_many_rows"):
        write_table("xlsx", SHEET[0], [SHEET[1]] * 3)


def test_a_formula_is_plain_text_in_a_workbook_and_a_csvs_apostrophe_goes_even_after_it_is_saved_as_one():
    with zipfile.ZipFile(io.BytesIO(b"".join(write_table("xlsx", "a", [["=1+1"]])))) as archive:
        assert b"<is><t>=1+1</t></is>" in archive.read("xl/worksheets/sheet1.xml")
    assert read(workbook([SHEET[0], ["'=1+1", *SHEET[1][1:]]]))[0][0]["name"] == "=1+1"
