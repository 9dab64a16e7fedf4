"""§4.2, §4.4 and §4.8: the factors by which a leg's notional follows an index or a quote."""

from datetime import date
from decimal import Decimal
from itertools import count, pairwise, takewhile

from phrases import Phrase, Problem
from pricing.derivatives import codes
from pricing.derivatives.codes import Average, Curve, EventKind, FirstMonth, Projection
from pricing.derivatives.contracts import DOLLAR, REAL, Observation
from pricing.derivatives.interest import business_days, calendar_days, percentage
from pricing.derivatives.sheet import Misprint, Sheet, following, lagged
from pricing.derivatives.swaps import Leg, Swap, on_day
from pricing.rounding import round8, trunc8, unrounded
from pricing.series import PROJECTIONS, month_of


def factors(sheet: Sheet, swap: Swap, leg: Leg, start: date, end: date) -> dict[str, Decimal]:
    """By their symbols in the working."""
    if leg.index is Curve.TJLP:
        return {"FR": _tjlp(sheet, leg, start, end)}
    if leg.index in codes.INFLATION:
        return {"FR": _inflation(sheet, leg, leg.anniversary_day or swap.maturity_date.day, start, end)}
    if leg.index in codes.DOLLAR_RATES:
        return {"VC": _exchange(sheet, "VC", DOLLAR, leg.initial_quote, start, sheet.calendar.before(end))}
    if leg.index in codes.CURRENCIES:
        initial = _initial(sheet, "Ci", leg.name, leg.initial_quote, lagged(start, leg.lag, sheet.calendar))
        final = _final(sheet, swap, leg, end, lagged(end, leg.lag, sheet.calendar))
        return {"FR": _resulting(sheet, leg, "Cf / Ci", final / initial)}
    if leg.index not in codes.LISTED:
        return {}
    found = {"FR": _listed(sheet, swap, leg, start, end)}
    if leg.quote_currency != REAL:
        last = lagged(end, leg.currency_lag, sheet.calendar)
        found["FC"] = _exchange(sheet, "FC", leg.quote_currency, leg.initial_exchange_rate, start, last)
    return found


def _resulting(sheet: Sheet, leg: Leg, formula: str, change: Decimal) -> Decimal:
    factor = (change - 1) * percentage(sheet, leg) + 1
    return sheet.step("FR", Phrase("Resulting factor"), f"({formula} − 1) × p / 100 + 1", round8, factor)


def _initial(sheet: Sheet, symbol: str, name: str, agreed: Decimal | None, day: date) -> Decimal:
    if agreed:
        return sheet.given(symbol, Phrase("Initial quote of %(series)s", series=name), agreed)
    return sheet.quote(symbol, name, day)


def _exchange(sheet: Sheet, symbol: str, currency: str, agreed: Decimal | None, start: date, last: date) -> Decimal:
    initial = _initial(sheet, "Mi", currency, agreed, sheet.calendar.before(start))
    return sheet.step(symbol, Phrase("Exchange factor"), "Mf / Mi", round8, sheet.quote("Mf", currency, last) / initial)


def _final(sheet: Sheet, swap: Swap, leg: Leg, end: date, fixing: date) -> Decimal:
    if not leg.average:
        return sheet.limited("Cf", sheet.quote("Cf", leg.name, fixing), leg.floor, leg.cap)
    lag, expiry = leg.lag if leg.lag_observations else 0, leg.expiry_date or date.max
    days = [min(lagged(each.date, lag, sheet.calendar), expiry) for each in swap.observations if each.date <= end]
    quotes = [sheet.quote("Ck", leg.name, day) for day in days]
    if pending := len(swap.observations) - len(quotes):
        sheet.stands_in(pending)
        quotes += [sheet.quote("Ck", leg.name, fixing)] * pending
    weighted = leg.average is Average.WEIGHTED
    observations = [each if weighted else Observation(each.date) for each in swap.observations]
    return sheet.limited("Cf", sheet.average("Cf", observations, quotes), leg.floor, leg.cap)


def _listed(sheet: Sheet, swap: Swap, leg: Leg, start: date, end: date) -> Decimal:
    first = sheet.calendar.before(start)
    initial = _initial(sheet, "Ci", leg.name, leg.initial_quote, first)
    # §4.5.1: a payment due on a closed day is worked out as on the day that settles it.
    is_due = any(each.date == end for each in swap.payments)
    last = lagged(following(end, sheet.calendar) if is_due else end, leg.lag, sheet.calendar)
    if leg.expiry_date and end > leg.expiry_date:
        last = lagged(leg.expiry_date, 0, sheet.calendar)
    if leg.corporate_events:
        initial = _corrected(sheet, leg, initial, first, last)
    return _resulting(sheet, leg, "Cf / Ci", _final(sheet, swap, leg, end, last) / initial)


def _corrected(sheet: Sheet, leg: Leg, quote: Decimal, first: date, last: date) -> Decimal:
    """§4.4.5 and §4.4.6."""
    label = Phrase("Corrected initial quote")
    for event in sheet.events(leg.name, first, last):
        if event.kind is EventKind.BONUS:
            sheet.warn(
                Phrase("The book adjusts no swap for a bonus, so that of %(date)s is left out.", date=event.date)
            )
        elif event.kind.is_cash:
            amount, tax, share = sheet.dividend(event, leg)
            sign = 1 if not tax or sheet.as_printed(Misprint.TAX) else -1
            quote -= (amount + sign * amount * tax / 100) * share / 100
            sheet.step("Ci", label, "Ci − (Dr + Dr × tax / 100) × pd / 100", unrounded, quote)
        else:
            old, new = sheet.ratio(event)
            quote = sheet.step("Ci", label, "Ci × Os / Ns", unrounded, quote * old / new)
    if quote <= 0:
        raise Problem("quote_used_up", Phrase("The dividends of %(series)s use up its initial quote.", series=leg.name))
    return quote


def _tjlp(sheet: Sheet, leg: Leg, start: date, end: date) -> Decimal:
    quarters = (month_of(start, 3 * turn - (start.month - 1) % 3) for turn in count(1))
    share, product = percentage(sheet, leg), Decimal(1)
    for first, last in pairwise([start, *takewhile(lambda day: day < end, quarters), end]):
        label = Phrase("%(series)s on %(date)s", series=leg.name, date=first)
        rate = sheet.given("TJLPk", label, sheet.series(leg.name).of_month(first))
        product *= (1 + rate / 100 * share) ** (calendar_days(sheet, "dck", first, last) / 360)
    return sheet.step("FR", Phrase("Resulting factor"), "∏ (1 + TJLPk / 100 × p / 100) ^ (dck / 360)", round8, product)


def _inflation(sheet: Sheet, leg: Leg, anniversary: int, start: date, end: date) -> Decimal:
    # An initial number agreed for IPCA stands as it is. One agreed for IGP-M still takes the pro rata.
    pro_rata = leg.first_month is FirstMonth.PRO_RATA and not (leg.initial_quote and leg.index is Curve.IPCA)
    initial = _index_number(sheet, leg, "NIi", anniversary, start, agreed=leg.initial_quote, pro_rata=pro_rata)
    final = _index_number(sheet, leg, "NIa", anniversary, end, previous=leg.projection is Projection.PREVIOUS)
    change = sheet.step("C", Phrase("Change in the index"), "NIa / NIi", trunc8, final / initial)
    return _resulting(sheet, leg, "C", change)


def _index_number(
    sheet: Sheet,
    leg: Leg,
    symbol: str,
    anniversary: int,
    day: date,
    *,
    agreed: Decimal | None = None,
    pro_rata: bool = True,
    previous: bool = False,
) -> Decimal:
    """That of the last anniversary, and the share of the next month's change that the business days since have run."""
    last = max(each for later in (-1, 0) if (each := on_day(day, later, anniversary)) <= day)
    month = month_of(last, -leg.lag)
    if agreed:
        number = sheet.given(symbol, Phrase("Initial quote of %(series)s", series=leg.name), agreed)
    else:
        label = Phrase("%(series)s of %(month)s", series=leg.name, month=f"{month:%m/%Y}")
        number = sheet.given(symbol, label, sheet.series(leg.name).on(month))
    if not pro_rata or not sheet.calendar.count(last, day):
        return number
    growth = _growth(sheet, leg, month_of(month, 1), previous=previous)
    share = business_days(sheet, "dp", last, day) / business_days(sheet, "dt", last, on_day(last, 1, anniversary))
    label = Phrase("Index number, pro rata")
    return sheet.step(symbol, label, f"{symbol} × g ^ (dp / dt)", unrounded, number * growth**share)


def _growth(sheet: Sheet, leg: Leg, month: date, *, previous: bool) -> Decimal:
    series = sheet.series(leg.name)
    if month not in series.rates and leg.projection is Projection.ANBIMA:
        about = Phrase("%(series)s of %(month)s", series=leg.name, month=f"{month:%m/%Y}")
        projected = sheet.given("π", Phrase("ANBIMA’s projection"), sheet.series(PROJECTIONS[leg.name]).on(month))
        sheet.warn(Phrase("%(index)s is not published yet. ANBIMA’s projection stands in.", index=about))
        return sheet.step(
            "g", Phrase("Change in %(index)s", index=about), "1 + π / 100", unrounded, 1 + projected / 100
        )
    if previous or month not in series.rates:
        month = month_of(month, -1)
    about = Phrase("%(series)s of %(month)s", series=leg.name, month=f"{month:%m/%Y}")
    number, before = series.on(month), series.of_month(month, -1)
    return sheet.step(
        "g", Phrase("Change in %(index)s", index=about), f"{number} / {before}", unrounded, number / before
    )
