from datetime import date
from decimal import Decimal

import pytest
from django.db.models import Sum

from lastro.demo.series import simulated_market
from reconciliation import jobs
from reconciliation.models import Layout, Reconciliation
from reconciliation.services import uploads
from registry.market.services import load_series
from tests.reconciliation import planting
from tests.reconciliation.conftest import file_of, found, position, reconcile, rows_of
from tests.world import RIVAL, fresh, refused

OWN = """Relatório de saldos

Código Interno;Aplicado;Saldo Líquido;Valor
A-1;1.000,00;1,00;x
 a-2 ;1.000,00;1,00;x
A-3;900,00;1,00;x
Total;2.900,00;3,00
"""


def test_it_finds_every_planted_difference_and_no_other_and_the_totals_add_up(world, clock):
    planting.fill(world.portfolio, 300)
    clock("2026-04-06 10:00")
    load_series(by=world.operator, series=simulated_market(date(2026, 4, 6))["DI"], source="test")
    content, planted = planting.books(world.portfolio, date(2026, 3, 31))
    run = reconcile(world, content=content)
    assert (found(run), len({kind for _, kind in planted})) == (sorted(planted), 7)
    registry, tolerated, books = (Decimal(run.balance[name]) for name in ("registry", "tolerated", "books"))
    assert tolerated == Decimal("-0.03")
    assert registry + run.differences.aggregate(gap=Sum("gap"))["gap"] + tolerated == books


@pytest.mark.parametrize("key", ["csv", "assets", "xlsx"])
@pytest.mark.parametrize("month", ["2026-03", "2026-04"])
def test_the_position_itself_gives_no_differences(world, clock, key, month):
    for number, identifier in enumerate(["007", "7", "=1+1", "-x", "Ação; “1”", "Total 1"]):
        world.asset(identifier=identifier, face_value="1.125", quantity=str(1000 + number), rate="1.125")
    split = world.asset(kind="RDB", identifier="007", face_value="1234567890123.12345678")
    world.enforce(world.pledge(split, amount="0.333").lien, amount="0.111")
    world.order(split, creditor_document="00000020460")
    world.asset(identifier="No rate", index="SELIC")
    clock("2026-04-06 10:00")
    world.load_rates(end="2026-04-06")
    content = file_of(world, position(world, month), key)
    clock("2026-04-08 10:00")
    run = reconcile(world, content=content, month=month, can_ask=True)
    assert (found(run), run.balance["matched_rows"]) == ([], 9)


def test_a_file_may_name_its_portfolio_as_the_list_of_assets_does(world, april):
    world.asset()
    april()
    assert found(reconcile(world, {"identifier": "A-1", "index": "DI", "Portfolio": "Retail"})) == []


def test_an_empty_portfolios_position_too(world, april):
    april()
    assert found(reconcile(world, content=file_of(world, position(world)))) == []


def test_other_terms_are_one_difference_which_carries_the_gap_in_value(world, three):
    first, *others = rows_of(world, position(world))
    changed = first | {"percentage": "120", "index": "IPCA", "value": str(Decimal(first["value"]) + 5)}
    (difference,) = reconcile(world, changed, *others).differences.all()
    assert (difference.kind, difference.gap) == ("terms", 5)
    assert [(str(label), *sides) for label, *sides in difference.sides] == [
        ("Index", "DI", "IPCA"),
        ("Percentage", "110%", "120%"),
    ]


def test_a_lien_differs_by_its_amount_or_its_creditor(world, three):
    rows = [{"identifier": f"A-{number}", "encumbered": "", "creditors": ""} for number in (1, 2, 3)]
    assert found(reconcile(world, *rows)) == [("A-3", "lien")]
    assert found(reconcile(world, *rows[:2], rows[2] | {"encumbered": "400", "creditors": RIVAL})) == []
    assert found(reconcile(world, *rows[:2], rows[2] | {"encumbered": "400", "creditors": "20460"})) == [
        ("A-3", "lien")
    ]


def test_zeros_that_a_spreadsheet_dropped_are_no_difference(world, april):
    world.asset(identifier="000123")
    april()
    assert found(reconcile(world, {"identifier": "123", "holder_document": "11800"})) == []


def test_the_tolerance_is_the_users(world, three):
    rows = [each | {"value": str(Decimal(each["value"]) + 1)} for each in rows_of(world, position(world))]
    assert (len(found(reconcile(world, *rows, tolerance="0.99"))), found(reconcile(world, *rows, tolerance="1"))) == (
        3,
        [],
    )


def test_columns_are_mapped_once_and_remembered_for_that_participant(world, three):
    run = reconcile(world, content=OWN.encode("cp1252"), can_ask=True)
    assert (run.status, run.survey[1]) == ("mapping", ["Aplicado", ["1.000,00", "1.000,00", "900,00"], ""])
    for mapping in (
        {"Aplicado": "issue_value"},
        {"Código Interno": "identifier", "Aplicado": "identifier"},
        {"Valor": "x"},
    ):
        with refused("invalid", "mapping"):
            uploads.map_columns(by=world.agent, reconciliation_id=run.pk, mapping=mapping)
    mapping = {"Código Interno": "identifier", "Aplicado": "issue_value", "Valor": ""}
    jobs.compare(uploads.map_columns(by=world.agent, reconciliation_id=run.pk, mapping=mapping).pk)
    assert found(fresh(run)) == found(reconcile(world, content=OWN.encode(), can_ask=True)) == [("A-3", "terms")]
    assert reconcile(world, content=OWN.encode(), can_ask=True, by=world.provider).status == "mapping"


def test_a_new_upload_supersedes_the_last_and_keeps_it(world, three):
    first, second = (reconcile(world, {"identifier": "A-1", "index": "DI"}) for _ in range(2))
    assert (list(Reconciliation.objects.current()), len(found(fresh(first)))) == ([second], 2)


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        (b" \n", "unreadable_file", "The file is empty."),
        (b"%PDF-1.7\0\1", "unreadable_file", "neither a workbook nor a text file"),
        (b"Dear Sir,\n", "unreadable_file", "No table was found"),
        (b"identifier;value\n", "empty_file", "no rows"),
        (b"Data;Taxa\n02/03/2026;14,90\n", "wrong_file", "Its headings are: Data, Taxa."),
        (b"identifier;Grau\nA-1;1\n", "wrong_file", "No column can be compared"),
        (b"identifier;creditors\nA-3;Banco Rival\n", "unreadable_file", "has no CPF or CNPJ"),
        (b"identifier;value\nZ-1;1\n", "wrong_file", "such as “Z-1”"),
        (b"identifier;value\nA-1;1\nA-2;abc\n", "unreadable_file", "Row 3: value: “abc” is not a number."),
        (b"identifier;value\nA-1;1\n;2\n", "unreadable_file", "Row 3: identifier: This field is required."),
        (b"identifier;position_date\nA-1;2026-02-28\n", "wrong_month", "a position of 2026-02-28, not of 03/2026"),
        (b"identifier;value\nB-1;1\n", "wrong_portfolio", "another portfolio: Corporate."),
        (b"identifier;portfolio\nA-1;123\n", "wrong_portfolio", "another portfolio."),
        # Another participant's identifiers are as unknown as any.
        (b"identifier;value\nR-1;1\n", "wrong_file", "such as “R-1”"),
    ],
)
def test_the_wrong_file_is_told_so_and_changes_nothing(world, three, content, code, words):
    world.request(world.agent, world.open(world.agent, "Corporate"), identifier="B-1")
    world.request(world.rival, world.open(world.rival, "Theirs"), identifier="R-1", issuer_document=RIVAL)
    good = reconcile(world, {"identifier": "A-1", "index": "DI"})
    run = reconcile(world, content=content)
    assert (run.status, run.problem.code, words in str(run.problem)) == ("failed", code, True), str(run.problem)
    assert (list(Reconciliation.objects.current()), Layout.objects.count(), run.differences.count()) == ([good], 0, 0)


def test_an_empty_file_is_refused_at_once(world):
    with refused("invalid", "file"):
        reconcile(world, content=b"")
    assert not Reconciliation.objects.exists()


@pytest.mark.parametrize(
    "text",
    [
        "Código\nA-1\nA-2\nA-3\n",
        "Banco;Saldos\nCódigo;Indexador;Em Garantia\nA-1;DI;-\nA-2;CDI;-\nA-3;DI;400,00\n",
        "Operação;Identificador do Ativo;Indexador\nCompra;A-1;DI\nCompra;A-2;DI\nCompra;A-3;DI\n",
    ],
)
def test_books_as_people_lay_them_out(world, three, text):
    assert found(reconcile(world, content=text.encode())) == []
