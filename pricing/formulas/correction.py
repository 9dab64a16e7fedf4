"""Correction of the principal: by a price index, TR, TJLP or the dollar."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise

from phrases import Phrase
from pricing.calendars import Calendar
from pricing.formulas.interest import bounded
from pricing.formulas.price_indexes import CORRECTION, PriceIndex
from pricing.rounding import power, trunc8
from pricing.series import month_of
from pricing.sources import Sources
from pricing.terms import Correction, Index
from pricing.terms.timetable import Timetable
from pricing.working import Working

_CORRECTED = Phrase("Corrected value")


def quarter_of(day: date) -> date:
    return month_of(day, -((day.month - 1) % 3))


class Corrector:
    def __init__(self, timetable: Timetable, sources: Sources) -> None:
        self.terms, self.timetable, self.sources = timetable.terms, timetable, sources

    def corrected(
        self, symbol: str, base: Decimal, since: date, until: date, calendar: Calendar, working: Working
    ) -> Decimal:
        """`VNa`. Annual correction is truncated into the value year by year."""
        if self.terms.correction == Correction.MONTHLY:
            stops = [since, until]
        else:
            stops = [since, *([day for day in self.timetable.annual_corrections if since < day <= until] or [until])]
        for number, (start, end) in enumerate(pairwise(stops), 1):
            k = str(number) if end != stops[-1] else ""
            factor = self.factor(start, end, calendar, working)
            base = working.step(f"VNa{k}", _CORRECTED, f"{symbol} × C", trunc8, base * factor)
            symbol = f"VNa{k}"
        return base

    def factor(self, since: date, until: date, calendar: Calendar, working: Working, k: str = "") -> Decimal:
        """`C`, with `k` after its symbol."""
        index = self.terms.index
        if index.is_price_index:
            if self.terms.correction != Correction.MONTHLY:
                since, until = self._last_correction(since), self._last_correction(until)
            return bounded(PriceIndex(self.timetable, self.sources[index], calendar, working, k).factor(since, until))
        if index == Index.USD:
            return self._dollar(since, until, calendar, working, k)
        terms = self._tr(since, until, calendar, working) if index == Index.TR else self._tjlp(since, until, working)
        product = Decimal(1)
        for term in terms:
            product = trunc8(bounded(product * term))
        return working.step(f"C{k}", Phrase("Correction factor, truncated at each product"), "∏ Ck", trunc8, product)

    def _last_correction(self, day: date) -> date:
        return max((each for each in self.timetable.annual_corrections if each <= day), default=self.terms.start)

    def _dollar(self, since: date, until: date, calendar: Calendar, working: Working, k: str) -> Decimal:
        days = calendar.before(since), calendar.before(until)
        if days[0] == days[1]:
            return working.given(f"C{k}", CORRECTION, 1)
        first, last = (
            working.given(symbol, Phrase("PTAX sell rate of %(date)s", date=day), self.sources[Index.USD].on(day))
            for symbol, day in zip(("US0", "USn"), days, strict=True)
        )
        return working.step(f"C{k}", CORRECTION, "USn / US0", trunc8, last / first)

    def _tr(self, start: date, until: date, calendar: Calendar, working: Working) -> Iterator[Decimal]:
        base_dates, number = self.timetable.anniversaries, 0
        while start < until:
            end = base_dates.shift(start, 1)
            if elapsed := calendar.count(start, min(end, until)):
                # A base date that moved to the 1st takes the shorter period published for that day.
                period = self.sources[Index.TR].period(start, end if start in base_dates else None)
                total, number = calendar.count(start, period.end), number + 1
                label = Phrase("TR from %(start)s to %(end)s, in percent", start=start, end=period.end)
                rate = working.given(f"TR{number}", label, period.rate)
                label = Phrase("Business days from %(start)s to %(end)s", start=start, end=min(end, until))
                yield self._term(f"TR{number}", rate, number, elapsed, total, label, working)
            start = end

    def _tjlp(self, start: date, until: date, working: Working) -> Iterator[Decimal]:
        source, number = self.sources[Index.TJLP], 0
        while start < until:
            quarter, number = quarter_of(start), number + 1
            end = min(month_of(quarter, 3), until)
            # The rate is the quarter's, whichever of its months the series has it for.
            month = quarter if quarter in source.series.rates else month_of(start)
            rate = working.given(
                f"TJLP{number}", Phrase("TJLP from %(date)s, in percent a year", date=quarter), source.on(month)
            )
            label = Phrase("Calendar days from %(start)s to %(end)s", start=start, end=end)
            yield self._term(f"TJLP{number}", rate, number, (end - start).days, 360, label, working)
            start = end

    @staticmethod
    def _term(
        symbol: str, rate: Decimal, number: int, days: int, total: int, about: Phrase, working: Working
    ) -> Decimal:
        label, formula = Phrase("Factor for: %(days)s", days=about), f"(1 + {symbol} / 100) ^ ({days} / {total})"
        return working.step(f"C{number}", label, formula, trunc8, power(1 + rate / 100, Decimal(days) / total))
