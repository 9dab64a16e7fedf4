"""The month that is billed, known by its first day, and the dates that follow from it (manual, §7)."""

from calendar import monthrange
from datetime import date, datetime, timedelta

from django.utils import timezone

from phrases import Invalid, Phrase
from pricing.calendars import FIRST_DAY
from registry.hours.timetable import OPENS, Timetable
from registry.valuations.snapshot import start_of
from tabular.cells import quoted

ISSUE_BUSINESS_DAYS = 5
PAYMENT_BUSINESS_DAYS = 10


def current() -> date:
    return timezone.localdate().replace(day=1)


def last_day(month: date) -> date:
    return month.replace(day=monthrange(month.year, month.month)[1])


def following(month: date) -> date:
    return last_day(month) + timedelta(1)


def preceding(month: date) -> date:
    return (month - timedelta(1)).replace(day=1)


def label(month: date) -> str:
    return f"{month:%m/%Y}"


def read(text: str) -> date:
    try:
        month = date.fromisoformat(f"{text}-01")
    except ValueError:
        month = date.min
    if month < FIRST_DAY or text != f"{month:%Y-%m}":
        raise Invalid({"month": Phrase("“%(text)s” is not a month, such as 2026-09.", text=quoted(text))})
    if month > current():
        raise Invalid({"month": Phrase("This month has not begun.")})
    return month


def billed_from(month: date, timetable: Timetable) -> datetime:
    """The morning of the next business day, by when whatever was under way at midnight has been committed."""
    return timetable.deadline(start_of(last_day(month)), 1).replace(hour=OPENS.hour, minute=0, second=0)


def billed_by(month: date, timetable: Timetable) -> date:
    return timetable.deadline(start_of(last_day(month)), ISSUE_BUSINESS_DAYS).date()
