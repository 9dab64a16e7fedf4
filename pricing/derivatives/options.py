"""Chapter 3, the flexible option."""

from datetime import date
from decimal import Decimal

from phrases import Phrase
from pricing.derivatives.codes import EventKind, Right, Side
from pricing.derivatives.contracts import REAL, Option, Termination
from pricing.derivatives.forwards import exchange_rate
from pricing.derivatives.quotes import CorporateEvent
from pricing.derivatives.sheet import Misprint, Sheet, lagged
from pricing.rounding import trunc2, unrounded


def position(sheet: Sheet, option: Option, end: date, spot: Decimal) -> Decimal:
    """What exercising the remaining notional at a spot would pay, in reais."""
    spot = sheet.limited("S", spot, option.floor, option.cap)
    strike = sheet.given("K", Phrase("Strike"), option.strike)
    if option.corporate_events:
        for event in sheet.events(option.underlying, option.issue_date, lagged(end, option.lag, sheet.calendar)):
            if event.kind.is_cash:
                spot = _plus_dividend(sheet, option, event, spot)
            else:
                strike = _adjusted_strike(sheet, event, strike)
    if option.strike_in_reais:
        spot = sheet.step("S", Phrase("Quote in reais"), "S × M", unrounded, spot * exchange_rate(sheet, option, end))
    gain, formula = (spot - strike, "S − K") if option.right is Right.CALL else (strike - spot, "K − S")
    amount = (
        sheet.given("VB", Phrase("Remaining notional"), option.remaining(end))
        * option.side.sign
        * max(gain, Decimal(0))
    )
    formula = f"{_minus(option)}VB × max({formula}, 0)"
    if option.quote_currency == REAL or option.strike_in_reais:
        return sheet.step("V", Phrase("Value"), formula, trunc2, amount)
    label = Phrase("Value in %(currency)s", currency=option.quote_currency)
    amount = sheet.step("P", label, formula, unrounded, amount)
    if option.quanto_rate:
        exchange = sheet.given("M", Phrase("Quanto rate"), option.quanto_rate)
    else:
        exchange = exchange_rate(sheet, option, end)
    return sheet.step("V", Phrase("Value"), "P × M", trunc2, amount * exchange)


def termination(sheet: Sheet, option: Option, terms: Termination, amount: Decimal) -> Decimal:
    """§3.4. The buyer gives up the right, and so receives the premium."""
    amount = sheet.given("VA", Phrase("Notional terminated"), amount)
    premium = sheet.given("PR", Phrase("Premium for one unit, in reais"), terms.premium or 0)
    formula = f"{_minus(option)}VA × PR"
    return sheet.step("T", Phrase("Early termination"), formula, trunc2, option.side.sign * amount * premium)


def _minus(option: Option) -> str:
    return "" if option.side is Side.BUY else "−"


def _plus_dividend(sheet: Sheet, option: Option, event: CorporateEvent, spot: Decimal) -> Decimal:
    """§3.7."""
    amount, tax, percentage = sheet.dividend(event, option)
    adjusted = spot + (amount - amount * tax / 100) * percentage / 100
    return sheet.step("S", Phrase("Adjusted quote"), "S + (Dr − Dr × tax / 100) × pd / 100", unrounded, adjusted)


def _adjusted_strike(sheet: Sheet, event: CorporateEvent, strike: Decimal) -> Decimal:
    """§3.8."""
    old, new = sheet.ratio(event)
    formula, factor = {
        EventKind.SPLIT: ("1 / Ns", 1 / new),
        EventKind.REVERSE_SPLIT: ("Os", old),
        EventKind.BONUS: ("1 / (1 + Ns / Os)", 1 / (1 + new / old)),
    }[event.kind]
    if not sheet.as_printed(Misprint.STRIKE):
        # The book's F takes the other side of the ratio to be 1, which a 2:3 split does not have.
        return strike * (factor if event.kind is EventKind.BONUS else old / new)
    factor = sheet.step("F", Phrase("Adjustment factor"), formula, unrounded, factor)
    return sheet.step("K", Phrase("Adjusted strike"), "K / F", unrounded, strike / factor)
