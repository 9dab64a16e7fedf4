"""The series as they now stand. They are public figures, the same for every participant."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple
from uuid import UUID

from pricing import Series
from pricing.series import SERIES_NAMES
from registry.market.models import RateLoad


def current_market() -> dict[str, Series]:
    return market_with_numbers()[0]


@lru_cache(maxsize=4 * len(SERIES_NAMES))
def _series(name: str, number: int, newest_load: UUID) -> Series:
    """Loads never change, so the id of the newest is a cache key that cannot go stale."""
    loads = list(RateLoad.objects.filter(series=name, number__lte=number).order_by("number"))
    # Real rates put the whole simulation aside: a figure never mixes the two.
    real = [load for load in loads if not load.simulated]
    rates = {date.fromisoformat(day): Decimal(rate) for load in real or loads for day, rate in load.rates.items()}
    return Series(name, rates, simulated=not real)


#: What a stored figure was computed from. For each series: the number of its newest load, and the first day needed.
Sources = dict[str, tuple[int, str]]


def market_with_numbers() -> tuple[dict[str, Series], dict[str, int]]:
    newest = RateLoad.objects.order_by("series", "-number").distinct("series").values_list("series", "number", "pk")
    loaded = {name: (_series(name, number, pk), number) for name, number, pk in newest}
    found = {name: loaded.get(name) or (Series(name, {}), 0) for name in SERIES_NAMES}
    return {name: series for name, (series, _) in found.items()}, {name: number for name, (_, number) in found.items()}


class Revisions:
    """Tells which stored figures rest on a rate that has since been corrected, or has since arrived."""

    def __init__(self) -> None:
        self.loads = list(RateLoad.objects.defer("rates").order_by("loaded_at"))

    def since(self, sources: Sources, on: date) -> list[RateLoad]:
        simulations = {(each.series, each.number) for each in self.loads if each.simulated}

        def touches(load: RateLoad) -> bool:
            number, first = sources[load.series]
            if load.number <= number:
                return False
            # Real rates set a simulation aside whole, on the days that they do not reach too.
            if not load.simulated and (load.series, number) in simulations:
                return True
            days = _days(load.pk)
            return bisect_left(days, first) < bisect_left(days, on.isoformat())

        return [load for load in self.loads if load.series in sources and touches(load)]


@lru_cache(maxsize=1024)
def _days(load_id: UUID) -> list[str]:
    return sorted(RateLoad.objects.get(pk=load_id).rates)


class Correction(NamedTuple):
    load: RateLoad
    day: date
    old: Decimal
    new: Decimal


def corrections() -> Iterator[Correction]:
    """Newest first."""
    for load in RateLoad.objects.filter(corrected__gt=0).order_by("-loaded_at"):
        before = _series(
            load.series, load.number - 1, RateLoad.objects.get(series=load.series, number=load.number - 1).pk
        )
        for text, rate in sorted(load.rates.items(), reverse=True):
            if (day := date.fromisoformat(text)) in before.rates:
                yield Correction(load, day, before.rates[day], Decimal(rate))
