from datetime import date
from decimal import Decimal

import pytest

from pricing.series_files import read_folder, read_series
from tests.world import refused


@pytest.mark.parametrize(
    "content",
    [b"date,value\n2026-03-02,14.9\n2026-03-04,14.65\n", b'"data";"valor"\r\n04/03/2026;"14,65"\r\n02/03/2026;"14,90"'],
)
def test_a_series_is_read_in_any_order_and_shows_its_gaps(content):
    series = read_series("DI", content)
    assert series.rates == {date(2026, 3, 2): Decimal("14.90"), date(2026, 3, 4): Decimal("14.65")}
    assert series.gaps == [date(2026, 3, 3)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2026-03-02,14.91", "appears twice"),
        ("2026-03-07,14.90", "not a business day"),
        ("2026-03-03,0.055131", "Is it a daily rate?"),
        ("2026-03-03,", "value: This field is required."),
        ("2026-03-03,14,90", "stray separator"),
    ],
)
def test_one_bad_row_stops_the_series(row, cause):
    with refused("unreadable_file") as caught:
        read_series("DI", f"date,value\n2026-03-02,14.90\n{row}\n".encode())
    assert str(caught.value).startswith("Row 3: ")
    assert cause in str(caught.value)


def test_a_folder_passes_over_other_entries(tmp_path):
    (tmp_path / "di.csv").write_text("date,value\n2026-03-02,14.90\n")
    (tmp_path / "notes.csv").write_text("anything")
    (tmp_path / "SELIC.csv").mkdir()
    assert list(read_folder(tmp_path)) == ["DI"]


def test_two_files_for_one_series_are_refused(tmp_path):
    for name in ("DI.csv", "DI.txt"):
        (tmp_path / name).write_text("date,value\n2026-03-02,14.90\n")
    with refused("unreadable_file"):
        read_folder(tmp_path)
