"""What we write reads back the same, and no cell changes its meaning or goes missing."""

import csv
import io
from decimal import Decimal

import pytest

from lastro.cli import main
from registry.imports import downloads
from registry.requests.models import Request
from tests.tabular.books import SHEET, edited, read, refusal, workbook
from tests.world import api_of, book, terms


def download(file):
    return b"".join(downloads.rejected_rows(file, "csv").streaming_content)


def test_an_amount_typed_into_our_download_is_never_read_as_a_thousandth_of_itself(world):
    row = terms(percentage=1.025, face_value="", quantity=1)
    content = workbook([list(row), list(row.values())], formats={list(row).index("percentage"): "0.0%"})
    text = download(world.upload(content, name="book.xlsx")).decode("utf-8-sig")
    assert "102,50%" in text
    headings, cells = csv.reader(io.StringIO(text), delimiter=";")
    cells[headings.index("Valor")] = "110.000"
    world.upload(book(dict(zip(headings, cells, strict=True))), preview=False)
    assert Request.objects.get().amount == 110_000


def test_a_point_in_another_column_does_not_settle_a_thousands_point():
    ((values, errors),) = read("Descrição;Emissão;Valor;Percentual\nA;03/06/2022;110.000;102.5%\n")
    assert ("amount" in values, list(errors)) == (False, ["amount"])


def test_a_mended_row_keeps_its_numbers(world):
    row = terms(face_value="21.266,55", rate=0.06271, index="IPCA", percentage="100", holder_nature="XX")
    row |= {"maturity_date": "2028-01-05"}
    content = workbook([list(row), list(row.values())], formats={list(row).index("rate"): "0.000%"})
    world.upload(download(world.upload(content, name="book.xlsx")).replace(b";XX;", b";PF;"), preview=False)
    stored = Request.objects.get().registration.terms
    assert (stored.face_value, stored.rate) == (Decimal("21266.55"), Decimal("6.271"))


def test_a_row_with_a_stray_separator_loses_no_cell(world):
    content = book(terms(identifier="A-0", quantity="1"), terms(quantity="500")).replace(b";A-1;", b";A;1;")
    assert b"FINAL;500" in download(world.upload(content))


@pytest.mark.parametrize(("code", "shown"), [('"CDB-"0000', "CDB-0123"), ("000-000", "000-123")])
def test_an_identifier_is_read_as_its_format_shows_it(code, shown):
    ((values, _),) = read(workbook([SHEET[0], [123, *SHEET[1][1:]]], formats={0: code}))
    assert values["name"] == shown


def test_a_time_with_no_date_spoils_only_its_cell():
    content = edited(workbook(SHEET), b'<c r="C2"><v>1234.56</v>', b'<c r="C2" t="d"><v>10:30:00</v>')
    ((values, errors),) = read(content)
    assert (values["name"], list(errors)) == ("Ação", ["amount"])
    assert "damaged" in refusal(content[:-200]).lower()


def test_deeply_nested_json_is_refused_at_once(world):
    deep = '{"steps": ' + "[" * 900 + "]" * 900 + "}"
    assert "nested more than 20" in str(world.upload(f"[{deep}]".encode(), name="book.json").problem)
    answer = api_of(world.agent).post("/api/v1/requests/", deep, content_type="application/json")
    assert answer.status_code == 400


@pytest.mark.parametrize(("slip", "words"), [({"percentage": "1.1"}, "write 110"), ({"rate": "110"}, "write 12")])
def test_the_command_warns_of_a_figure_in_the_wrong_unit(tmp_path, capsys, slip, words):
    (path := tmp_path / "book.csv").write_bytes(book(terms(**slip)))
    main(["value", str(path), "--on", "2026-01-05"])
    assert words in capsys.readouterr().err
