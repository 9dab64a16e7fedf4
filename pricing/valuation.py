"""What an asset is worth on a date: a pure function of its terms, the date and the series."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext

from phrases import Phrase, Problem
from pricing.calendars import Calendar, national
from pricing.factors import accrual_days, accrue, fixed_factor, floating_factor
from pricing.rounding import WORKING_PRECISION, settle, trunc2, trunc8
from pricing.series import Market, Series
from pricing.terms import Terms
from pricing.working import DailyRate, Working

#: Past this, the working precision no longer vouches for the last place.
MAX_FACTOR = 10**20


@dataclass(frozen=True)
class Valuation:
    terms: Terms
    date: date
    unit_price: Decimal
    value: Decimal
    working: Working
    #: Whether the figure rests on a simulated series.
    simulated: bool

    @property
    def interest(self) -> Decimal:
        return self.value - trunc2(self.terms.issue_value)


def value(terms: Terms, on: date, market: Market, calendar: Calendar | None = None) -> Valuation:
    """Raises `MissingRate` for the first day that the series lacks. After maturity, the value stays as it was then.

    `calendar` is for asking what another one would give.
    """
    return curve(terms, [on], market, calendar)[0]


def curve(terms: Terms, dates: Sequence[date], market: Market, calendar: Calendar | None = None) -> list[Valuation]:
    """The value on each of several dates, going through the daily rates once."""
    if min(dates) < terms.issue_date:
        raise Problem(
            "before_issue", Phrase("The asset has no value before its issue date, %(date)s.", date=terms.issue_date)
        )
    series = _series(terms, market)
    with localcontext(WORKING_PRECISION):
        days = list(
            accrue(series, _days_needed(terms, max(dates), calendar), terms.percentage, terms.methodology.rules)
        )
        return [_value(terms, on, days, calendar, simulated=series.simulated) for on in dates]


def latest_date(terms: Terms, today: date, market: Market) -> date:
    """The latest date, up to `today`, that the series can value. The issue date needs no rate."""
    rates = _series(terms, market).rates
    first_missing = next((day for day in _days_needed(terms, today) if day not in rates), today)
    return max(first_missing, terms.issue_date)


def _series(terms: Terms, market: Market) -> Series:
    return (market.get(terms.index) if terms.is_floating else None) or Series(terms.index.value, {})


def _days_needed(terms: Terms, on: date, calendar: Calendar | None = None) -> list[date]:
    end = min(on, terms.maturity_date)
    return accrual_days(terms, end, calendar or national(known_on=end)) if terms.is_floating else []


def _value(terms: Terms, on: date, days: list[DailyRate], calendar: Calendar | None, *, simulated: bool) -> Valuation:
    end = min(on, terms.maturity_date)
    accrued = bisect_left(days, end, key=lambda day: day.date) if end > terms.issue_date else 0
    working = Working(days=days[:accrued])
    face = working.given("VN", Phrase("Face value"), terms.face_value)
    symbol, factor = _factor(terms, end, calendar or national(known_on=end), working)
    if factor >= MAX_FACTOR:
        raise Problem("value_too_large", Phrase("The value is too large to compute exactly. Check the rate."))
    interest = working.step(
        "J", Phrase("Interest on one unit"), f"VN × ({symbol} − 1)", trunc8, face * (settle(factor) - 1)
    )
    unit_price = working.step("PU", Phrase("Unit price"), "VN + J", trunc8, face + interest)
    quantity = working.given("Q", Phrase("Quantity"), terms.quantity)
    total = working.step("V", Phrase("Value"), "PU × Q", trunc2, unit_price * quantity)
    return Valuation(terms, on, unit_price, total, working, simulated)


def _factor(terms: Terms, end: date, calendar: Calendar, working: Working) -> tuple[str, Decimal]:
    """The whole interest factor, and its symbol in the working."""
    if not terms.is_floating:
        return "FJ", fixed_factor(terms, end, calendar, working)
    symbol, floating = f"F{terms.index.value}", floating_factor(terms, working)
    if not terms.rate:
        return symbol, floating
    spread = fixed_factor(terms, end, calendar, working)
    rounding = terms.methodology.rules.floating_times_spread
    return "F", working.step("F", Phrase("Interest factor"), f"{symbol} × FJ", rounding, floating * spread)
