"""Small contracts and markets. A series holds only the days that a case should read, so a wrong lag finds nothing."""

from datetime import date
from decimal import Decimal

from pricing import Series, derivatives
from pricing.calendars import national

day = date.fromisoformat


def dated(text):
    """A day of 2026 needs no year."""
    return day(text if len(text) > 5 else f"2026-{text}")


def market(*events, **series):
    """A series is its values by day, or one value for every business day."""

    def rates(given):
        if isinstance(given, str):
            return dict.fromkeys(national().days(day("2025-12-01"), day("2026-12-31")), Decimal(given))
        return {dated(when): Decimal(value) for when, value in given.items()}

    return derivatives.with_events({name: Series(name, rates(given)) for name, given in series.items()}, events)


def event(kind, on="02-02", **figures):
    figures = {name: Decimal(each) for name, each in figures.items()}
    return derivatives.CorporateEvent(underlying="MADE3", date=dated(on), kind=derivatives.EventKind(kind), **figures)


def _contract(terms):
    terms = {"issue_date": "2026-01-05", "maturity_date": "2026-03-05"} | terms
    return derivatives.read_contract({name: each for name, each in terms.items() if each is not None})


def ndf(**terms):
    usual = {"kind": "NDF", "side": "BUY", "underlying": "USD", "notional": "12345.67", "forward": "5.4321"}
    return _contract(usual | terms)


def option(**terms):
    usual = {"kind": "OPTION", "side": "BUY", "underlying": "USD", "notional": "12345.67"}
    return _contract(usual | {"right": "CALL", "strike": "5.4321"} | terms)


def swap(first, second=None, **terms):
    """Unless another is given, the second leg earns nothing."""
    return _contract({"kind": "SWAP", "notional": "1000000.00", "legs": [first, second or {"index": "PRE"}]} | terms)


def valued(contract, rates, on="03-05"):
    return derivatives.value(contract, dated(on), rates)


def flows(contract, rates):
    return derivatives.cash_flows(contract, contract.maturity_date, rates)
