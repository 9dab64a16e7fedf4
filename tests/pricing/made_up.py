"""Made-up series, each a simple function of the date, and a short way to write terms."""

from datetime import date, timedelta
from decimal import Decimal

from pricing import Methodology, Series
from pricing.calendars import national
from pricing.layout import read_terms
from pricing.series import month_of
from tabular.cells import STRICT

day = date.fromisoformat

FIRST, END = date(2023, 1, 1), date(2031, 1, 1)
MONTHS = [month_of(FIRST, later) for later in range(96)]
OPEN_DAYS = national().days(FIRST, END)


def _numbers(name, first):
    return Series(name, {month: first + 21 * k + Decimal(k * k) / 10 for k, month in enumerate(MONTHS)})


MARKET = {
    each.name: each
    for each in (
        Series("DI", {each: 10 + Decimal(each.month) / 4 for each in OPEN_DAYS}),
        Series("SELIC", {each: 11 + Decimal(each.month) / 5 for each in OPEN_DAYS}),
        *map(_numbers, ("IPCA", "INPC", "IGPM", "IGPDI", "IGPOG"), (5000, 4000, 3000, 2000, 1000)),
        Series(
            "TR",
            {
                each: Decimal(500 + 10 * each.day + each.month) / 10**4
                for each in (FIRST + timedelta(n) for n in range(2922))
            },
            short_periods={
                (month, month + timedelta(days)): Decimal(days) / 1000 for month in MONTHS for days in (28, 29, 30)
            },
        ),
        Series("TJLP", {month: 6 + Decimal((month.month - 1) // 3) / 5 for month in MONTHS}),
        Series("USD", {each: 5 + Decimal(each.month * 31 + each.day) / 1000 for each in OPEN_DAYS}),
    )
}

_PLAIN = {
    "kind": "CDB",
    "issue_date": "2025-01-20",
    "maturity_date": "2027-01-20",
    "face_value": "1000",
    "index": "PRE",
    "percentage": "100",
    "rate": "12",
    "day_count": "252E",
    "payment": "FINAL",
}


def asset(**changes):
    """A CDB of 1000 at 12% a year (252E), from 2025-01-20 to 2027-01-20, under B3, unless `changes` say otherwise."""
    return read_terms(_PLAIN | changes, STRICT, Methodology.B3)
