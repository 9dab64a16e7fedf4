import io
from datetime import date
from decimal import Decimal

import pytest
from pypdf import PdfReader

from reconciliation.models import Position
from registry.market.services import load_series
from registry.participants.models import Function
from registry.requests.models import Request
from tests.reconciliation.conftest import file_of, position, rows_of
from tests.registry.test_updates import FIXED
from tests.world import COMPANY, OTHER_PERSON, flat_series, fresh, refused


def test_a_year_later_the_month_has_the_same_rows_whatever_has_happened(world, three, clock):
    first, second, third = three
    before = position(world)
    world.update(first, "correction", identifier="B-1", face_value="5000", holder_document=OTHER_PERSON)
    world.update(first, "correction", percentage="90")
    world.update(second, "early_redemption", amount="300")
    world.pledge(second, amount="1")
    lien = third.liens.get()
    world.amend(lien, amount="500", creditor_document=COMPANY)
    world.enforce(lien)
    world.update(third, "move", portfolio=str(world.open(world.agent, "Other").pk))
    world.update(first, "cancellation")
    world.asset(identifier="A-1")
    clock("2027-04-06 10:00")
    after = position(world)
    assert [each["encumbered"] for each in rows_of(world, after)] == ["0.00", "0.00", "400.00"]
    for key in ("csv", "liens", "operations"):
        assert file_of(world, after, key) == file_of(world, before, key)


def test_the_month_ends_at_midnight_in_sao_paulo_with_what_silence_authorized(world, clock):
    clock("2026-03-27 10:00")
    world.request(identifier="Lapses on the 31st")
    clock("2026-03-30 10:00")
    world.request(identifier="Lapses on the 1st")
    clock("2026-04-06 10:00")
    assert Request.objects.pending().count() == 2
    assert [each["identifier"] for each in rows_of(world, position(world))] == ["Lapses on the 31st"]


def test_the_current_month_stands_at_the_end_of_the_previous_business_day(world, clock):
    clock("2026-03-06 18:59")
    world.asset(identifier="Friday")
    clock("2026-03-09 09:00")
    world.asset(identifier="Monday")
    built = position(world)
    assert (built.date, [each["identifier"] for each in rows_of(world, built)]) == (date(2026, 3, 6), ["Friday"])


@pytest.mark.parametrize("month", ["2026-04", "2026-13", "03/2026", "0001-01", ""])
def test_a_month_that_is_not_one_or_has_not_begun(world, month):
    with refused("invalid", "month"):
        position(world, month)


def test_a_move_leaves_one_portfolio_and_enters_the_other(world, asset, april):
    other = world.open(world.agent, "Other")
    world.update(asset, "early_redemption", amount="100")
    world.update(asset, "move", portfolio=str(other.pk))
    april()
    here, there = position(world), position(world, portfolio=other)
    assert (rows_of(world, here), rows_of(world, there)[0]["face_value"]) == ([], "900.00")
    assert [(each["Operação"], each["Valor da Operação"]) for each in rows_of(world, here, "operations")] == [
        ("Registered", "1000,00"),
        ("Redeemed early, in part", "100,00"),
        ("Moved to another portfolio", "900,00"),
    ]


def test_a_missing_rate_blanks_a_value_until_it_arrives_and_the_reports_say_so(world, clock):
    world.asset()
    world.asset(identifier="A-2", **FIXED, issue_date="2025-04-05")
    clock("2026-04-06 10:00")
    world.load_rates(end="2026-03-30")
    early = position(world)
    floating, fixed = rows_of(world, early)
    assert (floating["value"], floating["value_note"]) == ("", "There is no DI rate for 2026-03-30.")
    assert (fixed["value"], early.totals["unvalued"], early.revised_rates) == ("1120.00", 1, [])
    world.load_rates(end="2026-04-01")
    late = position(world)
    assert Decimal(rows_of(world, late)[0]["value"]) > 1000
    assert (len(fresh(early).revised_rates), "Values may differ from the position of" in str(late.notes[-1])) == (
        1,
        True,
    )


@pytest.mark.parametrize(("day", "is_marked"), [("2025-12-10", False), ("2026-02-10", True), ("2026-03-31", False)])
def test_a_correction_marks_only_what_was_computed_from_it(world, three, day, is_marked):
    built = position(world)
    corrected = flat_series("14.00", day, str(date.fromordinal(date.fromisoformat(day).toordinal() + 1)))
    load_series(by=world.operator, series=corrected, source="test", accept_corrections=True)
    assert bool(built.revised_rates) == is_marked


def test_the_summary(world, three):
    text = " ".join(PdfReader(io.BytesIO(file_of(world, position(world), "pdf"))).pages[0].extract_text().split())
    for expected in (
        "Position at the end of 2026-03-31",
        "Total 3 R$ 3,000.00",
        "000.000.118-00 3",
        "Pledge 1 R$ 400.00",
        "Registered 3",
    ):
        assert expected in text


def test_it_is_private_and_ends_with_the_mandate(world, three):
    built = position(world, by=world.provider)
    assert [Position.objects.visible_to(each).count() for each in (world.provider, world.agent)] == [1, 0]
    with refused("not_found"):
        file_of(world, built)
    world.grant(world.provider, Function.REGISTER)
    assert not Position.objects.visible_to(world.provider).exists()
    with refused("no_mandate"):
        position(world, by=world.provider)


def test_real_rates_mark_all_that_was_simulated(world, asset, clock):
    clock("2026-04-06 10:00")
    world.load_rates(end="2026-04-06", simulated=True)
    built = position(world)
    load_series(by=world.operator, series=flat_series("14.00", "2026-04-01", "2026-04-03"), source="test")
    assert (built.simulated, len(built.revised_rates)) == (True, 1)
