"""The figures behind a contract's chart."""

from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal, localcontext
from typing import NamedTuple

from phrases import Problem
from pricing.derivatives import forwards
from pricing.derivatives.contracts import Ndf, OnUnderlying, Option
from pricing.derivatives.quotes import with_fixings
from pricing.derivatives.sheet import Memo, Sheet
from pricing.derivatives.swaps import Swap
from pricing.derivatives.valuation import position, value
from pricing.rounding import WORKING_PRECISION, round8
from pricing.series import Market, MissingRate


class Payoff(NamedTuple):
    #: Quotes in rising order, each with what the remaining notional would settle for, in reais.
    points: list[tuple[Decimal, Decimal]]
    #: Where the quote, or its average, stands on the date. It is one of the points.
    spot: Decimal | None


class LegValues(NamedTuple):
    date: date
    first: Decimal
    second: Decimal


def payoff(contract: OnUnderlying, on: date, market: Market, steps: int = 40) -> Payoff:
    """At the exchange rate of `on`. It has no points while that rate, or a forward start's rate, is unknown."""
    end, market = max(contract.issue_date, min(on, contract.maturity_date)), with_fixings(market, contract.fixings)
    spot = None
    with localcontext(WORKING_PRECISION):
        with suppress(MissingRate):
            spot = round8(forwards.spot(Sheet(market, end), contract, end))
        if isinstance(contract, Ndf) and contract.start_date and end < contract.start_date:
            return Payoff([], spot)
        try:
            marks = set(filter(None, (spot, _pivot(Sheet(market, end), contract, end), contract.floor, contract.cap)))
            low, high = min(marks) * Decimal("0.85"), max(marks) * Decimal("1.15")
            quotes = sorted(marks | {round8(low + (high - low) * step / steps) for step in range(steps + 1)})
            return Payoff([(quote, position(Sheet(market, end), contract, end, quote)) for quote in quotes], spot)
        except Problem:
            return Payoff([], spot)


def _pivot(sheet: Sheet, contract: OnUnderlying, end: date) -> Decimal:
    if isinstance(contract, Ndf):
        return forwards.forward_rate(sheet, contract)
    assert isinstance(contract, Option)
    if contract.strike_in_reais:
        return round8(contract.strike / forwards.exchange_rate(sheet, contract, end))
    return contract.strike


def leg_history(swap: Swap, until: date, market: Market, steps: int = 40) -> list[LegValues]:
    """From the trade date, with each payment's date and the day after it. Dates that lack a quote are left out."""
    span = (min(until, swap.end_date) - swap.issue_date).days
    offsets = {span * step // steps for step in range(steps + 1)}
    if len(swap.moves) <= steps:
        offsets |= {(move.date - swap.issue_date).days + after for move in swap.moves for after in (0, 1)}
    history, memo = [], Memo()
    for day in (swap.issue_date + timedelta(offset) for offset in sorted(offsets) if 0 <= offset <= span):
        with suppress(Problem):
            history.append(LegValues(day, *value(swap, day, market, memo=memo).legs))
    return history
