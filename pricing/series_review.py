"""What new figures would do to a series, and which of them a person should look at first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from pricing.series import Frequency, Series, Unit

#: The largest plausible step from one figure to the next: in points for a rate, and in percent for a level.
#: Each is above the largest step that the published series have made since 2000.
JUMPS = {
    Unit.YEARLY_RATE: Decimal(4),
    Unit.PERIOD_RATE: Decimal("0.5"),
    Unit.MONTHLY_CHANGE: Decimal(4),
    Unit.INDEX_NUMBER: Decimal(7),
    Unit.REAIS: Decimal(12),
    Unit.QUOTE: Decimal(40),
}


class Revision(NamedTuple):
    day: date
    #: Only for a short period of TR.
    end: date | None
    old: Decimal
    new: Decimal


class Jump(NamedTuple):
    day_before: date
    before: Decimal
    day: date
    after: Decimal


class Gap(NamedTuple):
    first: date
    last: date
    size: int


@dataclass(frozen=True)
class Review:
    #: The figures that are new or different.
    news: Series
    revisions: list[Revision]
    jumps: list[Jump]
    #: Those that the series did not have before.
    gaps: list[Gap]

    @property
    def count(self) -> int:
        return len(self.news.rates) + len(self.news.short_periods)

    @property
    def added(self) -> int:
        return self.count - len(self.revisions)

    @property
    def is_doubtful(self) -> bool:
        return bool(self.revisions or self.jumps or self.gaps)


def review(known: Series, incoming: Series) -> Review:
    news = beyond(incoming, known)
    merged = known.overlaid(news)
    revisions = [Revision(day, None, known.rates[day], new) for day, new in news.rates.items() if day in known.rates]
    revisions += [
        Revision(*period, known.short_periods[period], new)
        for period, new in news.short_periods.items()
        if period in known.short_periods
    ]
    jumps = [each for each in _jumps(merged) if each.day in news.rates or each.day_before in news.rates]
    old_gaps = set(known.gaps)
    gaps = [each for each in gaps_of(merged) if each.first not in old_gaps]
    return Review(news, sorted(revisions, key=lambda each: each.day), jumps, gaps)


def beyond(series: Series, other: Series) -> Series:
    """The figures of `series` that `other` lacks, or has otherwise."""
    return replace(
        series,
        rates={day: series.rates[day] for day in series.days if other.rates.get(day) != series.rates[day]},
        short_periods={key: rate for key, rate in series.short_periods.items() if other.short_periods.get(key) != rate},
    )


def gaps_of(series: Series) -> list[Gap]:
    """Its missing dates, in unbroken runs."""
    runs: dict[date, list[date]] = {}
    for day in series.gaps:
        runs.setdefault(series.latest(day), []).append(day)
    return [Gap(run[0], run[-1], len(run)) for run in runs.values()]


def _jumps(series: Series) -> Iterator[Jump]:
    unit, is_monthly = series.about.unit, series.about.frequency is Frequency.MONTHLY
    for earlier, later in pairwise(series.days):
        before, after = series.rates[earlier], series.rates[later]
        limit = JUMPS[unit] if unit.is_percentage else JUMPS[unit] * abs(before) / 100
        # Prices go on rising across a gap.
        if is_monthly and not unit.is_percentage:
            limit *= (later.year - earlier.year) * 12 + later.month - earlier.month
        if abs(after - before) > limit:
            yield Jump(earlier, before, later, after)
