"""Brazil's national business days, as ANBIMA lists them."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection
from copy import copy
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, lru_cache

#: The dates that terms and series may have. The calendar reaches a year further each way.
FIRST_DAY, LAST_DAY = date(1995, 1, 1), date(2150, 12, 31)


def easter(year: int) -> date:
    """Easter Sunday, by Gauss's rule in Lichtenberg's form."""
    century, golden = year // 100, year % 19
    leap_shift = (3 * century + 3) // 4
    moon = (19 * golden + 15 + leap_shift - (8 * century + 13) // 25) % 30
    full_moon = 21 + moon - (moon + golden // 11) // 29
    first_sunday = 7 - (year + year // 4 + 2 - leap_shift) % 7
    return date(year, 3, 1) + timedelta(full_moon + 6 - (full_moon - first_sunday) % 7)


@dataclass(frozen=True)
class Holiday:
    name: str
    falls_on: Callable[[int], date]
    first_year: int = 1
    last_year: int = 9999
    known_from: date = date.min


def fixed(month: int, day: int) -> Callable[[int], date]:
    return lambda year: date(year, month, day)


def from_easter(days: int) -> Callable[[int], date]:
    return lambda year: easter(year) + timedelta(days)


NATIONAL_HOLIDAYS = (
    # Law 662/1949, as amended by Law 10,607/2002.
    Holiday("Confraternização Universal", fixed(1, 1)),
    Holiday("Tiradentes", fixed(4, 21)),
    Holiday("Dia do Trabalho", fixed(5, 1)),
    Holiday("Independência", fixed(9, 7)),
    Holiday("Finados", fixed(11, 2)),
    Holiday("Proclamação da República", fixed(11, 15)),
    Holiday("Natal", fixed(12, 25)),
    # Law 6,802/1980.
    Holiday("Nossa Senhora Aparecida", fixed(10, 12)),
    # Law 14,759/2023. The market counted it from the first business day after the law was published.
    Holiday("Consciência Negra", fixed(11, 20), first_year=2024, known_from=date(2023, 12, 26)),
    # Law 9,093/1995.
    Holiday("Paixão de Cristo", from_easter(-2)),
    # No business days for the financial market, by CMN Resolution 4,880/2020 and those before it.
    Holiday("Carnaval", from_easter(-48)),
    Holiday("Carnaval", from_easter(-47)),
    Holiday("Corpus Christi", from_easter(60)),
    # Neither DI nor Selic has a rate for this day before 2000.
    Holiday("Quinta-feira Santa", from_easter(-3), last_year=1999),
)


class Calendar:
    def __init__(self, holidays: tuple[Holiday, ...]) -> None:
        first, last = FIRST_DAY.year - 1, LAST_DAY.year + 1
        self.holidays = {
            holiday.falls_on(year): holiday.name
            for holiday in holidays
            for year in range(max(first, holiday.first_year), min(last, holiday.last_year) + 1)
        }
        every_day = map(date.fromordinal, range(date(first, 1, 1).toordinal(), date(last + 1, 1, 1).toordinal()))
        self._days = [day for day in every_day if self.is_business_day(day)]

    def is_business_day(self, day: date) -> bool:
        return day.weekday() < 5 and day not in self.holidays

    def days(self, start: date, end: date) -> list[date]:
        """The business days from `start`, included, to `end`, excluded."""
        return self._days[bisect_left(self._days, start) : bisect_left(self._days, end)]

    def count(self, start: date, end: date) -> int:
        return bisect_left(self._days, end) - bisect_left(self._days, start)

    def before(self, day: date) -> date:
        return self._days[bisect_left(self._days, day) - 1]

    def after(self, day: date) -> date:
        return self._days[bisect_right(self._days, day)]

    def shift(self, day: date, count: int) -> date:
        """So many business days later, or earlier. A closed day counts as the business day that follows it."""
        place = bisect_left(self._days, day) + count
        return self._days[min(max(place, 0), len(self._days) - 1)]

    def toggled(self, days: Collection[date]) -> "Calendar":
        """As it would be if each of these weekdays were a holiday where it is not one, and the reverse."""
        other = copy(self)
        other.holidays = {day: self.holidays.get(day, "") for day in self.holidays.keys() ^ set(days)}
        other._days = self._days.copy()
        for day in days:
            place = bisect_left(other._days, day)
            other._days[place : place + self.is_business_day(day)] = [] if self.is_business_day(day) else [day]
        return other


calendar_of = cache(Calendar)


@lru_cache(maxsize=256)
def national(known_on: date = date.max) -> Calendar:
    """The calendar as it stood on a date: a holiday decreed later does not change a figure already given."""
    return calendar_of(tuple(holiday for holiday in NATIONAL_HOLIDAYS if holiday.known_from <= known_on))
