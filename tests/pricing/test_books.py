"""The quick path against the plain one."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest

from phrases import Invalid, Problem
from pricing import Book, DayCount, Index, Kind, Methodology, Series, Terms, books, value
from pricing.calendars import national

DAYS = national().days(date(2023, 6, 1), date(2025, 3, 1))
MARKET = {"DI": Series("DI", {day: Decimal(1000 + number // 30 * 37) / 100 for number, day in enumerate(DAYS)})}


def terms(**changes):
    plain = {"kind": Kind.CDB, "issue_date": date(2024, 1, 2), "maturity_date": date(2030, 1, 2), "index": Index.PRE}
    plain |= {"face_value": Decimal(1000), "day_count": DayCount.CALENDAR_360, "methodology": Methodology.B3}
    return Terms(**plain | changes)


def outcome(function, *arguments):
    try:
        found = function(*arguments)
    except Problem as problem:
        return str(problem)
    return str(found.unit_price), str(found.value)


@pytest.fixture
def plain_calls(monkeypatch):
    calls = []
    monkeypatch.setattr(books, "value", lambda *arguments: calls.append(arguments) or value(*arguments))
    return calls


def test_every_digit_and_every_refusal_is_the_plain_paths(plain_calls):
    chance, book, valued = Random(4), Book(MARKET), 0
    for _ in range(2500):
        issued = date(2023, 5, 20) + timedelta(chance.randrange(600))
        index = chance.choice([Index.PRE, *[Index.DI] * 3, Index.SELIC])
        try:
            asset = terms(
                issue_date=issued,
                maturity_date=issued + timedelta(chance.choice([1, 2, 91, 365, 3650])),
                face_value=Decimal(chance.randrange(1, 10 ** chance.choice([9, 14, 19]))).scaleb(-8),
                quantity=chance.choice([1, 1, 977]),
                index=index,
                percentage=Decimal(100 if index == Index.PRE else chance.choice(["87.5", "100", "112.33", "999"])),
                rate=Decimal(chance.choice([0, chance.randrange(-30_000, 300_000)])).scaleb(-4),
                day_count=chance.choice([DayCount.BUSINESS_252, DayCount.CALENDAR_360]),
                methodology=chance.choice(list(Methodology)),
            )
        except Invalid:
            continue
        on = issued + timedelta(chance.randrange(-2, 300))
        plain = outcome(value, asset, on, MARKET)
        assert outcome(book.price, asset, on) == plain, (asset, on)
        valued += isinstance(plain, tuple)
    assert len(plain_calls) * 15 < valued > 1000


@pytest.mark.parametrize(
    ("changes", "days", "expected"),
    [
        # 1.12 exactly: the least error below it would lose a centavo.
        ({"rate": Decimal(12), "methodology": Methodology.CERC}, 360, "1120.00000000"),
        # 1.00005 × 1.00005 × 1.00005 is 1.000150007500125, a hair above the half.
        ({"rate": Decimal("0.005"), "methodology": Methodology.CSDBR}, 1080, "1000.15000800"),
        # 1.00005 × 1.00005 is 1.0001000025, on the half itself.
        ({"rate": Decimal("0.005"), "methodology": Methodology.CSDBR}, 720, "1000.10000300"),
    ],
)
def test_on_a_rounding_boundary_the_plain_path_decides(plain_calls, changes, days, expected):
    price = Book({}).price(terms(**changes), date(2024, 1, 2) + timedelta(days))
    assert (str(price.unit_price), len(plain_calls)) == (expected, 1)
