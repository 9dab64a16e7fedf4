"""The interest factors, written as the formula books print them."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal, localcontext
from functools import lru_cache
from typing import NamedTuple

from phrases import Phrase
from pricing.calendars import Calendar
from pricing.methodologies import Rules
from pricing.rounding import WORKING_PRECISION, Rounding, power, round9, trunc9, unrounded
from pricing.series import Series
from pricing.sources import Source
from pricing.terms import DayCount, Terms
from pricing.terms.anniversaries import Anniversaries
from pricing.working import DailyRate, Working


class Stretch(NamedTuple):
    """A time at one rate: a period of interest, or one step of it."""

    start: date
    #: Where the whole of it ends.
    reach: date
    percentage: Decimal
    rate: Decimal
    anniversaries: Anniversaries | None = None
    #: A step's number, which follows each of its symbols in the working.
    mark: str = ""

    @classmethod
    def whole(cls, terms: Terms) -> "Stretch":
        return cls(terms.start, terms.maturity_date, terms.percentage, terms.rate)


def count_days(symbol: str, start: date, end: date, calendar: Calendar | None, working: Working) -> Decimal:
    """Business days; with no calendar, calendar days."""
    if calendar:
        about = Phrase("Business days from %(start)s to %(end)s", start=start, end=end)
        return working.given(symbol, about, calendar.count(start, end))
    return working.given(
        symbol, Phrase("Calendar days from %(start)s to %(end)s", start=start, end=end), (end - start).days
    )


def fixed_factor(
    terms: Terms, end: date, calendar: Calendar, working: Working, stretch: Stretch | None = None
) -> Decimal:
    """The factor of the fixed rate, or of the spread, to `end`: from the start of `stretch`, or else from issue."""
    stretch = stretch or Stretch.whole(terms)
    rules, count, k = terms.methodology.rules, terms.day_count, stretch.mark
    if terms.is_floating:
        rate_label, label = Phrase("Spread, in percent a year"), Phrase("Spread factor")
    else:
        rate_label, label = Phrase("Fixed rate, in percent a year"), Phrase("Interest factor")
    rate = working.given(f"i{k}", rate_label, stretch.rate)
    base, counted = 1 + rate / 100, calendar if count.counts_business_days else None
    if count.counts_months:
        return _in_months(count, stretch, end, counted, label, working)

    elapsed = count_days(f"dp{k}", stretch.start, end, counted, working)
    if count == DayCount.LINEAR_360:
        return working.step("FJ", label, "1 + i × dp / 36000", round9, 1 + rate * elapsed / 36000)
    if not rules.nests_fixed_factor:
        rounding = rules.step_exponent if k else rules.fixed_exponent
        years = working.step(f"t{k}", Phrase("Years elapsed"), f"dp{k} / {count.year}", rounding, elapsed / count.year)
        return working.step(f"FJ{k}", label, f"(1 + i{k} / 100) ^ t{k}", rules.fixed_factor, power(base, years))

    total = count_days(f"dt{k}", stretch.start, stretch.reach, counted, working)
    whole = _whole(base, f"i{k}", f"dt{k} / {count.year}", total / count.year, k, working)
    return _share(whole, elapsed, total, k, label, working)


def _whole(base: Decimal, rate: str, formula: str, years: Decimal, k: str, working: Working) -> Decimal:
    years = working.step(f"T{k}", Phrase("Whole term, in years"), formula, trunc9, years)
    return working.step(
        f"FT{k}", Phrase("Factor for the term"), f"(1 + {rate} / 100) ^ T{k}", round9, power(base, years)
    )


def _share(whole: Decimal, elapsed: Decimal, total: Decimal, k: str, label: Phrase, working: Working) -> Decimal:
    # A term that spans only closed days has no business day to share out.
    share = elapsed / total if total else Decimal(0)
    share = working.step(f"t{k}", Phrase("Share of the term elapsed"), f"dp{k} / dt{k}", trunc9, share)
    return working.step(f"FJ{k}", label, f"FT{k} ^ t{k}", round9, power(whole, share))


def _in_months(
    count: DayCount, stretch: Stretch, end: date, calendar: Calendar | None, label: Phrase, working: Working
) -> Decimal:
    """Standard months. A start that is no anniversary takes its broken first month pro rata."""
    anniversaries = stretch.anniversaries or Anniversaries(stretch.reach.day)

    def part(k: str, first: date, last: date, start: date, about: Phrase) -> Decimal:
        whole_months = Phrase("Months from %(start)s to %(end)s", start=first, end=last)
        months = working.given(f"m{k}", whole_months, anniversaries.months(first, last))
        elapsed = count_days(f"dp{k}", start, min(end, last), calendar, working)
        total = count_days(f"dt{k}", first, last, calendar, working)
        formula, years = f"m{k} × {count.month} / {count.year}", months * count.month / count.year
        return _share(
            _whole(1 + stretch.rate / 100, "i", formula, years, k, working), elapsed, total, k, about, working
        )

    if stretch.start in anniversaries:
        return part("", stretch.start, stretch.reach, stretch.start, label)
    first = anniversaries.shift(stretch.start, 1)
    broken = part(
        "0", anniversaries.last(stretch.start), first, stretch.start, Phrase("Factor of the broken first month")
    )
    if end <= first:
        return working.step("FJ", label, "FJ0", round9, broken)
    rest = part("1", first, stretch.reach, first, Phrase("Factor of the whole months"))
    return working.step("FJ", label, "FJ0 × FJ1", round9, broken * rest)


def accrual_days(terms: Terms, end: date, calendar: Calendar, start: date | None = None) -> list[date]:
    """The days whose rates have accrued by `end`, since `start` or else since issue."""
    start = start or terms.start
    if end <= start:
        return []
    return calendar.days(calendar.before(start) if terms.methodology.rules.starts_a_day_early else start, end)


def accrue(
    series: Series | Source, days: Iterable[date], percentage: Decimal, rules: Rules, accumulated: Decimal = Decimal(1)
) -> Iterator[DailyRate]:
    for day in days:
        annual = series.on(day)
        daily, factor = daily_factor(annual, percentage, rules)
        accumulated = rules.daily_product(accumulated * factor)
        yield DailyRate(day, annual, daily, factor, accumulated)


def daily_factor(annual: Decimal, percentage: Decimal, rules: Rules) -> tuple[Decimal, Decimal]:
    """The daily rate, and its factor."""
    daily = _daily_rate(annual, rules.daily_exponent, rules.daily_rate)
    return daily, rules.daily_product(1 + daily * percentage / 100)


@lru_cache(maxsize=8192)
def _daily_rate(annual: Decimal, exponent: Rounding, rounding: Rounding) -> Decimal:
    with localcontext(WORKING_PRECISION):
        return rounding((1 + annual / 100) ** exponent(Decimal(1) / 252) - 1)


def floating_factor(terms: Terms, working: Working, stretch: Stretch | None = None) -> Decimal:
    """The product of the daily factors in `working.days`: of a step, those since it began."""
    stretch, name = stretch or Stretch.whole(terms), terms.index.value
    k = stretch.mark
    days = [day for day in working.days if day.date >= stretch.start] if k else working.days
    working.given(f"p{k}", Phrase("Percentage of %(series)s", series=name), stretch.percentage)
    if days:
        about = Phrase("Daily rates, from %(first)s to %(last)s", first=days[0].date, last=days[-1].date)
    else:
        about = Phrase("Daily rates")
    working.given(f"n{k}", about, len(days))
    return working.step(
        f"F{name}{k}",
        Phrase("%(series)s factor", series=name),
        f"∏ (1 + TDk × p{k} / 100)",
        terms.methodology.rules.floating_factor,
        days[-1].accumulated if days else Decimal(1),
    )


def daily_formula(terms: Terms) -> str:
    rules = terms.methodology.rules
    index = next(
        (curve.index for curve in terms.curves if curve.index.is_floating and not terms.is_floating), terms.index
    )
    exponent = "(1 / 252)" if rules.daily_exponent == unrounded else f"{rules.daily_exponent.name}(1 / 252)"
    return f"TDk = (1 + {index.value}k / 100) ^ {exponent} − 1"
