"""Simulated DI and Selic, for a demo that is given no real rates."""

import math
from datetime import date
from decimal import Decimal

from pricing import Series
from pricing.calendars import national

_START = date(2015, 1, 2)


def simulated_market(today: date) -> dict[str, Series]:
    """A day's rate depends on that day alone, so a later start extends the series and corrects nothing."""
    selic = {day: _policy_rate(day) for day in national().days(_START, today)}
    di = {day: rate - Decimal("0.10") for day, rate in selic.items()}
    return {name: Series(name, rates, simulated=True) for name, rates in (("DI", di), ("SELIC", selic))}


def _policy_rate(day: date) -> Decimal:
    """A slow wave from 8% to 14%, in quarter points, set every 45 days."""
    meeting = (day - _START).days // 45
    return Decimal("11.00") + round(12 * math.sin(meeting / 5)) * Decimal("0.25")
