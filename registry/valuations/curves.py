"""The figures that an instrument's chart draws: its value over time, a swap's two legs, or a payoff."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

import pricing
from pricing import derivatives
from pricing.derivatives import OnUnderlying, Swap
from registry.valuations.instruments import Derivative, Instrument, Security

_POINTS = 80


class Shape(StrEnum):
    VALUE = "value"
    LEGS = "legs"
    PAYOFF = "payoff"


class Point(NamedTuple):
    #: A date; in a payoff, a quote.
    at: date | Decimal
    #: One figure, or each leg's.
    values: tuple[Decimal, ...]


class Curve(NamedTuple):
    shape: Shape
    points: Sequence[Point]
    #: Where the date asked for stands among them.
    at: date | Decimal | None
    projected: bool
    simulated: bool


def curve_of(instrument: Instrument, on: date) -> Curve:
    """As far as the series reach, or to the end under a projection of them all."""
    known = instrument.latest_date(instrument.end_date)
    end = instrument.end_date if set(instrument.series) <= instrument.projection.keys() else known
    simulated = any(instrument.market[name].simulated for name in instrument.series if name in instrument.market)
    if isinstance(instrument, Security):
        points = [Point(each.date, (each.value,)) for each in instrument.curve(_dates(instrument, end))]
        return Curve(Shape.VALUE, points, on, end > known, simulated)
    assert isinstance(instrument, Derivative)
    contract, market = instrument.contract, instrument.assumed_market
    if isinstance(contract, Swap):
        history = derivatives.leg_history(contract, end, market)
        return Curve(Shape.LEGS, [Point(day, tuple(legs)) for day, *legs in history], on, end > known, simulated)
    assert isinstance(contract, OnUnderlying)
    payoff, spot = derivatives.payoff(contract, on, market)
    is_projected = bool(instrument.projection) and min(on, instrument.end_date) > known
    return Curve(Shape.PAYOFF, [Point(quote, (value,)) for quote, value in payoff], spot, is_projected, simulated)


def _dates(security: Security, end: date) -> list[date]:
    start = security.issue_date
    dates = {start + timedelta((end - start).days * step // _POINTS) for step in range(_POINTS + 1)}
    # A payment's date and the next, or the drop between them would be drawn as a slope.
    if len(dues := pricing.schedule(security.terms, end - timedelta(1))) <= _POINTS:
        dates |= {due.date + timedelta(after) for due in dues for after in (0, 1)}
    return sorted(dates)
