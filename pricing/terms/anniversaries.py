"""The day on which each month of an asset ends, and the books' tables for days 28 to 31."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta

from pricing.terms.codes import MonthDay

LAST = MonthDay.LAST.day


@dataclass(frozen=True)
class Anniversaries:
    """One date a month. Months are numbered from January of year 0."""

    day: int
    #: A month that lacks the day takes its own last day; under TR, the first of the next month.
    spills: bool = False

    def of(self, number: int) -> date:
        year, month = divmod(number, 12)
        length = monthrange(year, month + 1)[1]
        return date(year, month + 1, min(self.day, length)) + timedelta(self.spills and self.day > length)

    def number(self, day: date) -> int:
        """Of the last anniversary up to and including `day`."""
        number = day.year * 12 + day.month - 1
        return number if self.of(number) <= day else number - 1

    def last(self, day: date) -> date:
        return self.of(self.number(day))

    def shift(self, day: date, months: int) -> date:
        return self.of(self.number(day) + months)

    def months(self, start: date, end: date) -> int:
        return self.number(end) - self.number(start)

    def __contains__(self, day: date) -> bool:
        return self.last(day) == day


def add_months(day: date, months: int) -> date:
    return Anniversaries(day.day).shift(day, months)


def is_month_end(day: date) -> bool:
    return day.day == monthrange(day.year, day.month)[1]


def month_days(reference: date) -> list[MonthDay]:
    """The days that may be chosen for anniversaries that include `reference` (B3's CDB book, §2.3 and §5.3.2)."""
    return [each for each in MonthDay if reference in Anniversaries(each.day)]


def credit_day(base: date, other: date) -> int:
    """The day of events of a credit note (B3's CCB book, §5.6), where `base` is the table's column."""
    if is_month_end(base) and is_month_end(other):
        return base.day if other.day <= base.day else LAST
    return base.day
