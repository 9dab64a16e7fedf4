"""NDFs, flexible options and swaps, by chapters 2 to 4 of CSD BR's formula book. See docs/derivatives.md."""

from pricing.cells import Flag
from pricing.derivatives.charts import LegValues, Payoff, leg_history, payoff
from pricing.derivatives.codes import ContractKind, EventKind, Occasion
from pricing.derivatives.contracts import Contract, Fixing, Ndf, OnUnderlying, Option, Termination
from pricing.derivatives.description import Rows, Term, When
from pricing.derivatives.projection import projectable, projected
from pricing.derivatives.quotes import CorporateEvent, with_events, with_fixings
from pricing.derivatives.reading import (
    FIELDS,
    TERMINATION_FIELDS,
    is_derivative,
    read_contract,
    read_fixing,
    read_termination,
    to_json,
    unknown_keys,
    with_fixing,
    with_termination,
)
from pricing.derivatives.records import read_records
from pricing.derivatives.sentences import describe, describe_leg
from pricing.derivatives.swaps import Leg, Swap
from pricing.derivatives.valuation import NOT_A_MARKET_VALUE, CashFlow, Valuation, cash_flows, latest_date, value

__all__ = [
    "FIELDS",
    "NOT_A_MARKET_VALUE",
    "TERMINATION_FIELDS",
    "CashFlow",
    "Contract",
    "ContractKind",
    "CorporateEvent",
    "EventKind",
    "Fixing",
    "Flag",
    "Leg",
    "LegValues",
    "Ndf",
    "Occasion",
    "OnUnderlying",
    "Option",
    "Payoff",
    "Rows",
    "Swap",
    "Term",
    "Termination",
    "Valuation",
    "When",
    "cash_flows",
    "describe",
    "describe_leg",
    "is_derivative",
    "latest_date",
    "leg_history",
    "payoff",
    "projectable",
    "projected",
    "read_contract",
    "read_fixing",
    "read_records",
    "read_termination",
    "to_json",
    "unknown_keys",
    "value",
    "with_events",
    "with_fixing",
    "with_fixings",
    "with_termination",
]
