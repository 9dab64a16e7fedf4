import csv
import io
import json
from decimal import ROUND_DOWN, Decimal

import pytest

from lastro.cli import main
from tests.running import lastro
from tests.world import book, terms


@pytest.fixture
def value(capsys):
    def run(file, *options):
        status = main(["value", str(file), "--format", "csv", *map(str, options)])
        return status, list(csv.DictReader(io.StringIO(capsys.readouterr().out)))

    return run


@pytest.fixture
def file(tmp_path):
    # 360 days at 10% a year.
    good = terms(index="PRE", percentage="100", rate="10", day_count="360E", maturity_date="2026-12-31")
    path = tmp_path / "book.csv"
    path.write_bytes(book(terms(identifier="BAD", rate="x"), good, terms(identifier="NO-RATES")))
    return path


def rows_of(path):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8"))))


def test_a_bad_row_fills_error_and_the_rest_go_on(file):
    result = lastro("value", file, "--on", "31/12/2026", "--format", "csv")
    assert result.returncode == 1
    assert result.stdout.splitlines() == [
        "identifier,date,unit_price,value,error",
        "BAD,2026-12-31,,,Row 2: rate: “x” is not a number.",
        "A-1,2026-12-31,1100.00000000,1100.00,",
        "NO-RATES,2026-12-31,,,Row 4: There is no DI rate for 2026-01-05.",
    ]


def test_the_working_is_shown_on_request_in_the_users_language(file):
    assert "Preço unitário" in lastro("value", file, "--on", "2026-12-31", "--explain", LANGUAGE="pt_BR").stdout
    records = json.loads(lastro("value", file, "--on", "2026-12-31", "--explain", "--format", "json").stdout)
    assert records[1]["working"]["steps"][-1]["value"] == records[1]["value"] == "1100.00"


def test_a_file_that_cannot_be_read_exits_2(value, tmp_path):
    assert value(tmp_path / "absent.csv", "--on", "2026-01-01") == (2, [])
    (tmp_path / "empty.csv").touch()
    assert value(tmp_path / "empty.csv", "--on", "2026-01-01") == (2, [])


@pytest.mark.parametrize("methodology", ["b3", "cerc", "csdbr"])
def test_every_digit_of_the_book(value, shared, methodology):
    options = ("--on", "2026-09-30", "--rates", shared / "market", "--methodology", methodology)
    status, rows = value(shared / "books/carteira.csv", *options)
    expected = [row for row in rows_of(shared / "books/carteira.expected.csv") if row.pop("methodology") == methodology]
    assert (status, len(rows)) == (0, 40)
    assert rows == [row | {"error": ""} for row in expected]


def test_every_digit_of_the_selic_deposits(value, shared):
    _, rows = value(shared / "books/families.csv", "--on", "2024-06-28", "--rates", shared / "market")
    found, expected = (
        [(row["unit_price"], row["value"]) for row in each if row["identifier"].startswith("SELIC-")]
        for each in (rows, rows_of(shared / "books/families.expected.csv"))
    )
    assert (found, len(found)) == (expected, 6)


def test_every_digit_of_the_published_prices(value, shared):
    path = shared / "published/unit-prices.csv"
    status, rows = value(path, "--on", "2100-01-01", "--rates", shared / "market")
    assert (status, len(rows)) == (0, 122)
    for row, published in zip(rows, rows_of(path), strict=True):
        price = Decimal(row["unit_price"]).quantize(Decimal(1).scaleb(-int(published["places"])), ROUND_DOWN)
        assert price == Decimal(published["published"]), row["identifier"]
