"""The books' figures here are computed apart from the engine, as another system would."""

from datetime import date
from decimal import ROUND_DOWN, Decimal

import pytest

from pricing import Series
from pricing.calendars import national
from registry.market.services import load_series
from tests.reconciliation.conftest import reconcile
from tests.world import REDEEMABLE, terms

ISSUED, END = date(2024, 6, 3), date(2026, 3, 31)
DAYS = national().days(ISSUED, END)


def rate_on(day):
    return Decimal(1000 + (day.year - 2024) * 240 + day.month * 20) / 100


def their_figure(days, percentage="1"):
    factor = Decimal(1)
    for day in days:
        last = day if national().is_business_day(day) else national().before(day)
        factor *= 1 + round((1 + rate_on(last) / 100) ** (Decimal(1) / 252) - 1, 8) * Decimal(percentage)
    return (100_000 * round(factor, 8)).quantize(Decimal("0.01"), ROUND_DOWN)


@pytest.fixture
def explain(world, clock):
    asset = world.asset(**REDEEMABLE, issue_date=str(ISSUED), percentage="100", face_value="100000")
    clock("2026-04-06 10:00")
    rates = {day: rate_on(day) for day in national().days(date(2024, 5, 1), date(2026, 4, 6))}
    load_series(by=world.operator, series=Series("DI", rates), source="test")

    def explain(figure):
        (difference,) = reconcile(world, {"identifier": "A-1", "value": str(figure)}).differences.all()
        return difference.cause, difference.likely_cause

    explain.asset = asset
    return explain


@pytest.mark.parametrize(
    ("days", "cause", "words"),
    [
        ([*DAYS, END], "day", "more: their figure is the value on 2026-04-01"),
        (DAYS[:-1], "day", "less: their figure is the value on 2026-03-30"),
        ([*DAYS, date(2025, 6, 19)], "holiday", "such as that of 2025-06-19"),
        ([*DAYS, date(2024, 11, 20), date(2025, 11, 20)], "holiday", "such as Consciência Negra"),
        ([day for day in DAYS if (day.month, day.day) != (7, 9)], "holiday", "São Paulo’s holidays"),
        (DAYS[:-5], "", ""),
    ],
)
def test_days_and_holidays(explain, days, cause, words):
    found, sentence = explain(their_figure(days))
    assert (found, words in sentence) == (cause, True), sentence


def test_another_methodology(explain):
    factor = Decimal(1)
    for day in [national().before(ISSUED), *DAYS]:
        factor *= (1 + rate_on(day) / 100) ** (Decimal(1) / 252)
    assert explain(round(100_000 * factor, 2)) == (
        "methodology",
        "Their figure is the value under the CERC methodology.",
    )


def test_a_pending_request_only_if_it_gives_their_figure(world, explain):
    world.update(explain.asset, "correction", world.provider, percentage="105")
    assert explain(their_figure(DAYS, "1.05")) == ("request", "A request had not taken effect by then: Correction.")
    assert explain(their_figure(DAYS, "1.06")) == ("", "")


def test_a_row_that_one_side_lacks_points_to_its_request(world, three):
    registration, redemption = world.request(identifier="A-4"), world.update(three[0], "early_redemption")
    world.pledge(three[1], world.provider)
    run = reconcile(world, terms(identifier="A-3"), terms(identifier="A-4"))
    causes = {each.identifier: each.cause_request for each in run.differences.exclude(kind="terms")}
    assert causes == {"A-1": redemption, "A-2": None, "A-4": registration}
