"""A month is its first day."""

import re
from datetime import date, timedelta

from django.utils import timezone

from phrases import Invalid, Phrase
from pricing.calendars import FIRST_DAY, national
from registry.hours.timetable import Timetable
from tabular.cells import quoted

DUE_DAY = 20


def shift(month: date, by: int) -> date:
    year, index = divmod(month.year * 12 + month.month - 1 + by, 12)
    return date(year, index + 1, 1)


def current() -> date:
    return timezone.localdate().replace(day=1)


def last_day(month: date) -> date:
    return shift(month, 1) - timedelta(1)


def due_on(month: date) -> date:
    """A calendar date, which a weekend or a holiday does not move."""
    return shift(month, 1).replace(day=DUE_DAY)


def last_chance(month: date) -> date:
    """The last day, up to the deadline, on which the registry is open to take the result."""
    timetable, day = Timetable.load(), due_on(month)
    while not timetable.opening_on(day):
        day -= timedelta(1)
    return day


def is_covered(month: date, by: date) -> bool:
    """A position from before a month's last business day says nothing of its end."""
    return by >= national().before(shift(month, 1))


def label(month: date) -> str:
    return f"{month:%m/%Y}"


def read(text: str) -> date:
    parts = re.fullmatch(r"([0-9]{4})-(0[1-9]|1[0-2])", text)
    if not parts or int(parts[1]) < FIRST_DAY.year:
        raise Invalid({"month": Phrase("“%(text)s” is not a month, such as 2026-09.", text=quoted(text))})
    if (month := date(int(parts[1]), int(parts[2]), 1)) > current():
        raise Invalid({"month": Phrase("This month has not begun.")})
    return month


def standing_day(month: date) -> date:
    """A closed month stands at its last day; the current one, at the end of the previous business day."""
    if month < current():
        return last_day(month)
    return _business_day_before(timezone.localdate())


def earliest_position(month: date) -> date:
    """Return the day of a position that is asked for on the month's first day. It is in the month before."""
    return _business_day_before(month)


def _business_day_before(later: date) -> date:
    timetable, day = Timetable.load(), later - timedelta(1)
    while not timetable.is_business_day(day):
        day -= timedelta(1)
    return day
