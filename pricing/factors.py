"""The interest factors, written as the formula books print them."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal, localcontext
from functools import lru_cache

from phrases import Phrase
from pricing.calendars import Calendar
from pricing.methodologies import Rules
from pricing.rounding import WORKING_PRECISION, Rounding, unrounded
from pricing.series import Series
from pricing.terms import Terms
from pricing.working import DailyRate, Working


def fixed_factor(terms: Terms, end: date, calendar: Calendar, working: Working) -> Decimal:
    """The factor of the fixed rate, or of the spread, from issue to `end`."""
    rules, count, year = terms.methodology.rules, terms.day_count, terms.day_count.year
    if terms.is_floating:
        rate_label, label = Phrase("Spread, in percent a year"), Phrase("Spread factor")
    else:
        rate_label, label = Phrase("Fixed rate, in percent a year"), Phrase("Interest factor")

    def days_until(symbol: str, day: date) -> Decimal:
        if count.counts_business_days:
            about = Phrase("Business days from %(start)s to %(end)s", start=terms.issue_date, end=day)
        else:
            about = Phrase("Calendar days from %(start)s to %(end)s", start=terms.issue_date, end=day)
        return working.given(symbol, about, count.days(terms.issue_date, day, calendar))

    base = 1 + working.given("i", rate_label, terms.rate) / 100
    elapsed = days_until("dp", end)
    if not rules.nests_fixed_factor:
        years = working.step("t", Phrase("Years elapsed"), f"dp / {year}", rules.fixed_exponent, elapsed / year)
        return working.step("FJ", label, "(1 + i / 100) ^ t", rules.fixed_factor, base**years)

    total = days_until("dt", terms.maturity_date)
    years = working.step("T", Phrase("Whole term, in years"), f"dt / {year}", rules.fixed_exponent, total / year)
    whole = working.step("FT", Phrase("Factor for the term"), "(1 + i / 100) ^ T", rules.fixed_factor, base**years)
    # A term that spans only closed days has no business day to share out.
    share = elapsed / total if total else Decimal(0)
    share = working.step("t", Phrase("Share of the term elapsed"), "dp / dt", rules.fixed_exponent, share)
    return working.step("FJ", label, "FT ^ t", rules.fixed_factor, whole**share)


def accrual_days(terms: Terms, end: date, calendar: Calendar) -> list[date]:
    """The days whose rates have accrued by `end`."""
    if end <= terms.issue_date:
        return []
    early = terms.methodology.rules.starts_a_day_early
    return calendar.days(calendar.before(terms.issue_date) if early else terms.issue_date, end)


def accrue(series: Series, days: Iterable[date], percentage: Decimal, rules: Rules) -> Iterator[DailyRate]:
    accumulated = Decimal(1)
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


def floating_factor(terms: Terms, working: Working) -> Decimal:
    """The product of the daily factors in `working.days`."""
    rules, days, name = terms.methodology.rules, working.days, terms.index.value
    working.given("p", Phrase("Percentage of %(series)s", series=name), terms.percentage)
    if days:
        about = Phrase("Daily rates, from %(first)s to %(last)s", first=days[0].date, last=days[-1].date)
    else:
        about = Phrase("Daily rates")
    working.given("n", about, len(days))
    return working.step(
        f"F{name}",
        Phrase("%(series)s factor", series=name),
        "∏ (1 + TDk × p / 100)",
        rules.floating_factor,
        days[-1].accumulated if days else Decimal(1),
    )


def daily_formula(terms: Terms) -> str:
    rules = terms.methodology.rules
    exponent = "(1 / 252)" if rules.daily_exponent == unrounded else f"{rules.daily_exponent.name}(1 / 252)"
    return f"TDk = (1 + {terms.index.value}k / 100) ^ {exponent} − 1"
