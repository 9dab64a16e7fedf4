"""What a contract is worth on a date, and what it pays: pure functions of its terms, the date and the market.

These are the book's accrual and settlement values. They are not market values.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal, localcontext
from functools import partial
from typing import Any, TypeVar

from phrases import Phrase, Problem
from phrases.formats import Money
from pricing.calendars import national
from pricing.derivatives import forwards, legs, options
from pricing.derivatives.codes import Occasion
from pricing.derivatives.contracts import Contract, Ndf, OnUnderlying, Option
from pricing.derivatives.legs import LegPayment
from pricing.derivatives.quotes import own, with_fixings
from pricing.derivatives.sheet import Memo, Misprint, Sheet, following
from pricing.derivatives.swaps import Move, Swap
from pricing.rounding import WORKING_PRECISION, trunc2
from pricing.series import Frequency, Market, MissingRate, about, month_of
from pricing.working import Working

T = TypeVar("T")

NOT_A_MARKET_VALUE = Phrase("These are the formula book’s accrual and settlement values. They are not market values.")


@dataclass(frozen=True)
class Valuation:
    contract: Contract
    date: date
    #: In reais, to the party that holds the contract. To the other, it is the negative.
    value: Decimal
    #: What each leg of a swap is worth.
    legs: tuple[Decimal, ...]
    working: Working
    warnings: list[Phrase]
    #: Whether the figure rests on a simulated series.
    simulated: bool

    unit_price = None


@dataclass(frozen=True, kw_only=True)
class CashFlow:
    paid_on: date
    date: date
    occasion: Occasion
    #: The notional that it settles, and what is left after it, with no interest or correction.
    notional: Decimal
    remaining: Decimal
    #: Received if positive. Absent while it is still to come, or if it cannot be computed, which `problem` explains.
    amount: Decimal | None = None
    legs: tuple[LegPayment, ...] = ()
    problem: Phrase | None = None
    working: Working = field(default_factory=Working)
    warnings: list[Phrase] = field(default_factory=list)
    simulated: bool = False

    def to_json(self) -> dict[str, Any]:
        return {
            "date": self.date.isoformat(),
            "paid_on": self.paid_on.isoformat(),
            "occasion": self.occasion.value,
            "notional": f"{self.notional:f}",
            "remaining": f"{self.remaining:f}",
            "amount": None if self.amount is None else f"{self.amount:f}",
            "legs": [{name: f"{figure:f}" for name, figure in leg._asdict().items()} for leg in self.legs],
            "problem": self.problem and str(self.problem),
            "warnings": [str(each) for each in self.warnings],
        }


def value(contract: Contract, on: date, market: Market, *, memo: Memo | None = None) -> Valuation:
    """Includes what falls due on the date, and stays as at maturity after it. Raises `MissingRate`, or a `Problem`.

    To value one contract on one market for many dates, give each call the same `memo`, empty at first.
    """
    if on < contract.issue_date:
        fault = Phrase("The contract has no value before its trade date, %(date)s.", date=contract.issue_date)
        raise Problem("before_issue", fault)
    end = min(on, contract.maturity_date)
    total, curves, sheet = _work(
        contract, end, market, lambda sheet: _value(sheet, contract, end), {} if memo is None else memo
    )
    return Valuation(contract, on, total, curves, sheet.working, sheet.warnings, sheet.simulated)


def cash_flows(contract: Contract, on: date, market: Market, *, since: date = date.min) -> list[CashFlow]:
    """All of them, in order, with the amounts of those due from `since` to `on`."""
    flows, memo = [], Memo()
    for move, settle in _settlements(contract):
        flow = CashFlow(
            date=move.date,
            paid_on=following(move.date, national()),
            occasion=move.occasion,
            notional=move.taken,
            remaining=move.before - move.taken,
        )
        if since <= move.date <= on:
            try:
                amount, paid, sheet = _work(contract, move.date, market, settle, memo)
                flow = replace(flow, amount=amount, legs=paid, working=sheet.working)
                flow = replace(flow, warnings=sheet.warnings, simulated=sheet.simulated)
            except Problem as problem:
                flow = replace(flow, problem=problem.message)
        flows.append(flow)
    return flows


def latest_date(contract: Contract, today: date, market: Market) -> date:
    """The latest date, up to `today`, that the market can value; or the trade date, if there is none."""
    day, memo = today, Memo()
    while day > contract.issue_date:
        try:
            value(contract, day, market, memo=memo)
            break
        except MissingRate as missing:
            day = min(day, contract.maturity_date, _needed_by(missing, contract, market)) - timedelta(1)
        except Problem:
            break
    return max(day, contract.issue_date)


def _needed_by(missing: MissingRate, contract: Contract, market: Market) -> date:
    """A date from which there is no point in trying: even the longest lag reaches past what the series has."""
    if about(missing.series).frequency is Frequency.MONTHLY:
        return month_of(missing.day, 7)
    market = with_fixings(market, contract.fixings)
    lasts = (market[name].last for name in (missing.series, own(missing.series)) if name in market)
    last = max(filter(None, lasts), default=contract.issue_date)
    return min(missing.day, last) + timedelta(15)


def _work(
    contract: Contract, day: date, market: Market, formula: Callable[[Sheet], tuple[Decimal, T]], memo: Memo
) -> tuple[Decimal, T, Sheet]:
    market = with_fixings(market, contract.fixings)
    with localcontext(WORKING_PRECISION):
        amount, parts = formula(sheet := Sheet(market, day, memo=memo))
        for misprint in filter(sheet.misprints.__contains__, Misprint):
            other = Money(formula(Sheet(market, day, amended=misprint, memo=memo))[0])
            sheet.warn(
                Phrase("Computed as the book prints it. %(reading)s %(value)s.", reading=misprint.value, value=other)
            )
    return amount, parts, sheet


def _value(sheet: Sheet, contract: Contract, end: date) -> tuple[Decimal, tuple[Decimal, ...]]:
    if end > contract.end_date:
        return sheet.given("V", Phrase("Nothing remains after %(date)s", date=contract.end_date), Decimal("0.00")), ()
    if isinstance(contract, Swap):
        first, second = legs.curves(sheet, contract, end)
        return sheet.step("V", Phrase("Value"), "VCA(1) − VCA(2)", trunc2, first - second), (first, second)
    parts = [_remaining(sheet, contract, end)[0]] if contract.remaining(end) else []
    due = [settle(sheet)[0] for move, settle in _terminations(contract) if move.date == end]
    if not due:
        return parts[0], ()
    label = Phrase("Value, with what is terminated on this date")
    return sheet.step("V", label, "V + Σ T" if parts else "Σ T", trunc2, sum(parts + due, Decimal(0))), ()


def position(sheet: Sheet, contract: OnUnderlying, end: date, spot: Decimal) -> Decimal:
    if isinstance(contract, Ndf):
        return forwards.position(sheet, contract, end, spot)
    assert isinstance(contract, Option)
    return options.position(sheet, contract, end, spot)


Settled = tuple[Decimal, tuple[LegPayment, ...]]
Settlement = tuple[Move, Callable[[Sheet], Settled]]


def _remaining(sheet: Sheet, contract: Contract, end: date) -> Settled:
    assert isinstance(contract, OnUnderlying)
    if isinstance(contract, Ndf) and contract.start_date and end < contract.start_date:
        label = Phrase("The forward rate is set only on %(date)s.", date=contract.start_date)
        return sheet.given("V", label, Decimal("0.00")), ()
    return position(sheet, contract, end, forwards.spot(sheet, contract, end)), ()


def _terminated(sheet: Sheet, contract: Contract, move: Move) -> Settled:
    terms = contract.terminations[move.place]
    if isinstance(contract, Ndf):
        return forwards.termination(sheet, contract, terms, move.taken), ()
    assert isinstance(contract, Option)
    return options.termination(sheet, contract, terms, move.taken), ()


def _net(sheet: Sheet, swap: Swap, move: Move) -> Settled:
    first, second = legs.payments(sheet, swap, move)
    sheet.given("P1", Phrase("Received on the first leg"), first.total)
    sheet.given("P2", Phrase("Paid on the second leg"), second.total)
    return sheet.step("V", Phrase("Net payment"), "P1 − P2", trunc2, first.total - second.total), (first, second)


def _terminations(contract: Contract) -> Iterator[Settlement]:
    left = contract.notional
    for place, (terms, amount) in enumerate(zip(contract.terminations, contract.terminated, strict=True)):
        move = Move(terms.date, Occasion.TERMINATION, left, amount, place)
        yield move, partial(_terminated, contract=contract, move=move)
        left -= amount


def _settlements(contract: Contract) -> Iterator[Settlement]:
    if isinstance(contract, Swap):
        for move in contract.moves:
            if move.occasion not in (Occasion.INCORPORATION, Occasion.CHANGE):
                yield move, partial(_net, swap=contract, move=move)
        return
    yield from _terminations(contract)
    if left := contract.remaining(end := contract.maturity_date):
        yield Move(end, Occasion.MATURITY, left, left, 0), partial(_remaining, contract=contract, end=end)
