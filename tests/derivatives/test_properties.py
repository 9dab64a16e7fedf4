import csv
from datetime import timedelta
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as some

from pricing import Series, derivatives
from pricing.calendars import national
from pricing.derivatives.quote_files import read_market
from tests.derivatives.desk import day, flows, ndf, option, swap

START, END = day("2026-01-05"), day("2026-04-05")


def _wavy(name, level):
    days = national().days(day("2025-12-01"), day("2026-04-30"))
    return Series(name, {each: Decimal(level) + Decimal(each.toordinal() * 7919 % 997) / 1000 for each in days})


MARKET = {name: _wavy(name, level) for name, level in {"DI": 14, "USD": 5, "ORE": 5}.items()}
LEGS = some.sampled_from(
    [
        {"index": "DI", "percentage": "103.5"},
        {"index": "PRE", "rate": "13.3333"},
        {"index": "USD", "rate": "7", "day_count": "360L", "cap": "5.7"},
        {"index": "COMMODITY", "underlying": "ORE", "quote_currency": "USD"},
    ]
)
MONTHLY = {"cash_flow": "CONSTANT", "every": "1M", "amortisation_from": "2026-02-05"}
SCHEDULES = some.sampled_from(
    [
        {},
        MONTHLY,
        MONTHLY | {"amortisation_base": "REMAINING", "incorporation_date": "2026-02-20"},
        {"cash_flow": "VARIABLE", "events": [{"date": "2026-02-14", "amortisation": "12.34567", "first_rate": "2"}]},
        {"index_changes": [{"date": "2026-02-10", "leg": 2, "index": "DI"}]},
    ]
)
UNDERLYINGS = some.sampled_from([{}, {"category": "COMMODITY", "underlying": "ORE", "quote_currency": "USD"}])
PRICE = {"NDF": {"forward": "5.61234567"}, "OPTION": {"premium": "0.12345678"}, "SWAP": {}}


@some.composite
def contracts(draw):
    terms = {"maturity_date": str(END), "notional": str(draw(some.integers(100, 10**9)))}
    if (make := draw(some.sampled_from([swap, ndf, option]))) is swap:
        return swap(draw(LEGS), draw(LEGS), **terms, **draw(SCHEDULES))
    if make is option:
        terms["right"] = draw(some.sampled_from(["CALL", "PUT"]))
    return make(**terms, **draw(UNDERLYINGS))


def terminated(contract, parts):
    """Each part is the days since the trade date, and a percentage of what then remains."""
    for offset, percent in sorted(parts):
        on = START + timedelta(offset)
        if amount := contract.remaining(on) * percent // 100:
            contract = ending(contract, on, amount)
    return contract


def ending(contract, on, amount):
    terms = {"date": str(on), "amount": f"{amount:f}", **PRICE[contract.kind]}
    return derivatives.with_termination(contract, derivatives.read_termination(contract.kind, terms))


PARTS = some.lists(some.tuples(some.integers(0, 80), some.integers(1, 99)), max_size=4)


@settings(max_examples=60)
@given(contracts(), PARTS, some.integers(0, 100))
def test_the_two_sides_cancel(contract, parts, offset):
    contract, on = terminated(contract, parts), START + timedelta(offset)
    assert sum(derivatives.value(side, on, MARKET).value for side in (contract, contract.opposite)) == 0
    for ours, theirs in zip(flows(contract, MARKET), flows(contract.opposite, MARKET), strict=True):
        assert ours.amount + theirs.amount == 0


@settings(max_examples=60)
@given(contracts(), PARTS)
def test_terminating_in_parts_leaves_no_notional_over(contract, parts):
    contract, last = terminated(contract, parts), START + timedelta(81)
    # Amortisations on the initial notional keep their size, and may already have taken what was left.
    if left := contract.remaining(last):
        contract = ending(contract, last, left)
    found = flows(contract, MARKET)
    assert sum(each.notional for each in found) == contract.notional
    assert found[-1].remaining == 0
    assert found[-1].date == contract.end_date <= last
    assert derivatives.value(contract, last + timedelta(1), MARKET).value == 0
    if contract.kind == "SWAP" and not (contract.incorporation_date or contract.index_changes):
        for number, leg in enumerate(contract.legs):
            if leg.index in ("DI", "PRE"):
                assert sum(each.legs[number].amortisation for each in found) == contract.notional


@settings(max_examples=30)
@given(contracts(), PARTS, some.lists(some.integers(0, 100), min_size=2, max_size=5))
def test_a_memo_changes_neither_a_value_nor_its_working(contract, parts, offsets):
    contract, memo = terminated(contract, parts), {}
    for on in (START + timedelta(each) for each in offsets):
        kept, anew = (derivatives.value(contract, on, MARKET, memo=each) for each in (memo, None))
        assert (kept.value, kept.working.to_json()) == (anew.value, anew.working.to_json())


def test_the_shared_book_matches_to_the_cent(shared):
    records = derivatives.read_records((shared / "books/derivatives.json").read_bytes())
    book, rates = (
        {each["identifier"]: derivatives.read_contract(each) for each in records},
        read_market(shared / "market", ()),
    )
    expected = list(csv.DictReader((shared / "books/derivatives.expected.csv").read_text().splitlines()))
    found = {row["identifier"]: derivatives.value(book[row["identifier"]], day(row["date"]), rates) for row in expected}
    assert len(found) == len(book) == 12
    assert {name: str(each.value) for name, each in found.items()} == {
        row["identifier"]: row["value"] for row in expected
    }
