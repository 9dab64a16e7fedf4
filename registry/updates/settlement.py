"""What a redemption or a payment comes to. The registry moves no money, so this is information, and never a bar."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import pricing
from phrases import Problem
from pricing import Terms
from pricing.rounding import trunc2
from pricing.taxes import Taxes, withheld
from registry.market.queries import current_market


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
            valuation = pricing.value(terms, on, current_market())
        except Problem as problem:
            return Settlement(principal, problem=problem)
        gross, simulated = valuation.value, valuation.simulated
    return Settlement(principal, gross, withheld(principal, gross, terms.issue_date, on), simulated)
