"""The series as they now stand. They are public figures, the same for every participant."""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from uuid import UUID

from pricing import Series
from pricing.series import SERIES_NAMES
from registry.market.models import RateLoad


def current_market() -> dict[str, Series]:
    newest = RateLoad.objects.order_by("series", "-number").distinct("series")
    loaded = {name: _series(name, number, pk) for name, number, pk in newest.values_list("series", "number", "pk")}
    return {name: loaded.get(name) or Series(name, {}) for name in SERIES_NAMES}


@lru_cache(maxsize=4 * len(SERIES_NAMES))
def _series(name: str, number: int, newest_load: UUID) -> Series:
    """Loads never change, so the id of the newest is a cache key that cannot go stale."""
    loads = list(RateLoad.objects.filter(series=name, number__lte=number).order_by("number"))
    # Real rates put the whole simulation aside: a figure never mixes the two.
    real = [load for load in loads if not load.simulated]
    rates = {date.fromisoformat(day): Decimal(rate) for load in real or loads for day, rate in load.rates.items()}
    return Series(name, rates, simulated=not real)
