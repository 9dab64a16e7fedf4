"""Correction by a price index."""

from datetime import date
from decimal import Decimal

from phrases import Phrase
from pricing.calendars import Calendar
from pricing.factors import count_days
from pricing.rounding import power, trunc8, trunc9
from pricing.series import month_of
from pricing.sources import Source
from pricing.terms import Index, IndexMonth, ProRata
from pricing.terms.anniversaries import Anniversaries
from pricing.terms.timetable import Timetable
from pricing.working import Working

CORRECTION = Phrase("Correction factor")
_FIRSTS = Anniversaries(1)
#: From this day on, the number of the month before is sure to be out.
_PUBLISHED_BY = 15


def lag(timetable: Timetable, since: date | None = None) -> int:
    """How many months before an anniversary its index number is. `since` asks for that of the base."""
    terms = timetable.terms
    if terms.index_month == IndexMonth.LAGGED:
        return 2
    if terms.index_month == IndexMonth.LAST_AVAILABLE and since == terms.start:
        return 1
    is_early = terms.index == Index.IGPM or (terms.index == Index.IPCA and terms.methodology.rules.corrects_daily)
    return 1 if is_early or timetable.index_anniversaries.day >= _PUBLISHED_BY else 2


def first_month(timetable: Timetable) -> date:
    start = timetable.terms.start
    return month_of(timetable.index_anniversaries.last(start), -lag(timetable, start))


class PriceIndex:
    """One factor's working. `k` follows its symbols, to tell it from others in the same working."""

    def __init__(self, timetable: Timetable, source: Source, calendar: Calendar, working: Working, k: str) -> None:
        self.timetable, self.terms, self.anniversaries = timetable, timetable.terms, timetable.index_anniversaries
        self.source, self.calendar, self.working, self.k = source, calendar, working, k
        self.rules = self.terms.methodology.rules

    def factor(self, since: date, until: date) -> Decimal:
        terms, working, k = self.terms, self.working, self.k
        last = max(self.anniversaries.last(until), since)
        if self.rules.corrects_daily and terms.is_corrected_monthly and last < until:
            return self._daily(since, last, until)
        if terms.percentage == 100:
            return self._at_anniversary(f"C{k}", since, until)
        whole = self._at_anniversary(f"CI{k}", since, until)
        share = working.given("p", Phrase("Percentage of %(series)s", series=terms.index.value), terms.percentage)
        return working.step(f"C{k}", CORRECTION, f"(CI{k} − 1) × p / 100 + 1", trunc8, (whole - 1) * share / 100 + 1)

    def _at_anniversary(self, symbol: str, since: date, until: date) -> Decimal:
        working = self.working
        opening, closing = self.anniversaries.number(since), self.anniversaries.number(until)
        base, month = opening - lag(self.timetable, since), closing - lag(self.timetable)
        if month <= base:
            return working.given(symbol, Phrase("Correction factor: no month has closed"), 1)
        if since in self.anniversaries:
            first = self._number("NI0", base)
            return working.step(symbol, CORRECTION, "NIn / NI0", trunc8, self._number("NIn", month) / first)
        first, second = self._number("NI0", base), self._number("NI1", base + 1)
        broken = self._pro_rata("0", "NI1 / NI0", second / first, since, self.anniversaries.of(opening + 1))
        rest = working.step(
            "C1", Phrase("Change in the whole months"), "NIn / NI1", trunc8, self._number("NIn", month) / second
        )
        return working.step(symbol, CORRECTION, "C0 × C1", trunc8, broken * rest)

    def _daily(self, since: date, last: date, until: date) -> Decimal:
        """CSD BR's: the factor at the last anniversary, times the next change pro rata."""
        closed = self._at_anniversary(f"CA{self.k}", since, until)
        month = self.anniversaries.number(until) - lag(self.timetable)
        first, second = self._number("NIa", month), self._number("NIb", month + 1)
        running = self._pro_rata("d", "NIb / NIa", second / first, last, until)
        return self.working.step(f"C{self.k}", CORRECTION, f"CA{self.k} × Cd", trunc8, closed * running)

    def _pro_rata(self, k: str, formula: str, change: Decimal, start: date, end: date) -> Decimal:
        terms, working, anniversaries = self.terms, self.working, self.anniversaries
        in_business_days = (
            terms.pro_rata == ProRata.BUSINESS if terms.pro_rata else terms.day_count.counts_business_days
        )
        # The choice is for a broken first month. A whole one runs by business days.
        calendar = self.calendar if in_business_days or start in anniversaries else None
        change = working.step(f"R{k}", Phrase("Change in the month"), formula, self.rules.monthly_change, change)
        elapsed = count_days(f"np{k}", start, end, calendar, working)
        total = count_days(f"nt{k}", anniversaries.last(start), anniversaries.shift(start, 1), calendar, working)
        share = working.step(f"s{k}", Phrase("Share of the month"), f"np{k} / nt{k}", trunc9, elapsed / total)
        return working.step(f"C{k}", Phrase("Change, pro rata"), f"R{k} ^ s{k}", trunc8, power(change, share))

    def _number(self, symbol: str, number: int) -> Decimal:
        month, source = _FIRSTS.of(number), self.source
        figure = source.awaited(month) if self.rules.corrects_daily else source.on(month)
        name, when = self.terms.index.label, f"{month:%m/%Y}"
        if month in source.series.rates:
            label = Phrase("%(series)s of %(month)s", series=name, month=when)
        else:
            label = Phrase("%(series)s of %(month)s, projected", series=name, month=when)
        return self.working.given(symbol, label, figure)
