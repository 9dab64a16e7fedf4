"""What falls due, and when. It needs no market."""

from __future__ import annotations

import datetime
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import count, pairwise
from typing import TYPE_CHECKING, NamedTuple

from phrases import Phrase
from pricing.calendars import national
from pricing.methodologies import Methodology
from pricing.rounding import WORKING_PRECISION, trunc4
from pricing.terms.anniversaries import LAST, Anniversaries, credit_day, is_month_end
from pricing.terms.codes import Correction, Index, Labelled, Payment
from pricing.terms.parts import Every, Instalment

if TYPE_CHECKING:
    from pricing.terms.model import Terms


class EventKind(Labelled):
    INCORPORATION = "incorporation", Phrase("Incorporation of interest")
    INTEREST = "interest", Phrase("Interest")
    INTEREST_ON_AMORTISATION = "interest_on_amortisation", Phrase("Interest on the amortised part")
    AMORTISATION = "amortisation", Phrase("Amortisation")
    REDEMPTION = "redemption", Phrase("Redemption")


@dataclass(frozen=True)
class Due:
    """All that is scheduled for one date."""

    date: datetime.date
    kinds: tuple[EventKind, ...]
    #: The row of the amortisation table, if the date has one.
    instalment: Instalment | None = None

    @property
    def paid_on(self) -> datetime.date:
        return national().shift(self.date, 0)

    @property
    def repays(self) -> bool:
        return EventKind.AMORTISATION in self.kinds or EventKind.REDEMPTION in self.kinds

    @property
    def label(self) -> str:
        return " + ".join(str(kind.label) for kind in self.kinds)


class Period(NamedTuple):
    """Of interest: it includes its first day and not its last."""

    start: date
    end: date
    #: Where it would have ended had maturity not cut it short.
    reach: date


class Cycle(NamedTuple):
    """Dates at a regular period."""

    first: date
    every: Every
    anniversaries: Anniversaries

    def at(self, turns: int) -> date:
        length = turns * self.every.count
        if not turns:
            return self.first
        if self.every.unit == "M":
            return self.anniversaries.shift(self.first, length)
        return self.first + timedelta(length) if self.every.unit == "D" else national().shift(self.first, length)

    def through(self, end: date) -> Iterator[date]:
        """Up to the first date that is not before `end`."""
        for turn in count():
            yield (day := self.at(turn))
            if day >= end:
                return


class Timetable:
    def __init__(self, terms: Terms) -> None:
        self.terms = terms

    @property
    def follows_index(self) -> bool:
        """Whether the index sets the day of the month."""
        return self.terms.index == Index.TR or self.terms.is_corrected_monthly

    @property
    def reference(self) -> date:
        """The date whose day of the month is the asset's anniversary."""
        terms = self.terms
        if self.follows_index and not terms.is_perpetual:
            return terms.maturity_date
        if terms.payment.has_interest_dates and terms.first_payment:
            return terms.first_payment
        return next(iter(self._given_dates), terms.maturity_date)

    @property
    def _given_dates(self) -> list[date]:
        terms = self.terms
        # A credit note's amortisations can fall on any day, and do not set its anniversary (CCB book, §3 and §5.5).
        rows = () if terms.kind.is_credit and not self.follows_index else terms.amortisations
        return [*terms.interest_dates, *(row.date for row in rows if row.date)]

    @cached_property
    def anniversaries(self) -> Anniversaries:
        terms, maturity = self.terms, self.terms.maturity_date
        if terms.index == Index.TR:
            return Anniversaries(self.reference.day, spills=True)
        if not terms.kind.is_credit or (self._given_dates and not terms.first_payment):
            return Anniversaries(terms.month_day.day if terms.month_day else self.reference.day)
        if not (first := terms.first_payment):
            return Anniversaries(credit_day(maturity, terms.start))
        # A day that the maturity's month, or the first payment's, lacks still matches.
        candidates = (Anniversaries(credit_day(first, maturity)), Anniversaries(maturity.day))
        shared = (each for each in candidates if first in each and maturity in each)
        return next(shared, Anniversaries(self.reference.day))

    @cached_property
    def index_anniversaries(self) -> Anniversaries:
        """Those of the correction, which differ from those of interest when it is annual."""
        start, maturity = self.terms.start, self.terms.maturity_date
        if self.terms.correction == Correction.ANNUAL_FROM_ISSUE:
            return Anniversaries(start.day)
        if self.terms.correction == Correction.ANNUAL_FROM_MATURITY:
            return Anniversaries(LAST if is_month_end(start) and is_month_end(maturity) else maturity.day)
        return self.anniversaries

    @cached_property
    def years(self) -> list[date]:
        """The annual anniversaries after the start, up to maturity."""
        terms, anniversaries = self.terms, self.index_anniversaries
        first, last = anniversaries.number(terms.start), anniversaries.number(terms.maturity_date)
        base = first if terms.correction == Correction.ANNUAL_FROM_ISSUE else last
        return [anniversaries.of(number) for number in range(first + 1, last + 1) if (number - base) % 12 == 0]

    @property
    def first_whole_year(self) -> date:
        """When a whole year has first been corrected, or else maturity."""
        whole = (day for day in self.years if self.index_anniversaries.shift(day, -12) >= self.terms.start)
        return next(whole, self.terms.maturity_date)

    @cached_property
    def annual_corrections(self) -> list[date]:
        """Under B3 an event before the first whole year is uncorrected (§2.4), so a short first year then waits."""
        if self.terms.methodology != Methodology.B3:
            return self.years
        short = [day for day in self.years[:1] if day < self.first_whole_year]
        waits = short and any(short[0] <= due.date < self.first_whole_year for due in self.dues)
        return self.years[1:] if waits else self.years

    def _cycle(self, first: date | None, every: Every | None) -> Cycle | None:
        if not (first and every):
            return None
        return Cycle(first, every, self.anniversaries if first in self.anniversaries else Anniversaries(first.day))

    @cached_property
    def interest_cycle(self) -> Cycle | None:
        terms = self.terms
        return self._cycle(terms.first_payment, terms.every) if terms.payment.has_interest_dates else None

    @cached_property
    def amortisation_cycle(self) -> Cycle | None:
        terms = self.terms
        if not terms.amortisation or terms.amortisation.is_dated:
            return None
        return self._cycle(terms.first_amortisation or terms.first_payment, terms.amortisation_every or terms.every)

    def _to_maturity(self, cycle: Cycle | None, given: list[date]) -> list[date]:
        maturity = self.terms.maturity_date
        return [*(day for day in (cycle.through(maturity) if cycle else given) if day < maturity), maturity]

    @cached_property
    def interest_dates(self) -> list[date]:
        """Maturity is always the last."""
        return self._to_maturity(self.interest_cycle, list(self.terms.interest_dates))

    @cached_property
    def amortisation_dates(self) -> list[date]:
        """Maturity is always the last."""
        if self.terms.payment == Payment.PRICE:
            return self.interest_dates
        return self._to_maturity(self.amortisation_cycle, [row.date for row in self.terms.amortisations if row.date])

    @cached_property
    def incorporation(self) -> date | None:
        """A Price table with grace incorporates one period before its first instalment, stated or not."""
        terms, cycle = self.terms, self.interest_cycle
        if terms.incorporation_date or terms.payment != Payment.PRICE or not cycle:
            return terms.incorporation_date
        before = cycle.at(-1)
        has_grace = national().count(terms.start, before) > 0 if cycle.every.unit == "DU" else before > terms.start
        return before if has_grace else None

    @cached_property
    def periods(self) -> list[Period]:
        ends = [*filter(None, [self.incorporation]), *self.interest_dates]
        *whole, (start, end) = pairwise([self.terms.start, *ends])
        if self.interest_cycle:
            reach = self.interest_cycle.at(len(self.interest_dates) - 1)
        elif self.terms.day_count.counts_months and end not in self.anniversaries:
            reach = self.anniversaries.shift(end, 1)
        else:
            reach = end
        return [*(Period(first, last, last) for first, last in whole), Period(start, end, reach)]

    def period(self, day: date) -> Period:
        """The one whose interest is owed on `day`. On the date of a payment, that is the period which ends."""
        return self.periods[bisect_left(self.periods, day, key=lambda period: period.end)]

    @cached_property
    def dues(self) -> list[Due]:
        terms, dates = self.terms, self.amortisation_dates
        equal = Instalment(percentage=trunc4(WORKING_PRECISION.divide(Decimal(100), len(dates))))
        rows = dict(zip(dates, terms.amortisations or [equal] * len(dates), strict=True))
        ends = {period.end for period in self.periods}
        days = sorted(ends | rows.keys())
        return [self._due(day, day in ends, rows.get(day)) for day in (days[:-1] if terms.is_perpetual else days)]

    @property
    def _pays_interest_at_maturity(self) -> bool:
        """CSD BR's P4 (§5.1.1). B3 pays the interest on each amortised part with that part."""
        return self.terms.payment == Payment.AMORTISED and self.terms.methodology == Methodology.CSDBR

    def _due(self, day: date, ends_period: bool, row: Instalment | None) -> Due:
        terms, kinds = self.terms, []
        matures = day == terms.maturity_date
        if day == self.incorporation or (terms.payment == Payment.INCORPORATED and not matures):
            kinds.append(EventKind.INCORPORATION)
        elif not terms.payment.bears_interest or terms.payment in (Payment.SIMPLIFIED, Payment.REPO):
            pass
        elif ends_period:
            kinds.append(EventKind.INTEREST)
        elif row and not (row.defers_interest or self._pays_interest_at_maturity):
            kinds.append(EventKind.INTEREST_ON_AMORTISATION)
        if row:
            kinds.append(EventKind.REDEMPTION if matures else EventKind.AMORTISATION)
        return Due(day, tuple(kinds), row if terms.payment.amortises else None)


def schedule(terms: Terms, until: date = date.max) -> list[Due]:
    """Every date on which something falls due, in order. For an asset that never matures, give `until`."""
    return [due for due in Timetable(terms).dues if due.date <= until]
