"""What a redemption or a payment comes to. The registry moves no money, so this is information, and never a bar."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from uuid import UUID

import pricing
from phrases import Phrase, Problem
from phrases.formats import Money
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
    warnings: Sequence[Phrase] = ()
    #: What today's rates and quotes give, if that is not the gross amount that was confirmed.
    revised: Decimal | None = None

    def beside(self, present: "Settlement") -> "Settlement":
        """Return this confirmed settlement, with what has changed since."""
        if present.gross is None:
            change = Phrase(
                "This is the amount that was confirmed. A figure that it rests on has since been withdrawn."
            )
        else:
            change = Phrase(
                "This is the amount that was confirmed. With the rates and quotes corrected since, it is %(amount)s.",
                amount=Money(present.gross),
            )
        return replace(self, revised=present.gross, simulated=present.simulated, warnings=[change, *present.warnings])


def settlement(terms: Terms, on: date, agreed_gross: Decimal | None = None) -> Settlement:
    principal, gross, simulated, warnings = trunc2(terms.issue_value), agreed_gross, False, list[Phrase]()
    if gross is None:
        try:
            gross, valuation = _owed(terms, on)
            simulated, warnings = valuation.simulated, valuation.warnings
        except Problem as problem:
            return Settlement(principal, problem=problem)
    # Once anything has been paid along the way, the yield is no longer the gross amount less the principal.
    is_taxed = terms.kind.group in _WITHHELD_FROM and terms.payment in (Payment.FINAL, Payment.SIMPLIFIED)
    taxes = withheld(principal, gross, terms.issue_date, on) if is_taxed else None
    return Settlement(principal, gross, taxes, simulated, warnings=warnings)


def _owed(terms: Terms, on: date) -> tuple[Decimal, pricing.Valuation]:
    market = current_market()
    valuation = pricing.value(terms, on, market)
    # An event truncates its interest and its principal apart, so the last can pay a centavo off the value.
    if on == terms.maturity_date and (last := pricing.events(terms, market, since=on)[-1].position):
        return last.total, valuation
    return valuation.value, valuation


def contract_settlement(asset_id: UUID, contract: Contract, on: date, gross: Decimal | None = None) -> Settlement:
    """Of the last termination, before maturity. The amount is the registering party's, so it may be negative."""
    flows = derivatives.cash_flows(contract, on, market_for(asset_id, contract))
    last = [each for each in flows if each.occasion == Occasion.TERMINATION or on >= contract.maturity_date][-1]
    if gross is not None:
        return Settlement(last.notional, gross)
    problem = Problem("not_computed", last.problem) if last.problem else None
    return Settlement(last.notional, last.amount, simulated=last.simulated, problem=problem, warnings=last.warnings)
