"""A market carried forward at assumed rates, for asking what a contract would pay. It is no forward curve."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal, localcontext

from pricing.derivatives.codes import Curve
from pricing.derivatives.contracts import Contract
from pricing.rounding import WORKING_PRECISION
from pricing.series import PROJECTIONS, Frequency, Market, Series, Unit, about, month_of
from pricing.sources import Sources

#: Before the trade date and after maturity, for the longest lags and for a payment put off by closed days.
_MARGIN = timedelta(15)


def is_rate(name: str) -> bool:
    """Whether a series is itself a yearly rate, and not a level that grows at one."""
    return about(name).unit is Unit.YEARLY_RATE or name.startswith((f"{Curve.LIBOR}_", f"{Curve.TERM_SOFR}_"))


def projectable(contract: Contract) -> list[str]:
    return sorted(contract.series.difference(PROJECTIONS.values()))


def projected(contract: Contract, market: Market, rates: Mapping[str, Decimal]) -> Market:
    """Each series named goes on from its last figure until maturity. A gap before that figure stays a gap."""
    sources, wider = Sources(market, rates), dict(market)
    with localcontext(WORKING_PRECISION):
        for name in rates.keys() & projectable(contract):
            series = sources[name].series
            # A level that was never quoted has nothing to grow from.
            if is_rate(name) or series.last:
                added = {day: rates[name] if is_rate(name) else sources[name].on(day) for day in _due(series, contract)}
                wider[name] = replace(series, rates={**series.rates, **added})
    return wider


def _due(series: Series, contract: Contract) -> Iterator[date]:
    first = series.last + timedelta(1) if series.last else month_of(contract.issue_date - _MARGIN)
    days = map(date.fromordinal, range(first.toordinal(), (contract.maturity_date + _MARGIN).toordinal()))
    is_monthly = series.about.frequency is Frequency.MONTHLY
    return (day for day in days if (day.day == 1 if is_monthly else day.weekday() < 5))
