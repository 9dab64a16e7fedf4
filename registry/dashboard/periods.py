"""The days that a dashboard covers, and the steps in which a chart shows them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

from django.db.models import DateField, Q
from django.db.models.functions import Trunc
from django.utils import timezone

from phrases import Phrase, formats
from registry.billing import months
from registry.valuations.snapshot import end_of, start_of

DEFAULT_DAYS = 90
#: The finest step that a period of up to so many days is drawn in. Beyond them, years.
_STEPS = ((45, "day"), (200, "week"), (1100, "month"))
_STEP_NAMES = {
    "day": Phrase("By day"),
    "week": Phrase("By week"),
    "month": Phrase("By month"),
    "year": Phrase("By year"),
}


@dataclass(frozen=True)
class Period:
    """From the first day to the last, in São Paulo."""

    since: date
    until: date

    @classmethod
    def of_days(cls, days: int, until: date | None = None) -> Self:
        last = until or timezone.localdate()
        return cls(last - timedelta(days - 1), last)

    def __str__(self) -> str:
        return " – ".join(map(formats.day, sorted({self.since, self.until})))

    def covering(self, column: str) -> Q:
        """By instants, and not by the column's date, so that an index can serve."""
        return Q(**{f"{column}__gte": start_of(self.since), f"{column}__lt": end_of(self.until)})

    @property
    def step(self) -> str:
        return next((step for days, step in _STEPS if (self.until - self.since).days < days), "year")

    @property
    def step_name(self) -> Phrase:
        return _STEP_NAMES[self.step]

    def step_of(self, column: str) -> Trunc:
        """The calendar's first day of the step, which for the first step can be before the period."""
        return Trunc(column, self.step, output_field=DateField())

    def steps(self) -> Iterator["Period"]:
        """The first and the last are cut to the period."""
        first = self.since
        while first <= self.until:
            ends = {
                "day": first,
                "week": first + timedelta(6 - first.weekday()),
                "month": months.last_day(first),
                "year": date(first.year, 12, 31),
            }
            last = min(ends[self.step], self.until)
            yield Period(first, last)
            first = last + timedelta(1)

    def tick(self, step: "Period") -> str:
        """A step's short name, for an axis."""
        if self.step in ("month", "year"):
            return months.label(step.since) if self.step == "month" else str(step.since.year)
        return formats.day(step.since).replace(str(step.since.year), "").strip("/-")


def shortcuts() -> list[tuple[Phrase, Period]]:
    today, month = timezone.localdate(), months.current()
    last_month = months.preceding(month)
    return [
        (Phrase("Today"), Period.of_days(1)),
        *((Phrase("%(count)s days", count=days), Period.of_days(days)) for days in (7, 30, DEFAULT_DAYS)),
        (Phrase("This month"), Period(month, today)),
        (Phrase("Last month"), Period(last_month, months.last_day(last_month))),
        (Phrase("12 months"), Period(months.following(month.replace(year=month.year - 1)), today)),
    ]
