"""The series as they now stand. They are public figures, the same for every participant."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple
from uuid import UUID

from django.utils.translation import ngettext

from pricing import Series
from pricing.calendars import national
from pricing.series import PROJECTIONS, SERIES_NAMES, Frequency, Unit, about, month_of
from pricing.series_review import Gap, Review, Revision, gaps_of, review
from registry.market.models import Delivery, RateLoad, SyncSchedule, restored

#: Before an issue date, the furthest month whose index number a formula reads: a year's anniversary, and its lag.
_INDEX_MONTHS_BACK = 15
_QUOTE_DAYS_BACK = timedelta(10)


def current_market() -> dict[str, Series]:
    """Every series of the catalogue, loaded or not, and then any other that was uploaded. It takes one query."""
    return market_with_numbers()[0]


@lru_cache(maxsize=256)
def _series(name: str, number: int, newest_load: UUID) -> Series:
    """Loads never change, so the id of the newest is a cache key that cannot go stale."""
    return _as_loaded(name, number)


def _as_loaded(name: str, number: int) -> Series:
    loads = list(RateLoad.objects.filter(series=name, number__lte=number).order_by("number"))
    # Real rates put the whole simulation aside: a figure never mixes the two.
    real = [load for load in loads if not load.simulated]
    figures = {key: rate for load in real or loads for key, rate in load.rates.items()}
    return restored(name, figures, simulated=not real)


#: What a stored figure was computed from. For each series: the number of its newest load, and the first day needed.
Sources = dict[str, tuple[int, str]]


def market_with_numbers() -> tuple[dict[str, Series], dict[str, int]]:
    newest = RateLoad.objects.order_by("series", "-number").distinct("series").values_list("series", "number", "pk")
    found = {name: (Series(name, {}), 0) for name in SERIES_NAMES}
    found |= {name: (_series(name, number, pk), number) for name, number, pk in newest}
    return {name: series for name, (series, _) in found.items()}, {name: number for name, (_, number) in found.items()}


def sources_of(starts: Mapping[str, date], numbers: Mapping[str, int]) -> Sources:
    """For figures that accrue on each series from these dates. An index brings its projection along."""
    starts = {**{PROJECTIONS[name]: day for name, day in starts.items() if name in PROJECTIONS}, **starts}
    # From the day before, which one methodology takes.
    return {str(name): (numbers.get(name, 0), national().before(day).isoformat()) for name, day in starts.items()}


class Revisions:
    """Tells which stored figures rest on a rate that has since been corrected, or has since arrived."""

    def __init__(self) -> None:
        self._loads: dict[str, list[RateLoad]] = defaultdict(list)
        for load in RateLoad.objects.defer("rates").order_by("number"):
            self._loads[load.series].append(load)

    def since(self, sources: Sources, on: date) -> list[RateLoad]:
        found = []
        for name, (number, first) in sources.items():
            # A series' loads are numbered from one, without holes.
            loads = self._loads[name]
            was_simulated = any(each.simulated for each in loads[number - 1 : number])
            start, end = (day.isoformat() for day in _dates_read(name, date.fromisoformat(first), on))
            for load in loads[number:]:
                days = _days(load.pk)
                # Real rates set a simulation aside whole, on the days that they do not reach too.
                if (was_simulated and not load.simulated) or bisect_left(days, start) < bisect_left(days, end):
                    found.append(load)
        return sorted(found, key=lambda load: load.loaded_at)


def _dates_read(name: str, first: date, on: date) -> tuple[date, date]:
    """From and before which dates a figure may have read the series. Too wide a range costs only a recalculation."""
    unit, frequency = about(name).unit, about(name).frequency
    if frequency is Frequency.MONTHLY:
        # The month of the valuation counts too, for a daily pro rata. A TJLP may be read at its quarter's start.
        return month_of(first, -_INDEX_MONTHS_BACK if unit is Unit.INDEX_NUMBER else -2), month_of(on, 1)
    if name in ("DI", "SELIC", "TR"):
        return first, on
    # A quote may be taken on the day, or with a lag.
    return first - _QUOTE_DAYS_BACK, on + timedelta(1)


@lru_cache(maxsize=4096)
def _days(load_id: UUID) -> list[str]:
    return sorted(RateLoad.objects.get(pk=load_id).rates)


class Correction(NamedTuple):
    load: RateLoad
    day: date
    old: Decimal
    new: Decimal
    #: Only for a short period of TR.
    end: date | None = None


def corrections(name: str | None = None) -> Iterator[Correction]:
    """Newest first."""
    loads = RateLoad.objects.filter(corrected__gt=0, **{"series": name} if name else {})
    for load in loads.defer("rates").order_by("-loaded_at"):
        yield from (Correction(load, each.day, each.old, each.new, each.end) for each in reversed(_revised(load.pk)))


@lru_cache(maxsize=256)
def _revised(load_id: UUID) -> list[Revision]:
    load = RateLoad.objects.get(pk=load_id)
    return review(_as_loaded(load.series, load.number - 1), restored(load.series, load.rates)).revisions


def review_of(series: Series) -> Review:
    """What loading it now would do."""
    current = current_market().get(series.name)
    return review(current if current and current.simulated == series.simulated else Series(series.name, {}), series)


def held_deliveries() -> list[Delivery]:
    return list(Delivery.objects.filter(status=Delivery.Status.HELD).defer("rates").order_by("received_at"))


def syncs_daily() -> bool:
    return SyncSchedule.objects.filter(daily=True).exists()


@dataclass(frozen=True)
class Standing:
    """How a series stands on a day."""

    series: Series
    today: date

    @property
    def name(self) -> str:
        return self.series.name

    @property
    def last(self) -> date | None:
        return self.series.last

    @property
    def rate(self) -> Decimal | None:
        return self.series.on(self.last) if self.last else None

    @property
    def is_monthly(self) -> bool:
        return self.series.about.frequency is Frequency.MONTHLY

    @cached_property
    def behind(self) -> int:
        """How many figures should be out and are not here: months, or business days."""
        last, due = self.last, self.series.due(self.today)
        if not last or last >= due:
            return 0
        if self.is_monthly:
            return (due.year - last.year) * 12 + due.month - last.month
        return national().count(last + timedelta(1), due + timedelta(1))

    @property
    def lateness(self) -> str:
        if self.is_monthly:
            return ngettext("%(count)s month behind", "%(count)s months behind", self.behind) % {"count": self.behind}
        text = ngettext("%(days)s business day behind", "%(days)s business days behind", self.behind)
        return text % {"days": self.behind}

    @property
    def gaps(self) -> list[Gap]:
        return gaps_of(self.series)


def standings(today: date) -> list[Standing]:
    return [Standing(series, today) for series in current_market().values()]


def stale_series(today: date) -> list[Standing]:
    """The loaded series that lack figures which should be out by `today`. One that was never loaded is not in use."""
    return [each for each in standings(today) if each.behind]
