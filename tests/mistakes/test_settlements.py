"""A contract settles for what was agreed, and a formula follows its book."""

from datetime import date
from decimal import Decimal

import pytest

import pricing
from pricing import derivatives
from registry.quotes.models import Fixing
from registry.valuations.agenda import slots
from tests.instruments import cases
from tests.instruments.cases import register
from tests.pricing.made_up import MARKET, asset, day
from tests.quotes.test_quotes import give
from tests.world import fresh, refused

EUROS = {"underlying": "EUR", "forward": "6", "fixing_lag": 0, "maturity_date": "2026-02-27"}


def test_an_official_rate_cannot_be_fixed(world):
    contract = register(world, cases.NDF, source="SISBACEN").asset
    with refused("invalid", "underlying"):
        give(world.agent, Fixing, contract.pk, underlying="USD", value="7")


def test_a_providers_fixing_waits_for_the_agent(world):
    contract = register(world, cases.NDF, **EUROS).asset
    outcome = give(world.provider, Fixing, contract.pk, underlying="EUR", value="7")
    assert (outcome.request.status, Fixing.objects.count()) == ("pending", 0)
    world.authorize(outcome.request)
    assert Fixing.objects.get().value == 7


def test_a_fixing_can_follow_the_payment(world):
    contract = register(world, cases.NDF, **EUROS).asset
    payment = world.update(contract, "payment")
    assert payment.command.settlement.gross is None
    give(world.agent, Fixing, contract.pk, underlying="EUR", value="6.5")
    assert fresh(payment).command.settlement.gross == 500


def test_a_confirmed_amount_stays_and_the_correction_shows_beside_it(world):
    give(world.operator, underlying="EUR", value="6.5")
    payment = world.update(register(world, cases.NDF, **EUROS).asset, "payment")
    give(world.operator, accept=True, underlying="EUR", value="6.8")
    settlement = fresh(payment).command.settlement
    assert (settlement.gross, settlement.revised) == (500, 800)


def test_a_quote_on_a_holiday_or_far_from_its_neighbour_is_warned_of(world):
    give(world.operator, date="2026-02-13")
    assert "holiday" in str(give(world.operator, date="2026-02-17").doubts[0])
    assert "far from" in str(give(world.operator, value="1250").doubts[0])


def test_a_termination_leaves_that_days_payment_on_the_agenda(world, clock):
    swap = register(world, cases.SWAP, cash_flow="CONSTANT", every="3M", issue_date="2026-01-06").asset
    clock("2026-04-06 10:00")
    world.load_rates(end="2026-04-06")
    world.update(swap, "early_termination")
    due = date(2026, 4, 6)
    assert (fresh(swap).status, {slot.paid_on for slot in slots(world.portfolio, due, due)}) == ("terminated", {due})


@pytest.mark.parametrize("term", ["barrier", "rebate"])
def test_an_option_that_the_book_does_not_have_is_refused(term):
    with refused("invalid", term):
        derivatives.read_contract(cases.OPTION | {term: "5"})


def price(on, **terms):
    return pricing.value(asset(**terms), day(on), MARKET).unit_price


def test_each_curve_is_valued_as_it_would_be_alone():
    dates = {"issue_date": "2025-01-31", "maturity_date": "2026-04-30", "day_count": "360M", "month_day": "LAST"}
    indexed, fixed = {"index": "IPCA", "rate": "8"}, {"index": "PRE", "rate": "1"}
    alone = price("2026-04-30", **dates, **indexed)
    for own, further in ((indexed, fixed), (fixed, indexed)):
        assert price("2026-04-30", **dates, **own, curves=[further | {"day_count": "360M"}]) == alone


NOTE = {"kind": "CCB", "issue_date": "2023-01-20", "maturity_date": "2026-01-20", "day_count": "360M"}
NOTE |= {"payment": "AMORTISED", "amortisation": "A4"}


def thirds(*days):
    return [{"date": text, "percentage": share} for text, share in zip(days, ("30", "30", "40"), strict=True)]


def test_a_credit_notes_anniversary_is_its_maturitys_day():
    # 400 × 1.12³
    assert price("2026-01-20", **NOTE, amortisations=thirds("2024-03-05", "2025-02-05", "2026-01-20")) == Decimal(
        "561.9712"
    )


def test_a_credit_note_corrected_yearly_is_amortised_on_any_day():
    rows = thirds("2024-03-05", "2025-02-11", "2026-01-20")
    note = asset(**NOTE, index="IPCA", rate="6", correction="ANNUAL_FROM_ISSUE", amortisations=rows)
    assert [str(row.date) for row in note.amortisations] == [row["date"] for row in rows]


def test_a_value_that_stands_still_says_so():
    terms = asset(index="IPCA", rate="6", day_count="360M")
    assert "stood still since 2025-05-20" in str(pricing.value(terms, day("2025-06-10"), MARKET).warnings[0])
    assert pricing.value(terms, day("2025-06-20"), MARKET).warnings == []
