import pickle
from datetime import date
from decimal import Decimal

import pytest

from tabular import limits
from tabular.errors import UnreadableFile
from tabular.reading import read_table
from tabular.surveys import survey
from tabular.tables import BATCH_ROWS
from tests.tabular.books import FIELDS, ROW, SHEET, TEXT, read, refusal, workbook

ENCODINGS = ("cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp850", "mac-roman")
SAVED = {
    **{encoding: TEXT.encode(encoding) for encoding in ENCODINGS},
    "pasted": TEXT.replace(";", "\t"),
    "old Mac lines": TEXT.replace("\r\n", "\r"),
    "DOS end": f"{TEXT}\x1a",
    "declared": f"sep=~\n{TEXT.replace(';', '~')}",
    "report": f"Relatório de março\n\n{TEXT};;\n{TEXT.splitlines()[0]}\nTotal;;1.234,56\n\nGerado em 01/07/2022",
    "reordered": 'AMOUNT, day ,name\n"1,234.56",2022-06-03,Ação',
    "margin": ";DESCRICAO;emissao;Valor;;\n;Ação;3-jun-22;R$\u00a01.234,56;;\nTotal geral;;;1.234,56",
    "units": TEXT.replace("Emissão;Valor", "Emissão (dd/mm/aaaa);Valor (R$)*"),
    "decomposed": TEXT.replace("Ação", "\u200b Ac\u0327a\u0303o\u00a0"),
    "kept as text": TEXT.replace("Ação", '"=""Ação"""'),
    "formatted to the last column": TEXT.replace("\r\n", ";" * 16_000 + "\r\n"),
    "workbook": workbook([["Capa"]], SHEET),
}


def warnings(text):
    return list(map(str, read_table(text.encode(), FIELDS).warnings))


@pytest.mark.parametrize("name", SAVED)
def test_the_same_table_as_people_save_it(name, tmp_path):
    content = SAVED[name].encode() if isinstance(SAVED[name], str) else SAVED[name]
    (path := tmp_path / "misnamed.xls").write_bytes(content)
    assert read(content) == read(path) == [(ROW, {})]


@pytest.mark.parametrize(
    ("others", "amount"),
    [
        ("1,5;", 1234),
        ("1.000.000;", 1234),
        ("0,125;", 1234),
        ("1.5;", Decimal("1.234")),
        ("7;1,5", 1234),
        ("1.5;1,5", Decimal("1.234")),
        ("7;", None),
        ("2.500;", None),
        ("1,5;\nC;03/06/2022;1.5;", None),
        ("1,5;;stray", None),
    ],
)
def test_a_number_is_settled_by_its_column_and_else_by_the_others(others, amount):
    values, errors = read(f"name;day;amount;share\nA;03/06/2022;1.234;\nB;03/06/2022;{others}")[0]
    assert (values.get("amount"), "two ways" in str(errors.get("amount"))) == (amount, amount is None)


def test_a_file_with_the_month_first_is_refused_on_every_row_and_one_slip_only_on_its_own():
    assert ["month first" in str(errors["day"]) for _, errors in read(f"{TEXT}B;06/25/2022;1,00")] == [True, True]
    assert [list(errors) for _, errors in read(f"{TEXT}B;06/25/2022;1\nC;25/06/2022;1")] == [[], ["day"], []]


def test_dates_that_a_spreadsheet_in_english_half_converted_get_a_warning():
    content = workbook([*SHEET, ["B", "25/06/2022", 1]])
    assert "swaps day and month" in str(read_table(content, FIELDS).warnings[0])
    assert not read_table(workbook([*SHEET, ["B", "25/06/2022", 1], ["C", date(2022, 6, 26), 1]]), FIELDS).warnings


def test_it_says_what_it_understood():
    text = "Title\nname;Emissão;amount;share\nAção;03/06/22;1.234,5;110\nB;2022-06-03;1;"
    assert list(map(str, read_table(text.encode("cp1252"), FIELDS).understood)) == [
        "Text in Windows-1252, separated by semicolons.",
        "The headings are in row 2.",
        "Emissão: day, month and year.",
        "Emissão: year, month and day.",
        "Emissão: years of two digits, taken as 1990 to 2089.",
        "amount, share: a comma before the decimals.",
    ]


def test_rows_keep_their_spreadsheet_numbers_and_unknown_columns_get_one_warning():
    table = read_table(b'sep=;\nTitle\nname;day;amount;Desk;Note\n\nA;03/06/2022;1;x;"y\nz"\nB;;;;', FIELDS)
    assert [row.number for row in table.rows] == [4, 5]
    assert list(map(str, table.warnings)) == ["These columns were ignored: Desk, Note."]


def test_no_row_is_passed_over_unless_it_is_a_total_or_a_closing_note_and_then_it_is_named():
    two = f"{TEXT}B;03/06/2022;1,00\n"
    assert warnings(f"{two};;1.235,56") == ["Row 4 is a total, and was passed over."]
    assert warnings(f"{two}\nFonte: tesouraria") == ["Row 5 is a note, and was passed over: “Fonte: tesouraria”"]
    assert warnings(two + "Subtotal;;1\n" * 7)[5:] == ["Further rows of totals that were passed over: 2."]
    assert warnings(f"{two}C;03/06/2") == ["Row 4, the last, has too few cells. Was the file cut short?"]
    kept = (";;1.235,57", "TOTAL-1;;1", "SOMA3;;1", "Total;03/06/2022;1", "CDB 17", "\nMesa norte\nC;03/06/2022;1")
    assert [len(read(two + each)) for each in kept] == [3, 3, 3, 3, 3, 4]


def test_a_long_file_is_the_same_however_it_is_taken():
    count = BATCH_ROWS + 1
    # Cells with line breaks fall on every border between the blocks that are read.
    rows = "".join(f'N{each};03/06/2022;{each},5;"a\nb\nc"\n' for each in range(count))
    table = read_table(f"name;day;amount;note\n{rows}X;1;2;3;4".encode(), FIELDS)
    assert [(row.number, row.cells["name"]) for row in table.rows][:-1] == [(n + 2, f"N{n}") for n in range(count)]
    assert table.rows[BATCH_ROWS - 1 :] == list(table.rows)[-3:]
    last = pickle.loads(pickle.dumps(list(table.batches())[1]))
    assert (last.read(FIELDS[2])[0][0], list(last.defects)) == (Decimal("4096.5"), [1])
    assert "stray separator" in str(last.row(1).defect) == str(table.rows[-1].defect)


UNREADABLE = {
    "empty": b" \n",
    "no rows": b"name;day;amount\n",
    "missing: Valor (amount)": b"name;day\nA;03/06/2022",
    "columns are missing": b"name;day;Valor (R$ mil)\nA;03/06/2022;1",
    "No row of headings": b"A;03/06/2022;1",
    "same field": b"name;day;amount;Valor\nA;03/06/2022;1;2",
    "Line 2": b'name;day;amount\n"A;03/06/2022;1\nB;03/06/2022;1',
    "neither a workbook": b"%PDF-1.7\0\x81",
    "Only part of the file is UTF-8": TEXT.encode() + "Época;03/06/2022;1".encode("cp1252"),
    "web page": b"<html><table><tr><td>name",
    "damaged": workbook(SHEET)[:900],
    "Several sheets": workbook(SHEET, SHEET),
    "line of over 100,000": b"x" * 200_000,
    "more than 1,000 columns": b"x;" * 1001,
}


@pytest.mark.parametrize("cause", UNREADABLE)
def test_an_unreadable_file_names_its_cause(cause):
    assert cause in refusal(UNREADABLE[cause])


def test_a_file_past_a_limit_is_refused_without_being_read_to_its_end(tmp_path, monkeypatch):
    with (path := tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(limits.MAX_BYTES + 1)
    assert "larger than 500 MB" in refusal(path)
    with pytest.raises(UnreadableFile, match="more than 10 rows"):
        read_table((TEXT + "B;03/06/2022;1\n" * 2 * BATCH_ROWS + '"broken').encode(), FIELDS, max_rows=10)
    monkeypatch.setattr(limits, "MAX_LINES", 50)
    assert "more than 2,000,000 rows" in refusal(TEXT + "\n" * 50)


def test_a_survey_finds_anothers_headings_and_takes_no_file_by_half():
    found = survey(b"Saldos\nRef;Quando;Valor\n'=1;03/06/2022;1,5\n", FIELDS)
    assert (found.names, found.guesses, found.samples[0]) == (["Ref", "Quando", "Valor"], {"Valor": "amount"}, ["=1"])
    assert [(row.number, row.cells) for row in found.read({"Ref": FIELDS[0]}, 10).rows] == [(3, {"name": "=1"})]
    with pytest.raises(UnreadableFile, match="Line 3"):
        survey(f'{TEXT}"B;03/06/2022;1\nC;03/06/2022;1'.encode(), FIELDS).read({"Valor": FIELDS[2]}, 10)
    with pytest.raises(UnreadableFile, match="Several sheets"):
        survey(workbook(SHEET, SHEET), FIELDS)
