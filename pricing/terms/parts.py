"""The terms that are more than one figure."""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from phrases import Phrase
from pricing.terms.codes import Correction, DayCount, Index, IndexMonth, MonthDay, ProRata


@dataclass(frozen=True)
class Every:
    """A period between payments, written `6M`, `30D` or `21DU`."""

    count: int
    #: Months, calendar days or business days.
    unit: Literal["M", "D", "DU"] = "M"

    def __str__(self) -> str:
        return f"{self.count}{self.unit}"

    @property
    def label(self) -> Phrase:
        if self.count == 1:
            return {"M": Phrase("every month"), "D": Phrase("every day"), "DU": Phrase("every business day")}[self.unit]
        return {
            "M": Phrase("every %(count)s months", count=self.count),
            "D": Phrase("every %(count)s days", count=self.count),
            "DU": Phrase("every %(count)s business days", count=self.count),
        }[self.unit]


@dataclass(frozen=True, kw_only=True)
class Instalment:
    """A row of an amortisation table. It has a date only where the dates are not regular."""

    date: datetime.date | None = None
    percentage: Decimal
    #: Whether the interest on this part waits for the next payment of interest.
    defers_interest: bool = False


@dataclass(frozen=True, kw_only=True)
class RateStep:
    """From `start` on. What it leaves out stays as it was."""

    start: datetime.date
    percentage: Decimal | None = None
    rate: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Curve:
    """A remuneration that competes with the asset's own. Where one of its last three is empty, the asset's applies."""

    index: Index
    percentage: Decimal = Decimal(100)
    rate: Decimal = Decimal(0)
    day_count: DayCount
    correction: Correction = Correction.MONTHLY
    pro_rata: ProRata | None = None
    index_month: IndexMonth | None = None
    month_day: MonthDay | None = None
