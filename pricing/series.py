"""Published rates, index numbers and quotes, and the catalogue of the series that Lastro knows by name."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, TypeAlias

from phrases import Phrase, Problem
from pricing.calendars import national


class Unit(StrEnum):
    YEARLY_RATE = "percent_a_year"
    PERIOD_RATE = "percent_in_period"
    MONTHLY_CHANGE = "percent_in_month"
    INDEX_NUMBER = "index_number"
    REAIS = "reais"
    QUOTE = "quote"

    @property
    def label(self) -> Phrase:
        return {
            Unit.YEARLY_RATE: Phrase("Percent a year"),
            Unit.PERIOD_RATE: Phrase("Percent in the period"),
            Unit.MONTHLY_CHANGE: Phrase("Percent in the month"),
            Unit.INDEX_NUMBER: Phrase("Index number"),
            Unit.REAIS: Phrase("Reais"),
            Unit.QUOTE: Phrase("Quote"),
        }[self]

    @property
    def is_percentage(self) -> bool:
        return self in {Unit.YEARLY_RATE, Unit.PERIOD_RATE, Unit.MONTHLY_CHANGE}


class Frequency(StrEnum):
    BUSINESS_DAYS = "business_days"
    #: The business days of a market whose holidays Lastro does not keep.
    OWN_DAYS = "own_days"
    EVERY_DAY = "every_day"
    #: Dated on day 1 of the month.
    MONTHLY = "monthly"

    @property
    def label(self) -> Phrase:
        return {
            Frequency.BUSINESS_DAYS: Phrase("Each business day"),
            Frequency.OWN_DAYS: Phrase("Each business day of its market"),
            Frequency.EVERY_DAY: Phrase("Every day"),
            Frequency.MONTHLY: Phrase("Each month"),
        }[self]


class About(NamedTuple):
    label: Phrase
    unit: Unit
    frequency: Frequency
    publisher: str = ""
    #: The decimal places that it is published with, where they are fixed.
    places: int | None = None


CATALOGUE: Mapping[str, About] = {
    "DI": About(Phrase("DI rate"), Unit.YEARLY_RATE, Frequency.BUSINESS_DAYS, "B3", 2),
    "SELIC": About(Phrase("Selic rate"), Unit.YEARLY_RATE, Frequency.BUSINESS_DAYS, "BCB", 2),
    "IPCA": About(Phrase("Broad consumer price index"), Unit.INDEX_NUMBER, Frequency.MONTHLY, "IBGE", 2),
    "INPC": About(Phrase("National consumer price index"), Unit.INDEX_NUMBER, Frequency.MONTHLY, "IBGE", 2),
    "IGPM": About(Phrase("General price index, market"), Unit.INDEX_NUMBER, Frequency.MONTHLY, "FGV", 3),
    "IGPDI": About(Phrase("General price index, domestic supply"), Unit.INDEX_NUMBER, Frequency.MONTHLY, "FGV", 3),
    "IGPOG": About(Phrase("General price index, global supply"), Unit.INDEX_NUMBER, Frequency.MONTHLY, "FGV", 3),
    "TR": About(Phrase("Reference rate"), Unit.PERIOD_RATE, Frequency.EVERY_DAY, "BCB", 4),
    # Set for a quarter, and published for each of its months.
    "TJLP": About(Phrase("Long-term interest rate"), Unit.YEARLY_RATE, Frequency.MONTHLY, "BCB", 2),
    "USD": About(Phrase("US dollar, PTAX sell"), Unit.REAIS, Frequency.BUSINESS_DAYS, "BCB", 4),
    "SOFR": About(Phrase("Secured overnight financing rate"), Unit.YEARLY_RATE, Frequency.OWN_DAYS, "NY Fed", 2),
    "IPCA_PROJ": About(Phrase("Projection of IPCA"), Unit.MONTHLY_CHANGE, Frequency.MONTHLY, "ANBIMA", 2),
    "IGPM_PROJ": About(Phrase("Projection of IGP-M"), Unit.MONTHLY_CHANGE, Frequency.MONTHLY, "ANBIMA", 2),
}
SERIES_NAMES = tuple(CATALOGUE)
#: The series that projects each index: 0.45 on 1 March means that March's number should be 0.45% above February's.
PROJECTIONS = {"IPCA": "IPCA_PROJ", "IGPM": "IGPM_PROJ"}

_OTHER = About(Phrase("Quote"), Unit.QUOTE, Frequency.OWN_DAYS)


def about(name: str) -> About:
    """A name outside the catalogue is a quote: of a share, a currency or a foreign rate."""
    return CATALOGUE.get(name, _OTHER)


def month_of(day: date, later: int = 0) -> date:
    """Day 1 of the month of `day`, or of the month so many `later`."""
    year, month = divmod(day.year * 12 + day.month - 1 + later, 12)
    return date(year, month + 1, 1)


def period_end(start: date) -> date:
    """Where the full TR period from `start` ends: on the same day of the next month, or on the 1st if it has none."""
    return min(month_of(start, 1) + timedelta(start.day - 1), month_of(start, 2))


class MissingRate(Problem):
    """Names the series and the date: the month for a monthly series, and both ends for a period of TR."""

    def __init__(self, series: str, day: date, end: date | None = None) -> None:
        if end:
            message = Phrase(
                "There is no %(series)s rate from %(start)s to %(end)s.", series=series, start=day, end=end
            )
        elif about(series).frequency is Frequency.MONTHLY:
            message = Phrase("There is no %(series)s figure for %(month)s.", series=series, month=f"{day:%m/%Y}")
        else:
            message = Phrase("There is no %(series)s rate for %(date)s.", series=series, date=day)
        super().__init__("missing_rate", message)
        self.series = series
        self.day = day


class Period(NamedTuple):
    start: date
    end: date
    #: Percent over the whole period.
    rate: Decimal


@dataclass(frozen=True)
class Series:
    name: str
    #: In the unit that `about` gives. For TR, the rate of the full period that starts on each day.
    rates: Mapping[date, Decimal]
    simulated: bool = False
    #: By start and end: the periods of TR that start on a 1st and end on the 29th to 31st of the same month.
    short_periods: Mapping[tuple[date, date], Decimal] = field(default_factory=dict)

    @property
    def about(self) -> About:
        return about(self.name)

    def on(self, day: date) -> Decimal:
        try:
            return self.rates[day]
        except KeyError:
            raise MissingRate(self.name, day) from None

    def of_month(self, day: date, later: int = 0) -> Decimal:
        """A monthly series' figure for the month of `day`, or for the month so many `later` (-1 is the one before)."""
        return self.on(month_of(day, later))

    def period(self, start: date, end: date | None = None) -> Period:
        """The TR from `start`: for the full period, unless `end` asks for a shorter one."""
        if end is None or end == period_end(start):
            return Period(start, period_end(start), self.on(start))
        try:
            return Period(start, end, self.short_periods[start, end])
        except KeyError:
            raise MissingRate(self.name, start, end) from None

    @property
    def periods(self) -> list[Period]:
        """Every period of TR, full or short, in order."""
        short = (Period(*dates, rate) for dates, rate in self.short_periods.items())
        return sorted([*map(self.period, self.rates), *short])

    def latest(self, day: date) -> date:
        """The last date with a figure, up to and including `day`."""
        if not (place := bisect_right(self.days, day)):
            raise MissingRate(self.name, day)
        return self.days[place - 1]

    def overlaid(self, other: "Series") -> "Series":
        """With the figures of `other` added, or put in place of its own."""
        return replace(
            self, rates={**self.rates, **other.rates}, short_periods={**self.short_periods, **other.short_periods}
        )

    def horizon(self, today: date) -> date:
        """The last date for which a figure can have been published. TJLP and projections look a quarter ahead."""
        looks_ahead = self.about.frequency is Frequency.MONTHLY and self.about.unit.is_percentage
        return month_of(today, 3) if looks_ahead else today

    def due(self, today: date) -> date:
        """The last date whose figure should be out by `today`."""
        if self.about.unit is Unit.INDEX_NUMBER:
            # IGP-M comes out before its month ends, and the others by the middle of the next.
            return month_of(today, -1 if self.name == "IGPM" or today.day > 15 else -2)
        if self.about.frequency is Frequency.MONTHLY:
            return month_of(today)
        yesterday = national().before(today)
        return national().before(yesterday) if self.about.frequency is Frequency.OWN_DAYS else yesterday

    @cached_property
    def days(self) -> list[date]:
        return sorted(self.rates)

    @property
    def first(self) -> date | None:
        return self.days[0] if self.days else None

    @property
    def last(self) -> date | None:
        return self.days[-1] if self.days else None

    @cached_property
    def gaps(self) -> list[date]:
        """The dates between the first and the last that should have a figure, and have none."""
        return self.missing(self.days[0], self.days[-1]) if self.days else []

    def missing(self, start: date, end: date) -> list[date]:
        """The dates from `start`, included, to `end`, excluded, that should have a figure and have none."""
        frequency = self.about.frequency
        if frequency is Frequency.BUSINESS_DAYS:
            return [day for day in national().days(start, end) if day not in self.rates]
        days = [
            day for day in map(date.fromordinal, range(start.toordinal(), end.toordinal())) if day not in self.rates
        ]
        if frequency is Frequency.OWN_DAYS:
            # A weekday or two may be holidays there. A gap is three in a row.
            weekdays = [day for day in days if day.weekday() < 5]
            runs = (weekdays[place : place + 3] for place in range(len(weekdays) - 2))
            return sorted(
                {day for run in runs if (run[2] - run[0]).days == (2 if run[0].weekday() < 3 else 4) for day in run}
            )
        return [day for day in days if day.day == 1] if frequency is Frequency.MONTHLY else days


#: The series at hand, by name.
Market: TypeAlias = Mapping[str, Series]
