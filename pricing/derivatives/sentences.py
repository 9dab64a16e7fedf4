"""A contract in words."""

from decimal import Decimal

from phrases import Phrase
from phrases.formats import Money, plain
from pricing.derivatives.codes import Curve, Right, Side
from pricing.derivatives.contracts import Contract, Ndf, Option
from pricing.derivatives.swaps import Leg, Swap


def _short(value: Decimal, places: int = 0) -> Decimal:
    return Decimal(plain(value, places))


def describe_leg(leg: Leg) -> Phrase:
    rate = Phrase("%(rate)s%% a year", rate=_short(leg.rate if leg.index is Curve.PRE else abs(leg.rate)))
    if leg.index is Curve.PRE:
        return rate
    index = Phrase("%(share)s%% of %(index)s", share=_short(leg.percentage), index=leg.name)
    return (
        Phrase("%(index)s %(sign)s %(rate)s", index=index, sign="+" if leg.rate > 0 else "−", rate=rate)
        if leg.rate
        else index
    )


def describe(contract: Contract) -> Phrase:
    """One sentence, from the side of the party that holds it."""
    if isinstance(contract, Swap):
        return Phrase(
            "Receives %(first)s and pays %(second)s on %(notional)s, until %(date)s.",
            first=describe_leg(contract.legs[0]),
            second=describe_leg(contract.legs[1]),
            notional=Money(contract.notional),
            date=contract.maturity_date,
        )
    assert isinstance(contract, Ndf | Option)
    verb = Phrase("Buys") if contract.side is Side.BUY else Phrase("Sells")
    amount, name, day = (
        _short(contract.notional, 2 if contract.is_on_currency else 0),
        contract.underlying,
        contract.maturity_date,
    )
    if isinstance(contract, Option):
        return Phrase(
            "%(verb)s %(right)s on %(amount)s %(name)s, struck at %(currency)s %(price)s, for %(date)s.",
            verb=verb,
            right=Phrase("a call") if contract.right is Right.CALL else Phrase("a put"),
            amount=amount,
            name=name,
            currency="BRL" if contract.strike_in_reais else contract.quote_currency,
            price=_short(contract.strike, 2),
            date=day,
        )
    if contract.start_date:
        price = Phrase("a rate set on %(date)s", date=contract.start_date)
    else:
        price = Phrase(
            "%(currency)s %(price)s", currency=contract.quote_currency, price=_short(contract.forward or Decimal(0), 2)
        )
    return Phrase(
        "%(verb)s %(amount)s %(name)s forward at %(price)s, for %(date)s.",
        verb=verb,
        amount=amount,
        name=name,
        price=price,
        date=day,
    )
