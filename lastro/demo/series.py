"""Simulated series, for a demo that is given no real rates. They are smooth waves, like no market's."""

import math
from datetime import date, timedelta
from decimal import Decimal

from pricing import Series
from pricing.calendars import national
from pricing.series import PROJECTIONS, about, month_of

_START = date(2015, 1, 2)
#: Earlier, since a price index is read with a lag.
_FIRST_MONTH = date(2013, 1, 1)
#: Each index's mean change in a month, and how far it swings, in hundredths of a percent.
_INFLATION = {"IPCA": (40, 25), "INPC": (42, 28), "IGPM": (50, 60), "IGPDI": (48, 55), "IGPOG": (46, 50)}


def simulated_market(today: date) -> dict[str, Series]:
    """A figure depends on its date alone, so a later start extends each series and corrects nothing."""
    days = national().days(_START, today)
    months = [month_of(_FIRST_MONTH, later) for later in range(_month_number(today) + 1)]
    every_day = map(date.fromordinal, range(_START.toordinal(), today.toordinal()))
    weekdays = (
        day
        for day in map(date.fromordinal, range(date(2018, 4, 2).toordinal(), today.toordinal()))
        if day.weekday() < 5
    )
    selic = {day: _wave((day - _START).days // 45 / 5, "11.00", 12, "0.25") for day in days}
    figures = {
        "DI": {day: rate - Decimal("0.10") for day, rate in selic.items()},
        "SELIC": selic,
        **{name: _index_numbers(name, months, today) for name in _INFLATION},
        "TR": {day: _reference_rate(day) for day in every_day},
        "TJLP": {month: _wave(_month_number(month) // 3 / 3, "7.00", 30, "0.05") for month in months},
        "USD": {day: _wave((day - _START).days / 200, "5.0000", 600, "0.0010") for day in days},
        "SOFR": {day: _wave((day - _START).days // 45 / 6, "3.00", 8, "0.25") for day in weekdays},
        **{projection: {month: _change(name, month) for month in months} for name, projection in PROJECTIONS.items()},
    }
    market = {name: Series(name, rates, simulated=True) for name, rates in figures.items()}
    return market | {"TR": Series("TR", figures["TR"], simulated=True, short_periods=_short_periods(figures["TR"]))}


def _wave(phase: float, mean: str, steps: int, step: str) -> Decimal:
    return Decimal(mean) + round(steps * math.sin(phase)) * Decimal(step)


def _month_number(day: date) -> int:
    return (day.year - _FIRST_MONTH.year) * 12 + day.month - 1


def _change(name: str, month: date) -> Decimal:
    mean, swing = _INFLATION[name]
    return (mean + _wave(_month_number(month) / 2, "0", swing, "1")).scaleb(-2)


def _index_numbers(name: str, months: list[date], today: date) -> dict[date, Decimal]:
    numbers, number, due = {}, Decimal(1000), Series(name, {}).due(today)
    for month in months:
        if month <= due:
            number = numbers[month] = round(number * (1 + _change(name, month) / 100), about(name).places or 0)
    return numbers


def _reference_rate(start: date) -> Decimal:
    return _wave((start - _START).days / 225, "0.1000", 80, "0.0010")


def _short_periods(rates: dict[date, Decimal]) -> dict[tuple[date, date], Decimal]:
    """From each 1st, to those days of its month that the month before did not have."""
    ends = (
        start.replace(day=day) for start in rates if start.day == 1 for day in range((start - timedelta(1)).day + 1, 32)
    )
    return {(month_of(end), end): rates[month_of(end)] - Decimal("0.0050") for end in ends}
