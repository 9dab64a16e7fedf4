"""The clock starts on Monday 2 March 2026."""

from decimal import Decimal

from registry.quotes.models import Fixing
from registry.valuations.services import store_daily_totals
from tests.instruments.cases import CASES, NDF, register
from tests.quotes.test_quotes import give
from tests.world import api_of, browser_of


def test_a_portfolio_of_every_kind_is_worth_what_its_assets_are(world):
    world.load_rates(end="2026-03-03")
    world.load_rates("4.00", end="2026-03-03", name="USD")
    api, on = api_of(world.agent), {"on": "2026-03-02"}
    ids = [register(world, case).asset_id for case in CASES]
    values = [Decimal(api.get(f"/api/v1/assets/{pk}/valuation/", on).json()["value"]) for pk in ids]
    totals = api.get(f"/api/v1/portfolios/{world.portfolio.pk}/valuation/", on).json()["totals"]
    assert (Decimal(totals["value"]), totals["unvalued"], min(values)) == (sum(values), 0, -1125)
    page = browser_of(world.agent).get(f"/portfolios/{world.portfolio.pk}/value/", on).text
    assert ("not market values" in page, 'width="-' in page) == (True, False)


def test_a_late_quote_or_a_fixing_supersedes_the_totals_from_its_date(world, clock):
    asset = register(world, NDF, underlying="EUR", forward="6", fixing_lag=0).asset

    def stored():
        store_daily_totals()
        totals = world.portfolio.daily_totals
        return [str(each.value) for each in totals.current().order_by("date")], totals.count()

    clock("2026-03-04 10:00")
    give(world.operator, underlying="EUR", date="2026-03-02", value="6.1")
    assert stored() == stored() == (["100.00", "0.00"], 2)
    give(world.operator, underlying="EUR", date="2026-03-03", value="6.2")
    give(world.operator, underlying="OTHER3", date="2026-03-02")
    assert stored() == (["100.00", "200.00"], 3)
    give(world.agent, Fixing, asset.pk, underlying="EUR", date="2026-03-03", value="5.9")
    assert stored() == stored() == (["100.00", "-100.00"], 4)
