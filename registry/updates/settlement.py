"""What a redemption or a payment comes to. The registry moves no money, so this is information, and never a bar."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from uuid import UUID

import pricing
from phrases import Problem
from pricing import Group, Payment, Terms, derivatives
from pricing.derivatives import Contract, Occasion
from pricing.rounding import trunc2
from pricing.taxes import Taxes, withheld
from registry.market.queries import current_market
from registry.quotes.queries import market_for

_WITHHELD_FROM = (Group.DEPOSIT, Group.BILL, Group.FINANCIAL_BILL)


@dataclass(frozen=True)
class Settlement:
    principal: Decimal
    gross: Decimal | None = None
    taxes: Taxes | None = None
    simulated: bool = False
    #: Why there is no gross amount: a rate that has not been loaded yet, as a rule.
    problem: Problem | None = None


def settlement(terms: Terms, on: date, agreed_gross: Decimal | None = None) -> Settlement:
    principal, gross, simulated = trunc2(terms.issue_value), agreed_gross, False
    if gross is None:
        try:
            gross, simulated = _owed(terms, on)
        except Problem as problem:
            return Settlement(principal, problem=problem)
    # Once anything has been paid along the way, the yield is no longer the gross amount less the principal.
    is_taxed = terms.kind.group in _WITHHELD_FROM and terms.payment in (Payment.FINAL, Payment.SIMPLIFIED)
    taxes = withheld(principal, gross, terms.issue_date, on) if is_taxed else None
    return Settlement(principal, gross, taxes, simulated)


def _owed(terms: Terms, on: date) -> tuple[Decimal, bool]:
    """The amount, and whether it is simulated."""
    market = current_market()
    valuation = pricing.value(terms, on, market)
    # An event truncates its interest and its principal apart, so the last can pay a centavo off the value.
    if on == terms.maturity_date and (last := pricing.events(terms, market, since=on)[-1].position):
        return last.total, valuation.simulated
    return valuation.value, valuation.simulated


def contract_settlement(asset_id: UUID, contract: Contract, on: date) -> Settlement:
    """Of the last termination, before maturity. The amount is the registering party's, so it may be negative."""
    flows = derivatives.cash_flows(contract, on, market_for(asset_id, contract))
    last = [each for each in flows if each.occasion == Occasion.TERMINATION or on >= contract.maturity_date][-1]
    problem = Problem("not_computed", last.problem) if last.problem else None
    return Settlement(last.notional, last.amount, simulated=last.simulated, problem=problem)
