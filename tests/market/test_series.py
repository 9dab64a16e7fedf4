from datetime import date
from decimal import Decimal

import pytest

from lastro.demo.series import simulated_market
from pricing import Series
from pricing.series import SERIES_NAMES
from pricing.series_review import review
from registry.market.queries import Revisions, Standing, current_market, market_with_numbers, sources_of, stale_series
from registry.market.services import load_series
from tests.world import refused


def series(name, *days, value="100"):
    return Series(name, dict.fromkeys(map(date.fromisoformat, days), Decimal(value)))


def test_a_missing_index_number_is_named_by_its_month():
    with refused("missing_rate") as caught:
        series("IPCA", "2026-01-01").of_month(date(2026, 1, 20), -1)
    assert str(caught.value) == "There is no IPCA figure for 12/2025."


@pytest.mark.parametrize(
    ("name", "days", "gaps"),
    [
        ("IPCA", ("2026-01-01", "2026-03-01"), ["2026-02-01"]),
        ("TR", ("2026-03-06", "2026-03-08"), ["2026-03-07"]),
        ("SOFR", ("2026-03-05", "2026-03-10"), []),
        ("SOFR", ("2026-03-05", "2026-03-11"), ["2026-03-06", "2026-03-09", "2026-03-10"]),
    ],
)
def test_gaps_follow_the_series_own_days(name, days, gaps):
    assert list(map(str, series(name, *days).gaps)) == gaps


@pytest.mark.parametrize(
    ("name", "last", "today", "behind"),
    [
        ("DI", "2026-02-27", "2026-03-02", 0),
        ("DI", "2026-02-27", "2026-03-04", 2),
        ("TR", "2026-02-28", "2026-03-03", 1),
        ("SOFR", "2026-02-27", "2026-03-03", 0),
        ("IPCA", "2026-01-01", "2026-03-15", 0),
        ("IPCA", "2026-01-01", "2026-03-16", 1),
        ("IGPM", "2026-01-01", "2026-03-01", 1),
        ("TJLP", "2026-03-01", "2026-04-01", 1),
    ],
)
def test_a_series_is_behind_once_its_next_figure_should_be_out(name, last, today, behind):
    assert Standing(series(name, last), date.fromisoformat(today)).behind == behind


def test_the_simulation_is_whole_and_a_later_start_corrects_nothing():
    today = date(2026, 3, 2)
    earlier, later = simulated_market(date(2025, 12, 10)), simulated_market(today)
    assert tuple(later) == SERIES_NAMES
    for name, each in later.items():
        found = review(earlier[name], each)
        assert (each.simulated, found.added > 0, found.is_doubtful) == (True, True, False), name
        assert (Standing(each, today).behind, each.last <= each.horizon(today)) == (0, True), name
    assert later["TR"].period(date(2026, 3, 1), date(2026, 3, 29)).rate > 0


def test_a_stored_figure_is_revised_by_the_months_that_it_can_have_read(world, django_assert_num_queries):
    def load(*given, **options):
        return load_series(by=world.operator, series=series(*given, **options), source="test", accept_corrections=True)

    load("IPCA", "2023-01-01", "2025-07-01", "2025-10-01")
    sources = sources_of({"IPCA": date(2025, 9, 10)}, market_with_numbers()[1])
    load("IPCA", "2023-01-01", value="101")
    before_issue = load("IPCA", "2025-07-01", value="101")
    projection, november = load("IPCA_PROJ", "2025-11-01", value="0.4"), load("IPCA", "2025-11-01")
    assert Revisions().since(sources, date(2025, 10, 31)) == [before_issue]
    assert Revisions().since(sources, date(2025, 11, 1)) == [before_issue, projection, november]
    assert [(each.name, each.behind) for each in stale_series(date(2025, 12, 20))] == [("IPCA_PROJ", 1)]
    with django_assert_num_queries(1):
        current_market()
