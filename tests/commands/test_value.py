import csv
import io
import json
from decimal import ROUND_DOWN, Decimal
from itertools import chain

import pytest

from lastro.cli import main
from tabular.tables import BATCH_ROWS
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


FIXED = {"kind": "CDB", "issue_date": "2026-01-05", "maturity_date": "2027-12-26", "face_value": "1000"}
FIXED |= {"index": "PRE", "rate": "10", "day_count": "360E", "payment": "FINAL"}
STEPS = [{"start": "2026-12-31", "rate": "20"}]
NDF = {"kind": "NDF", "issue_date": "2026-01-05", "maturity_date": "2026-03-19", "notional": "1000", "side": "BUY"}
NDF |= {"underlying": "USD", "fixing_lag": 1, "forward": "5.25"}


@pytest.fixture
def rates(tmp_path):
    (folder := tmp_path / "rates").mkdir()
    (folder / "USD.csv").write_text("date,value\n2026-03-18,5.5000\n")
    return folder


def test_the_columns_give_what_each_row_would_alone(value, tmp_path):
    changes = [
        {},
        {"quantity": "3", "methodology": "cerc"},
        {"steps": json.dumps(STEPS)},
        {"further_terms": json.dumps({"steps": STEPS})},
        {"percentage": "110"},
        {"index": "DI"},
        {"rate": ""},
        {"kind": "LF", "methodology": "csdbr"},
        {"maturity_date": "2026-01-05"},
        {"issue_date": "2028-01-05", "maturity_date": "2029-01-05"},
        {"quantity": "x"},
        {"every": "6M"},
    ]
    with (path := tmp_path / "book.csv").open("w", newline="") as stream:
        writer = csv.DictWriter(stream, ["identifier", *dict.fromkeys(chain(FIXED, *changes))])
        writer.writeheader()
        writer.writerows({"identifier": f"A-{number}"} | FIXED | each for number, each in enumerate(changes))
    status, rows = value(path, "--on", "2027-12-26")
    assert (status, rows) == value(path, "--on", "2027-12-26", "--explain")
    assert [row["value"] for row in rows] == ["1210.00", "3630.00", "1320.00", "1320.00", *[""] * 8]
    assert rows[5]["error"] == "Row 7: percentage: This field is required."


@pytest.mark.parametrize("form", ["csv", "json", "table"])
def test_a_file_of_several_lots_comes_out_whole_and_in_order(capsys, tmp_path, form):
    names = [f"A-{number}" for number in range(BATCH_ROWS + 2)]
    lines = [["identifier", *FIXED], *([name, *FIXED.values()] for name in names)]
    (path := tmp_path / "book.csv").write_text("\n".join(map(",".join, lines)))
    assert main(["value", str(path), "--on", "2027-12-26", "--format", form]) == 0
    printed = capsys.readouterr().out
    if form == "json":
        assert [(each["identifier"], each["value"]) for each in json.loads(printed)] == [
            (each, "1210.00") for each in names
        ]
    else:
        assert [line.replace(",", " ").split()[0] for line in printed.splitlines()[1:]] == names


def test_json_holds_nested_terms_and_derivatives(capsys, tmp_path, rates):
    records = [FIXED, FIXED | {"steps": STEPS, "colour": "red"}, NDF, FIXED | {"steps": [{"rate": "20"}]}]
    (path := tmp_path / "book").write_text(json.dumps(records))
    options = ["value", str(path), "--on", "2027-12-26", "--rates", str(rates), "--format", "json"]
    for explain in ([], ["--explain"]):
        assert main(options + explain) == 1
        printed = capsys.readouterr()
        found = json.loads(printed.out)
        assert [each["value"] for each in found] == ["1210.00", "1320.00", "250.00", None]
        assert found[3]["error"] == "Record 4: steps: Row 1: start: This field is required."
        assert printed.err == "These keys were ignored: colour.\n"
    assert [each["working"]["steps"][-1]["value"] for each in found[:3]] == ["1210.00", "1320.00", "250.00"]


def test_a_row_can_hold_a_derivative_as_an_export_writes_it(value, tmp_path, rates):
    own = {name: NDF[name] for name in ("kind", "issue_date", "maturity_date")}
    rest = {name: each for name, each in NDF.items() if name not in (*own, "notional")}
    row = dict.fromkeys(FIXED, "") | own | {"identifier": "N-1", "face_value": NDF["notional"]}
    with (path := tmp_path / "book.csv").open("w", newline="") as stream:
        csv.writer(stream).writerows([[*row, "further_terms"], [*row.values(), json.dumps(rest)]])
    status, [found] = value(path, "--on", "2027-12-26", "--rates", rates)
    assert (status, found["unit_price"], found["value"]) == (0, "", "250.00")


@pytest.mark.parametrize("methodology", ["b3", "cerc", "csdbr"])
def test_every_digit_of_the_book(value, shared, methodology):
    options = ("--on", "2026-09-30", "--rates", shared / "market", "--methodology", methodology)
    status, rows = value(shared / "books/carteira.csv", *options)
    expected = [row for row in rows_of(shared / "books/carteira.expected.csv") if row.pop("methodology") == methodology]
    assert (status, len(rows)) == (0, 40)
    assert rows == [row | {"error": ""} for row in expected]


def test_every_digit_of_every_family(value, shared):
    status, rows = value(shared / "books/families.csv", "--on", "2024-06-28", "--rates", shared / "market")
    expected = [row for row in rows_of(shared / "books/families.expected.csv") if row.pop("methodology")]
    assert (status, rows) == (0, [row | {"error": ""} for row in expected])


def test_every_digit_of_the_derivatives(value, shared):
    status, rows = value(shared / "books/derivatives.json", "--on", "2026-09-30", "--rates", shared / "market")
    expected = rows_of(shared / "books/derivatives.expected.csv")
    assert (status, rows) == (0, [row | {"unit_price": "", "error": ""} for row in expected])


def test_every_digit_of_the_published_prices(value, shared):
    path = shared / "published/unit-prices.csv"
    status, rows = value(path, "--on", "2100-01-01", "--rates", shared / "market")
    assert (status, len(rows)) == (0, 122)
    for row, published in zip(rows, rows_of(path), strict=True):
        price = Decimal(row["unit_price"]).quantize(Decimal(1).scaleb(-int(published["places"])), ROUND_DOWN)
        assert price == Decimal(published["published"]), row["identifier"]


def test_an_accent_is_printed_in_a_locale_that_has_none(tmp_path):
    (path := tmp_path / "book.csv").write_bytes(
        book(terms(identifier="Ação-1", index="PRE", percentage="100", rate="9"))
    )
    assert "Ação-1" in lastro("value", path, "--on", "2026-06-30", PYTHONIOENCODING="ascii").stdout
