"""When the registry is open, and which days count towards its deadlines."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import count, islice, takewhile
from typing import NamedTuple, Self

from django.utils import timezone

from phrases import Phrase
from phrases.formats import SAO_PAULO
from pricing.calendars import NATIONAL_HOLIDAYS, Holiday, calendar_of, fixed
from registry.errors import Conflict
from registry.hours.models import Circular

OPENS, CLOSES = time(8), time(19)
END_OF_DAY = time(23, 59, 59)

# They close the registry, but interest accrues on them.
LOCAL_HOLIDAYS = (
    Holiday("Aniversário de São Paulo", fixed(1, 25)),  # Municipal Law 14,485/2007.
    Holiday("Revolução Constitucionalista", fixed(7, 9)),  # State Law 9,497/1997.
)


class Opening(NamedTuple):
    start: datetime
    end: datetime


class Day(NamedTuple):
    date: date
    opening: Opening | None
    is_business_day: bool
    holiday: str | None
    circular: Circular | None


def _days_from(first: date) -> Iterator[date]:
    return (first + timedelta(offset) for offset in count())


def _local_day(instant: datetime) -> date:
    return instant.astimezone(SAO_PAULO).date()


class Timetable:
    def __init__(self, circulars: Sequence[Circular]) -> None:
        """`circulars` are those not revoked, newest first."""
        self.circulars = circulars
        self.calendar = calendar_of(NATIONAL_HOLIDAYS + LOCAL_HOLIDAYS)

    @classmethod
    def load(cls) -> Self:
        return cls(list(Circular.objects.filter(revoked_at=None).order_by("-issued_at")))

    def circular_on(self, day: date) -> Circular | None:
        """A closure prevails over any hours. Between hours, the newest circular does."""
        covering = [each for each in self.circulars if each.covers(day)]
        if not self.calendar.is_business_day(day):
            covering = [each for each in covering if each.kind != Circular.Kind.HOURS]
        return min(covering, key=lambda each: each.kind != Circular.Kind.CLOSURE, default=None)

    def is_business_day(self, day: date) -> bool:
        # A circular can take a business day away, but opening on a Saturday does not make it one.
        return self.calendar.is_business_day(day) and self.opening_on(day) is not None

    def opening_on(self, day: date) -> Opening | None:
        if circular := self.circular_on(day):
            opens, closes = circular.opens, circular.closes
        else:
            opens, closes = (OPENS, CLOSES) if self.calendar.is_business_day(day) else (None, None)
        if opens is None or closes is None:
            return None
        last = day + timedelta(1) if closes == time.min else day
        return Opening(datetime.combine(day, opens, SAO_PAULO), datetime.combine(last, closes, SAO_PAULO))

    def coming_days(self, count: int = 14) -> list[Day]:
        return [
            Day(
                day,
                self.opening_on(day),
                self.is_business_day(day),
                self.calendar.holidays.get(day),
                self.circular_on(day),
            )
            for day in islice(_days_from(timezone.localdate()), count)
        ]

    def next_opening(self, now: datetime) -> Opening:
        """The opening under way, or else the next one."""
        openings = map(self.opening_on, _days_from(_local_day(now)))
        return next(opening for opening in openings if opening and now < opening.end)

    def require_open(self, now: datetime) -> None:
        opens = self.next_opening(now).start
        if now < opens:
            raise Conflict(
                "registry_closed",
                Phrase("The registry is closed. It next opens on %(opens)s, São Paulo time.", opens=opens),
            )

    def days_until(self, deadline: datetime, now: datetime) -> int:
        """The business days after today, up to the deadline's."""
        days = takewhile(lambda day: day <= _local_day(deadline), _days_from(_local_day(now) + timedelta(1)))
        return sum(map(self.is_business_day, days))

    def deadline(self, start: datetime, business_days: int) -> datetime:
        """The end of that many business days after the day of `start`."""
        following = filter(self.is_business_day, _days_from(_local_day(start) + timedelta(1)))
        return datetime.combine(next(islice(following, business_days - 1, None)), END_OF_DAY, SAO_PAULO)
