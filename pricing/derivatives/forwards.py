"""Chapter 2, the NDF, and the spot that chapter 3 finds in the same way."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from phrases import Phrase
from pricing.derivatives.codes import Adjustment, Side, Source
from pricing.derivatives.contracts import DOLLAR, REAL, Ndf, OnUnderlying, Termination
from pricing.derivatives.sheet import Sheet, lagged, missing_quote
from pricing.rounding import Rounding, round8, trunc2, trunc8

trunc6 = Rounding("trunc6", 6)
round15 = Rounding("round15", 15, ROUND_HALF_UP)


def _quote(sheet: Sheet, contract: OnUnderlying, symbol: str, name: str, day: date, *, binding: bool) -> Decimal:
    """A quote that settles a contract must come from its source. One that only shows how it stands need not."""
    source = contract.source if isinstance(contract, Ndf) else None
    if source not in (None, Source.SISBACEN) and not sheet.has_fixing(name, day):
        if binding:
            raise missing_quote(name, day, own=True)
        sheet.warn(Phrase("The contract has no fixing for this date, so the published quote stands in."))
    return sheet.quote(symbol, name, day)


def spot(sheet: Sheet, contract: OnUnderlying, end: date) -> Decimal:
    """§2.2 and §3.2: the quote, or the average of the quotes, before any limiter."""
    name, fixing = contract.spot_series, lagged(end, contract.lag, sheet.calendar)
    if not contract.average:
        return _quote(sheet, contract, "S", name, fixing, binding=end == contract.maturity_date)
    days = [lagged(each.date, 0, sheet.calendar) for each in contract.observations if each.date <= end]
    quotes = [_quote(sheet, contract, "Ck", name, day, binding=True) for day in days]
    if pending := len(contract.observations) - len(quotes):
        sheet.stands_in(pending)
        quotes += [_quote(sheet, contract, "Ck", name, fixing, binding=False)] * pending
    return sheet.average("S", contract.observations, quotes)


def exchange_rate(sheet: Sheet, contract: OnUnderlying, end: date) -> Decimal:
    """Of the quoted currency, in reais."""
    day, currency = lagged(end, contract.lag, sheet.calendar), contract.quote_currency
    if not (isinstance(contract, Ndf) and contract.cross_rate) or currency == DOLLAR:
        return sheet.quote("M", currency, day)
    dollar, parity = sheet.quote("MD", DOLLAR, day), sheet.quote("PC", DOLLAR + currency, day)
    return sheet.step("M", Phrase("Cross rate"), "MD / PC", round8, dollar / parity)


def forward_rate(sheet: Sheet, ndf: Ndf) -> Decimal:
    label = Phrase("Forward rate")
    if not ndf.start_date:
        return sheet.given("K", label, ndf.forward or 0)
    parity = _quote(sheet, ndf, "TP", ndf.spot_series, lagged(ndf.start_date, ndf.lag, sheet.calendar), binding=True)
    agreed = sheet.given("a", Phrase("Value or percentage agreed"), ndf.adjustment_amount or 0)
    if ndf.adjustment is Adjustment.VALUE:
        return sheet.step("K", label, "TP + a", round15, parity + agreed)
    return sheet.step("K", label, "TP × (1 + a / 100)", round15, parity * (1 + agreed / 100))


def position(sheet: Sheet, ndf: Ndf, end: date, quote: Decimal) -> Decimal:
    """§2.1 and §2.4: what the remaining notional is worth at a spot, in reais."""
    quote = sheet.limited("S", quote, ndf.floor, ndf.cap)
    forward = forward_rate(sheet, ndf)
    amount = sheet.given("VB", Phrase("Remaining notional"), ndf.remaining(end)) * ndf.side.sign * (quote - forward)
    formula = "VB × (S − K)" if ndf.side is Side.BUY else "VB × (K − S)"
    if ndf.quote_currency == REAL:
        return sheet.step("V", Phrase("Value"), formula, trunc2, amount)
    amount = sheet.step("P", Phrase("Value in %(currency)s", currency=ndf.quote_currency), formula, trunc2, amount)
    return sheet.step("V", Phrase("Value"), "P × M", trunc2, amount * exchange_rate(sheet, ndf, end))


def termination(sheet: Sheet, ndf: Ndf, terms: Termination, amount: Decimal) -> Decimal:
    """§2.6."""
    amount = sheet.given("VA", Phrase("Notional terminated"), amount)
    agreed = sheet.given("KA", Phrase("Forward rate for the termination"), terms.forward or 0)
    gain = ndf.side.sign * (agreed - forward_rate(sheet, ndf))
    rate = sheet.given("d", Phrase("Discount rate"), terms.discount_rate)
    days = sheet.given(
        "n",
        Phrase("Business days from %(start)s to %(end)s", start=terms.date, end=ndf.maturity_date),
        sheet.calendar.count(terms.date, ndf.maturity_date),
    )
    unit = sheet.step(
        "U",
        Phrase("Discounted difference"),
        f"({'KA − K' if ndf.side is Side.BUY else 'K − KA'}) / (1 + d / 100) ^ (n / 252)",
        trunc6 if ndf.is_on_currency and ndf.underlying == DOLLAR else trunc8,
        gain / (1 + rate / 100) ** (days / 252),
    )
    label = Phrase("Early termination")
    if ndf.quote_currency == REAL:
        return sheet.step("T", label, "VA × U", trunc2, amount * unit)
    if terms.exchange_rate:
        exchange = sheet.given("M", Phrase("Exchange rate"), terms.exchange_rate)
    else:
        exchange = exchange_rate(sheet, ndf, terms.date)
    return sheet.step("T", label, "VA × U × M", trunc2, amount * unit * exchange)
