"""§4.3: the factors by which a leg earns interest over one period."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from itertools import count, pairwise, takewhile

from phrases import Phrase
from pricing.derivatives.codes import FLOATING, Basis, Curve
from pricing.derivatives.new_york import new_york
from pricing.derivatives.sheet import Misprint, Sheet, lagged
from pricing.derivatives.swaps import Leg, on_day
from pricing.factors import accrue
from pricing.methodologies import Methodology
from pricing.rounding import Rounding, round8, round9, unrounded

round14 = Rounding("round14", 14, ROUND_HALF_UP)

# Chapter 5 rounds the daily rate and its exponent. Chapter 4 does not.
_RULES = replace(Methodology.CSDBR.rules, daily_exponent=unrounded, daily_rate=unrounded)


def factors(sheet: Sheet, leg: Leg, start: date, end: date) -> dict[str, Decimal]:
    """By their symbols in the working."""
    if leg.index is Curve.LIBOR:
        return {"FJ": _libor(sheet, leg, start, end)}
    if leg.index is Curve.SOFR:
        return {"FJ": _sofr(sheet, leg, start, end)}
    found = {}
    if leg.index in FLOATING:
        found["JF"] = _floating(sheet, leg, start, end)
    elif leg.index is Curve.TERM_SOFR:
        found["FR"] = _term_sofr(sheet, leg, start, end)
    if leg.rate:
        found["FJ"] = _fixed(sheet, leg, start, end)
    return found


def calendar_days(sheet: Sheet, symbol: str, start: date, end: date) -> Decimal:
    label = Phrase("Calendar days from %(start)s to %(end)s", start=start, end=end)
    return sheet.given(symbol, label, (end - start).days)


def business_days(sheet: Sheet, symbol: str, start: date, end: date) -> Decimal:
    label = Phrase("Business days from %(start)s to %(end)s", start=start, end=end)
    return sheet.given(symbol, label, sheet.calendar.count(start, end))


def percentage(sheet: Sheet, leg: Leg) -> Decimal:
    return sheet.given("p", Phrase("Percentage of %(series)s", series=leg.name), leg.percentage) / 100


def _rate(sheet: Sheet, leg: Leg) -> Decimal:
    return sheet.given("i", Phrase("Rate, in percent a year"), leg.rate)


def _fixed(sheet: Sheet, leg: Leg, start: date, end: date) -> Decimal:
    """Table 3. Counting business days up to a closed day is counting them up to its settlement, as the book asks."""
    rate = _rate(sheet, leg)
    match leg.basis:
        case Basis.BUSINESS_252:
            days = business_days(sheet, "du", start, end)
            formula, factor = "(1 + i / 100) ^ (du / 252)", (1 + rate / 100) ** (days / 252)
        case Basis.CALENDAR_360:
            days = calendar_days(sheet, "dc", start, end)
            formula, factor = "(1 + i / 100) ^ (dc / 360)", (1 + rate / 100) ** (days / 360)
        case Basis.LINEAR_360:
            formula, factor = "1 + i × dc / 36000", 1 + rate * calendar_days(sheet, "dc", start, end) / 36000
        case Basis.THIRTY_360:
            first = min(start.day, 30)
            last = min(end.day, 30) if first == 30 else end.day
            label = Phrase("Days from %(start)s to %(end)s, in months of 30", start=start, end=end)
            days = sheet.given(
                "dc", label, 360 * (end.year - start.year) + 30 * (end.month - start.month) + last - first
            )
            formula, factor = "1 + i × dc / 36000", 1 + rate * days / 36000
    return sheet.step("FJ", Phrase("Interest factor"), formula, round9, factor)


def _floating(sheet: Sheet, leg: Leg, start: date, end: date) -> Decimal:
    series, due, known = (
        sheet.series(leg.name),
        sheet.calendar.days(start, end),
        sheet.kept(leg.name, start, leg.percentage),
    )
    known += accrue(series, due[len(known) :], leg.percentage, _RULES, known[-1].accumulated if known else Decimal(1))
    days = known[: len(due)]
    sheet.working.days += days
    percentage(sheet, leg)
    business_days(sheet, "n", start, end)
    return sheet.step(
        "JF",
        Phrase("%(series)s factor", series=leg.name),
        f"∏ trunc16(1 + ((1 + {leg.name}k / 100) ^ (1 / 252) − 1) × p / 100)",
        round8,
        days[-1].accumulated if days else Decimal(1),
    )


def _libor(sheet: Sheet, leg: Leg, start: date, end: date) -> Decimal:
    """Each rate holds for its tenor, from the start of the period."""
    months, spread, product = leg.tenor.months if leg.tenor else 1, _rate(sheet, leg), Decimal(1)
    resets = takewhile(lambda day: day < end, (on_day(start, turn * months, start.day) for turn in count()))
    for first, last in pairwise([*resets, end]):
        rate = sheet.quote("Lk", leg.name, sheet.calendar.before(first))
        product *= 1 + (rate + spread) * calendar_days(sheet, "dck", first, last) / 36000
    return sheet.step("FJ", Phrase("Interest factor"), "∏ (1 + (Lk + i) × dck / 36000)", round9, product)


def _sofr(sheet: Sheet, leg: Leg, start: date, end: date) -> Decimal:
    """The book leaves out how the daily rates accumulate. They compound on actual/360, and the spread is added."""
    series, calendar, product = sheet.series(leg.name), new_york(), Decimal(1)
    for first, last in pairwise([start, *calendar.days(start + timedelta(1), end), end]):
        product *= 1 + series.on(lagged(first, 0, calendar)) * (last - first).days / 36000
    label = Phrase("%(series)s factor", series=leg.name)
    product = sheet.step("FS", label, "∏ (1 + SOFRk × dck / 36000)", unrounded, product)
    days, spread = calendar_days(sheet, "dc", start, end), _rate(sheet, leg)
    formula, exact = "(FS − 1) × 360 / dc + i / 100", (product - 1) * 360 / days + spread / 100
    rate = sheet.step("iJS", Phrase("SOFR plus the spread, for a year"), formula, round14, exact)
    return sheet.step("FJ", Phrase("Interest factor"), "1 + iJS × dc / 360", round9, 1 + rate * days / 360)


def _term_sofr(sheet: Sheet, leg: Leg, start: date, end: date) -> Decimal:
    rate = sheet.quote("TX", leg.name, lagged(start, leg.lag, new_york()))
    accrued, share = rate * calendar_days(sheet, "dc", start, end) / 36000, percentage(sheet, leg)
    factor = (1 + accrued) * share if share == 1 or sheet.as_printed(Misprint.PERCENTAGE) else 1 + accrued * share
    return sheet.step("FR", Phrase("Resulting factor"), "(1 + TX × dc / 36000) × p / 100", round8, factor)
