"""The series as the formulas read them, remembering whether anything was assumed."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import TypeAlias

from phrases import Invalid, Phrase
from pricing.calendars import FIRST_DAY, national
from pricing.rounding import power, round8
from pricing.series import PROJECTIONS, Market, MissingRate, Period, Series, Unit, month_of, period_end

#: Percent a year, for whatever the series lack: one rate for all of them, or a rate by name.
Projection: TypeAlias = Decimal | Mapping[str, Decimal] | None

#: An index is out by the middle of the next month, so at most two are ever awaited.
_MONTHS_AWAITED = 2


class Source:
    """One series. A figure that it lacks is an error, unless a rate was given to project it by."""

    def __init__(self, series: Series, assumed: Decimal | None, forecast: Series | None) -> None:
        self.series, self.assumed, self.forecast = series, assumed, forecast
        self.projected = self.provisional = False

    def on(self, day: date) -> Decimal:
        if self.assumed is None or day in self.series.rates:
            return self.series.on(day)
        self.projected = True
        series, unit = self.series, self.series.about.unit
        if unit == Unit.YEARLY_RATE:
            return self.assumed
        # Only ratios of these figures matter, so an empty series may start anywhere.
        known = series.latest(max(day, series.first)) if series.first else FIRST_DAY
        if unit == Unit.INDEX_NUMBER:
            years = Decimal((day.year - known.year) * 12 + day.month - known.month) / 12
        else:
            years = Decimal(national().count(known, day)) / 252
        return round8(series.rates.get(known, Decimal(100)) * power(1 + self.assumed / 100, years))

    def awaited(self, month: date) -> Decimal:
        """An index number, or what ANBIMA's projection makes of it until it is published."""
        last = self.series.last
        if last and self.forecast and last < month <= month_of(last, _MONTHS_AWAITED):
            before = month_of(month, -1)
            if month in self.forecast.rates and (before == last or before in self.forecast.rates):
                self.provisional = True
                return self.awaited(before) * (1 + self.forecast.on(month) / 100)
        return self.on(month)

    def period(self, start: date, end: date | None) -> Period:
        try:
            return self.series.period(start, end)
        except MissingRate:
            if self.assumed is None:
                raise
        self.projected = True
        end = end or period_end(start)
        years = Decimal(national().count(start, end)) / 252
        return Period(start, end, round8((power(1 + self.assumed / 100, years) - 1) * 100))


class Sources(dict[str, Source]):
    def __init__(self, market: Market, projection: Projection = None) -> None:
        rates = projection.values() if isinstance(projection, Mapping) else [projection]
        if any(rate is not None and not -100 < rate < 1000 for rate in rates):
            raise Invalid({"projection": Phrase("The projected rate must be above −100 and below 1000.")})
        self.market, self.projection = market, projection

    def __missing__(self, name: str) -> Source:
        assumed = self.projection.get(name) if isinstance(self.projection, Mapping) else self.projection
        # CSD BR's book (§5.2.1) turns to ANBIMA for IPCA alone.
        forecast = self.market.get(PROJECTIONS[name]) if name == "IPCA" else None
        self[name] = Source(self.market.get(name) or Series(str(name), {}), assumed, forecast)
        return self[name]

    @property
    def projected(self) -> bool:
        return any(source.projected for source in self.values())

    @property
    def provisional(self) -> bool:
        return any(source.provisional for source in self.values())
