"""The days on which SOFR is published: those of the US government securities market.

With them, a day that a series lacks is known to be either a holiday or a missing rate.
"""

from collections.abc import Callable
from datetime import date, timedelta
from functools import cache

from pricing.calendars import Calendar, Holiday, fixed, from_easter

_MONDAY, _THURSDAY = 0, 3


def _first(weekday: int, month: int, day: int) -> Callable[[int], date]:
    """The first such weekday from that day on."""
    return lambda year: date(year, month, day) + timedelta((weekday - date(year, month, day).weekday()) % 7)


def _observed(month: int, day: int, *, on_friday: bool = True) -> Callable[[int], date]:
    shifts = {5: -1 if on_friday else 0, 6: 1}
    return lambda year: date(year, month, day) + timedelta(shifts.get(date(year, month, day).weekday(), 0))


_HOLIDAYS = (
    Holiday("New Year’s Day", _observed(1, 1, on_friday=False)),
    Holiday("Martin Luther King Jr. Day", _first(_MONDAY, 1, 15)),
    Holiday("Presidents’ Day", _first(_MONDAY, 2, 15)),
    Holiday("Good Friday", from_easter(-2)),
    Holiday("Memorial Day", _first(_MONDAY, 5, 25)),
    Holiday("Juneteenth", _observed(6, 19), first_year=2022),
    Holiday("Independence Day", _observed(7, 4)),
    Holiday("Labor Day", _first(_MONDAY, 9, 1)),
    Holiday("Columbus Day", _first(_MONDAY, 10, 8)),
    Holiday("Veterans Day", _observed(11, 11, on_friday=False)),
    Holiday("Thanksgiving", _first(_THURSDAY, 11, 22)),
    Holiday("Christmas", _observed(12, 25)),
    Holiday("National day of mourning", fixed(12, 5), first_year=2018, last_year=2018),
)


@cache
def new_york() -> Calendar:
    return Calendar(_HOLIDAYS)
