from datetime import date

from registry.journal.verification import verify
from registry.market.services import load_series
from registry.participants.models import Function
from registry.valuations.models import DailyTotal
from registry.valuations.services import store_daily_totals
from tests.registry.test_updates import A_YEAR_OLD
from tests.world import api_of, browser_of, flat_series


def test_any_date_shows_what_was_held_then_and_what_it_was_worth(world, clock):
    asset = world.asset(**A_YEAR_OLD, maturity_date="2026-04-01")
    world.pledge(asset, amount="250")
    world.asset(identifier="No rate")
    clock("2026-03-10 10:00")
    world.update(asset, "early_redemption", amount="750")
    url = f"/api/v1/portfolios/{world.portfolio.pk}/valuation/"
    found = api_of(world.agent).get(url, {"on": "2026-03-02"}).json()
    assert found["totals"] == {
        **{"count": 2, "unvalued": 1, "issue_value": "2000.00", "encumbered": "250.00"},
        **{"value": "1120.00", "encumbered_value": "280.00", "free_value": "840.00"},
    }
    assert (found["by_index"]["PRE"]["value"], found["by_maturity"]["Up to 30 days"]["count"]) == ("1120.00", 1)
    assert found["gap"] == "There is no DI rate for 2026-01-05."
    assert api_of(world.agent).get(url, {"on": "9999-12-31"}).status_code == 400
    world.grant(world.provider, Function.REGISTER)
    assert api_of(world.provider).get(url).status_code == 404


def test_the_page_opens_on_the_latest_date_with_rates_and_exports_it(world, asset, clock):
    clock("2026-03-20 10:00")
    world.load_rates(end="2026-03-07")
    browser, url = browser_of(world.agent), f"/portfolios/{world.portfolio.pk}/value/"
    assert "Value on 2026-03-09" in browser.get(url).text
    assert "is not a date" in browser.get(url, {"on": "x"}).text
    assert b";09/03/2026;" in b"".join(browser.get(url, {"export": "csv"}).streaming_content)


def test_each_night_stores_a_day_and_a_correction_supersedes_those_that_used_it(world, asset, clock):
    clock("2026-03-07 00:10")
    world.load_rates(end="2026-03-07")
    store_daily_totals()
    store_daily_totals()
    assert sorted(each.date.day for each in DailyTotal.objects.all()) == [2, 3, 4, 5, 6]
    load_series(
        by=world.operator, series=flat_series("30.00", "2026-03-04", "2026-03-05"), source="x", accept_corrections=True
    )
    browser, url = browser_of(world.agent), f"/portfolios/{world.portfolio.pk}/value/?on=2026-03-06"
    assert "will be computed again shortly: 2." in browser.get(url).text
    store_daily_totals()
    old, new = DailyTotal.objects.filter(date=date(2026, 3, 6)).order_by("computed_at")
    assert (DailyTotal.objects.count(), bool(old.superseded_at), old.value < new.value) == (7, True, True)
    assert "on rates that were later corrected" in browser.get(url).text
    assert ("15.00%" in browser.get("/market/").text.partition("Corrected rates")[2], verify().faults) == (True, [])
