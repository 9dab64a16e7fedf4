"""Whole books in arrays, against the plain path."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal, localcontext
from itertools import product
from math import prod
from random import Random

import numpy as np
import pytest

from phrases import Invalid, Problem
from pricing import Book, DayCount, Index, Kind, Methodology, Payment, RateStep, Series, Terms, arrays, value
from pricing.calendars import national
from pricing.columns import NAMES, NO_GROUP, Columns
from pricing.factors import daily_factor
from pricing.rounding import WORKING_PRECISION
from tests.pricing.test_books import DAYS, MARKET, outcome, terms

pytestmark = pytest.mark.filterwarnings("error")

ON = date(2025, 2, 28)


def outcomes(book, assets, on):
    return [str(each) if isinstance(each, Problem) else tuple(map(str, each)) for each in book.prices(assets, on)]


def settled(book, assets, on):
    return book.figures(Columns.of(assets), on).settled.tolist()


def varied(chance, around):
    while True:
        issued, index = around - timedelta(chance.randrange(-3, 200)), chance.choice([Index.PRE, *[Index.DI] * 2])
        try:
            return terms(
                issue_date=issued,
                maturity_date=issued + timedelta(chance.choice([1, 2, 91, 365, 3650, 20_000])),
                face_value=Decimal(chance.randrange(1, 10 ** chance.choice([1, 9, 12, 14, 19, 20]))).scaleb(-8),
                quantity=chance.choice([1, 1, 977, 10**9]),
                index=index,
                percentage=Decimal(chance.choice([10_000, chance.randrange(99_999) if index == Index.DI else 10_000]))
                / 100,
                rate=Decimal(chance.choice([0, chance.randrange(-30_000, 300_000), chance.randrange(-(10**6), 10**7)]))
                / 10**4,
                day_count=chance.choice([each for each in DayCount if each.compounds_days]),
                methodology=chance.choice(list(Methodology)),
            )
        except Invalid:
            continue


# Before the series, either side of the day on which a holiday became known, on a Sunday, and past the series' end.
@pytest.mark.parametrize("on", ["2023-07-03", "2023-12-22", "2023-12-26", "2024-11-24", "2025-03-05", "2025-03-06"])
def test_every_digit_and_every_refusal_is_the_plain_paths(on):
    chance, book, on = Random(on), Book(MARKET), date.fromisoformat(on)
    assets = [varied(chance, on) for _ in range(300)]
    assert outcomes(book, assets, on) == [outcome(value, each, on, MARKET) for each in assets]
    assert sum(settled(book, assets, on)) > 75


def test_an_ordinary_book_is_settled_whole_in_several_chunks(monkeypatch):
    monkeypatch.setattr(arrays, "_CHUNK", 2)
    market = MARKET | {"SELIC": Series("SELIC", dict.fromkeys(DAYS, Decimal("10.4")))}
    assets = [
        terms(index=index, rate=Decimal("1.2345"), methodology=methodology, issue_date=issued, quantity=7)
        for methodology, index in arrays.GROUPS
        for issued in (ON, date(2025, 2, 1), date(2024, 12, 2))
        if (methodology, index) != (Methodology.CERC, Index.SELIC)
    ]
    assert all(settled(Book(market), assets, ON))
    assert outcomes(Book(market), assets, ON) == [outcome(value, each, ON, market) for each in assets]


FLOATING = {"index": Index.DI, "day_count": DayCount.BUSINESS_252}
HALF_A_BASIS_POINT = {"rate": Decimal("0.005"), "issue_date": ON - timedelta(720)}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        # 1.12 exactly: the least error below it would lose a centavo.
        ({"rate": Decimal(12), "methodology": Methodology.CERC, "issue_date": ON - timedelta(360)}, "1120.00000000"),
        # 1.00005 × 1.00005 is 1.0001000025, on the half: as the factor itself, and as that of the whole term.
        (HALF_A_BASIS_POINT | {"methodology": Methodology.CSDBR}, "1000.10000300"),
        (HALF_A_BASIS_POINT | {"maturity_date": ON}, "1000.10000300"),
        # Half of one day's 0.00056097 puts the product on the half.
        (FLOATING | {"issue_date": date(2025, 2, 27), "percentage": Decimal(50)}, "1000.28049000"),
        # The true product is 1.209966345000005…, and rounds up. Truncated daily it is 1.2099663449999832.
        (FLOATING | {"issue_date": date(2023, 7, 13), "percentage": Decimal("97.74")}, "1209.96634000"),
        # Likewise 1.213904055000012… and 1.2139040549999974.
        (FLOATING | {"issue_date": date(2023, 12, 22), "percentage": Decimal("129.99")}, "1213.90405000"),
    ],
)
def test_on_a_rounding_boundary_the_plain_path_decides(changes, expected):
    book, assets = Book(MARKET), [terms(**changes)]
    assert (settled(book, assets, ON), str(book.prices(assets, ON)[0].unit_price)) == ([False], expected)


def test_ten_years_of_truncations_outweigh_the_error_of_the_floats():
    # The true product is 2.41382196500019…, and rounds up. Truncated daily it is 2.4138219649999945.
    market = {"DI": Series("DI", dict.fromkeys(national().days(date(2015, 1, 1), ON), Decimal("10.65")))}
    asset = terms(**FLOATING, issue_date=date(2015, 5, 25), percentage=Decimal("89.45"))
    assert outcomes(Book(market), [asset], ON) == [("2413.82196000", "2413.82")]


@pytest.mark.parametrize("methodology", [Methodology.B3, Methodology.CERC])
def test_this_machines_floats_stay_within_half_of_each_bound(methodology):
    chance, rules = Random(2), methodology.rules
    rates = {day: Decimal(chance.randrange(4500)) / 100 for day in DAYS}
    assets = [
        terms(**FLOATING, issue_date=chance.choice(DAYS[1:-1]), methodology=methodology, **figures)
        for figures in (
            {
                "percentage": Decimal(chance.randrange(1, 26_000)) / 100,
                "rate": Decimal(chance.randrange(-400, 900)) / 10,
            }
            for _ in range(60)
        )
    ]
    rows = Columns.of(assets)
    group = arrays._Group(arrays.Arrays({"DI": Series("DI", rates)}, national()), rows, methodology, Index.DI, ON)
    found = group._product(), group._power(rows.rate.astype(group.real) / 10**6, np.full(60, 1.25, group.real))
    assert group.settled.all()
    with localcontext(WORKING_PRECISION):
        for row, each in enumerate(assets):
            days = DAYS[DAYS.index(each.issue_date) - rules.starts_a_day_early : -1]
            daily = prod(daily_factor(rates[day], each.percentage, rules)[1] for day in days)
            power = (1 + each.rate / 100) ** Decimal("1.25")
            for exact, (logarithm, _, above) in zip((daily, power), found, strict=True):
                numerator, denominator = np.exp(logarithm[row]).as_integer_ratio()
                assert abs(numerator / exact / denominator - 1) < float(np.broadcast_to(above, 60)[row]) / 2


def test_the_callers_decimal_context_changes_no_digit():
    assets = [terms(**FLOATING, face_value=Decimal("987654.32"), percentage=Decimal("107.25"), rate=Decimal("1.2345"))]
    with localcontext(prec=3):
        found = outcomes(Book(MARKET), assets, ON)
    assert found == [outcome(value, assets[0], ON, MARKET)]


def test_a_gap_or_a_negative_rate_stops_only_the_assets_that_span_it():
    rates = dict(MARKET["DI"].rates) | {date(2025, 1, 6): Decimal("-0.5")}
    del rates[date(2024, 12, 2)]
    market = {"DI": Series("DI", rates)}
    assets = [terms(**FLOATING, issue_date=day) for day in (date(2024, 12, 2), date(2025, 1, 6), date(2025, 1, 7))]
    assets.append(replace(assets[0], issue_date=date(2024, 11, 1), maturity_date=date(2024, 12, 2)))
    assert settled(Book(market), assets, ON) == [False, False, True, True]
    assert outcomes(Book(market), assets, ON) == [outcome(value, each, ON, market) for each in assets]
    assert outcomes(Book({}), assets[:1], ON) == ["There is no DI rate for 2024-12-02."]


def test_what_the_columns_cannot_hold_goes_the_plain_way():
    fixed = terms(rate=Decimal(10))
    assets = [
        replace(fixed, accrual_start=date(2024, 6, 3)),
        replace(fixed, steps=(RateStep(start=date(2024, 6, 3), rate=Decimal(20)),)),
        replace(fixed, day_count=DayCount.MONTHS_360),
        replace(fixed, rate=Decimal("10.00009")),
        replace(fixed, face_value=Decimal("1000.000000009")),
        replace(fixed, face_value=Decimal(10**14)),
        terms(**FLOATING, percentage=Decimal("100.009")),
    ]
    assert not any(settled(Book(MARKET), assets, ON))
    assert outcomes(Book(MARKET), assets, ON) == [outcome(value, each, ON, MARKET) for each in assets]
    assert Book(MARKET).prices([], ON) == Book(MARKET).plain_prices(dict.fromkeys(NAMES, ()), ON) == []


def test_columns_take_exactly_the_rows_that_are_valid_and_plain():
    good = {name: getattr(terms(rate=Decimal(1)), name) for name in NAMES}
    choices = {
        "kind": [Kind.CDB, Kind.RDB, Kind.LF, Kind.CCB],
        "methodology": Methodology,
        "index": [Index.PRE, Index.DI, Index.SELIC, Index.TR],
        "day_count": [DayCount.BUSINESS_252, DayCount.CALENDAR_365, DayCount.LINEAR_360],
        "percentage": [Decimal(100), Decimal("99.99")],
        "rate": [Decimal("-99.9999"), Decimal(0), Decimal("0.0001")],
    }
    rows = [good | dict(zip(choices, each, strict=True)) for each in product(*choices.values())]
    faults = {
        "payment": [Payment.PERIODIC],
        "issue_date": [date(1994, 12, 31), good["maturity_date"]],
        "maturity_date": [date(2151, 1, 1)],
        "face_value": [Decimal(0), Decimal(-1)],
        "quantity": [0, 10**12, 10**30],
        "percentage": [Decimal(0)],
        "rate": [Decimal(-100)],
    }
    rows += [good | {"index": Index.DI, name: each} for name, several in faults.items() for each in several]

    def is_plain(row):
        try:
            return Terms(**row).is_plain
        except Invalid:
            return False

    packed = Columns.pack({name: [row[name] for row in rows] for name in NAMES})
    assert (packed.group != NO_GROUP).tolist() == list(map(is_plain, rows))
