from datetime import date
from decimal import Decimal

from registry.market.queries import current_market
from registry.market.services import load_series
from tests.world import flat_series, refused


def test_a_load_adds_only_what_is_new(world):
    world.load_rates(end="2026-02-26")
    assert world.load_rates(end="2026-02-26") is None
    assert world.load_rates(end="2026-02-28").added == 2
    assert current_market()["DI"].last == date(2026, 2, 27)


def test_a_correction_must_be_asked_for(world):
    world.load_rates()
    correction = {"by": world.operator, "series": flat_series("14.90", "2026-01-05", "2026-01-06"), "source": "fix"}
    with refused("rates_differ"):
        load_series(**correction)
    assert load_series(**correction, accept_corrections=True).corrected == 1
    assert current_market()["DI"].on(date(2026, 1, 5)) == Decimal("14.90")


def test_real_rates_never_mix_with_simulated_ones(world):
    world.load_rates("10.00", simulated=True)
    assert current_market()["DI"].simulated
    world.load_rates(end="2026-01-01")
    world.load_rates("10.00", simulated=True)
    assert (current_market()["DI"].simulated, current_market()["DI"].last) == (False, date(2025, 12, 31))


def test_what_is_not_loaded(world):
    with refused("future_rate"):
        world.load_rates(end="2026-03-04")
    with refused("wrong_role"):
        load_series(by=world.agent, series=flat_series("14.90", "2026-01-05", "2026-01-06"), source="mine")
