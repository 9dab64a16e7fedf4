"""An estimate of the taxes withheld when a deposit is redeemed. It knows of no exemption."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from pricing.rounding import round2

#: A percentage of the yield for each number of calendar days held, up to and including it. None is no limit.
Table = Sequence[tuple[int | None, Decimal]]

_IOF_BY_DAY = "96 93 90 86 83 80 76 73 70 66 63 60 56 53 50 46 43 40 36 33 30 26 23 20 16 13 10 6 3"

# By the first day of redemption that each governs. A new law is a new entry, so that past estimates stay as they were.
IOF: Mapping[date, Table] = {
    # Decree 6,306/2007, article 32 and its annex.
    date(2007, 12, 17): (*enumerate(map(Decimal, _IOF_BY_DAY.split()), start=1), (None, Decimal(0))),
}
INCOME_TAX: Mapping[date, Table] = {
    # Law 11,033/2004, article 1.
    date(2005, 1, 1): ((180, Decimal("22.5")), (360, Decimal(20)), (720, Decimal("17.5")), (None, Decimal(15))),
}


@dataclass(frozen=True)
class Taxes:
    days: int
    iof_rate: Decimal
    iof: Decimal
    income_tax_rate: Decimal
    income_tax: Decimal
    net: Decimal


def withheld(principal: Decimal, gross: Decimal, invested: date, redeemed: date) -> Taxes | None:
    """None for a redemption older than the tables."""
    days = (redeemed - invested).days
    iof_rate, income_tax_rate = (_rate(tables, redeemed, days) for tables in (IOF, INCOME_TAX))
    if iof_rate is None or income_tax_rate is None:
        return None
    gain = max(gross - principal, Decimal(0))
    iof = round2(gain * iof_rate / 100)
    income_tax = round2((gain - iof) * income_tax_rate / 100)
    return Taxes(days, iof_rate, iof, income_tax_rate, income_tax, gross - iof - income_tax)


def _rate(tables: Mapping[date, Table], on: date, days: int) -> Decimal | None:
    since = max((first for first in tables if first <= on), default=None)
    return None if since is None else next(rate for limit, rate in tables[since] if limit is None or days <= limit)
