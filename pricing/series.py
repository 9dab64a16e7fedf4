"""Published rates, day by day."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TypeAlias

from phrases import Phrase, Problem
from pricing.calendars import national

SERIES_NAMES = ("DI", "SELIC")


class MissingRate(Problem):
    def __init__(self, series: str, day: date) -> None:
        super().__init__("missing_rate", Phrase("There is no %(series)s rate for %(date)s.", series=series, date=day))
        self.series = series
        self.day = day


@dataclass(frozen=True)
class Series:
    name: str
    #: Percent a year.
    rates: Mapping[date, Decimal]
    simulated: bool = False

    def on(self, day: date) -> Decimal:
        try:
            return self.rates[day]
        except KeyError:
            raise MissingRate(self.name, day) from None

    @property
    def first(self) -> date | None:
        return min(self.rates, default=None)

    @property
    def last(self) -> date | None:
        return max(self.rates, default=None)

    @property
    def gaps(self) -> list[date]:
        """The business days between the first and the last that have no rate."""
        if not self.rates:
            return []
        return [day for day in national().days(min(self.rates), max(self.rates)) if day not in self.rates]


#: The series at hand, by name.
Market: TypeAlias = Mapping[str, Series]
