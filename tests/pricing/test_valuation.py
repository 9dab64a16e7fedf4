from datetime import date, timedelta
from decimal import Context, Decimal, localcontext

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pricing
from pricing import Methodology, Series
from pricing.calendars import national
from pricing.layout import read_terms
from tabular.cells import STRICT
from tests.world import flat_series, refused

day = date.fromisoformat

RATES = {"02-12": "14.65", "02-13": "14.15", "02-18": "14.40", "02-19": "13.65", "02-20": "14.90"}
MARKET = {
    name: Series(name, {day(f"2026-{each}"): Decimal(rate) for each, rate in RATES.items()}) for name in ("DI", "SELIC")
}
#: Issued on the Friday before Carnival. By then 4 of its 18 business days have passed, and 10 of its 28 days.
ON = day("2026-02-23")


def deposit(methodology="b3", **changes):
    record = {
        "kind": "CDB",
        "issue_date": "2026-02-13",
        "maturity_date": "2026-03-13",
        "face_value": "987654.32",
        "index": "DI",
        "percentage": "100",
        "day_count": "252E",
        "payment": "FINAL",
    }
    return read_terms(record | changes, STRICT, Methodology(methodology))


PRE = {"index": "PRE", "rate": "12.3456"}
CASES = [PRE, PRE | {"day_count": "360E"}, {"percentage": "107.25"}, {"rate": "1.75"}]
CASES.append({"rate": "1.75", "day_count": "360E"})
# Model-computed from the formula books, apart from the engine: by logarithms, to 90 digits.
EXPECTED = {
    "b3": "989480.96691175 990853.16937951 989900.27555330 990020.91456553 990225.40641718",
    "csdbr": "989480.96691175 990853.16937951 989900.27555330 990020.91449159 990225.40639300",
    "cerc": "989480.96728920 990853.16945568 990476.39551090 990558.16042709 990762.76292710",
}


@pytest.mark.parametrize("methodology", EXPECTED)
def test_every_formula(methodology):
    prices = [pricing.value(deposit(methodology, **case), ON, MARKET).unit_price for case in CASES]
    assert list(map(str, prices)) == EXPECTED[methodology].split()


@pytest.mark.parametrize("methodology", ["b3", "csdbr"])
def test_selic_follows_the_di_chain_on_its_own_series(methodology):
    terms = deposit(methodology, index="SELIC", percentage="107.25")
    assert pricing.value(terms, ON, {"SELIC": MARKET["SELIC"]}).unit_price == Decimal("989900.27555330")


@pytest.mark.parametrize(("methodology", "price"), [("b3", "1.00012039"), ("csdbr", "1.00012038")])
def test_csdbr_truncates_the_daily_exponent(methodology, price):
    market = {"DI": flat_series("3.08", "2026-02-13", "2026-02-14")}
    assert str(pricing.value(deposit(methodology, face_value="1"), day("2026-02-18"), market).unit_price) == price


def test_only_b3_finds_the_factor_of_the_whole_term_first():
    def symbols(methodology):
        return [step.symbol for step in pricing.value(deposit(methodology, **PRE), ON, {}).working.steps]

    assert symbols("b3") == ["VN", "i", "dp", "dt", "T", "FT", "t", "FJ", "J", "PU", "Q", "V"]
    assert symbols("csdbr") == ["VN", "i", "dp", "t", "FJ", "J", "PU", "Q", "V"]


@pytest.mark.parametrize(("methodology", "first", "count"), [("b3", "2026-02-13", 4), ("cerc", "2026-02-12", 5)])
def test_cerc_takes_one_more_daily_rate(methodology, first, count):
    days = pricing.value(deposit(methodology), ON, MARKET).working.days
    assert (days[0].date, days[-1].date, len(days)) == (day(first), day("2026-02-20"), count)


@pytest.mark.parametrize("methodology", Methodology)
def test_on_the_issue_date_the_value_is_the_face_value_and_needs_no_rate(methodology):
    assert pricing.value(deposit(methodology, rate="2"), day("2026-02-13"), {}).value == Decimal("987654.32")


def test_a_year_of_unrounded_daily_factors_loses_no_centavo():
    days = national().days(day("2025-01-02"), day("2026-06-01"))
    terms = deposit("cerc", issue_date=str(days[1]), maturity_date=str(days[252]), face_value="1000")
    market = {"DI": flat_series("10.00", "2025-01-02", "2026-06-01")}
    assert pricing.value(terms, days[252], market).value == Decimal("1100.00")


def test_the_position_is_truncated_after_multiplying():
    assert pricing.value(deposit(**PRE, quantity="3"), ON, {}).value == Decimal("2968442.90")


def test_after_maturity_the_value_stays_and_needs_no_later_rate():
    terms = deposit(maturity_date=str(ON), percentage="107.25")
    assert pricing.value(terms, day("2030-01-01"), MARKET).unit_price == Decimal("989900.27555330")


def test_there_is_no_value_before_issue():
    with refused("before_issue"):
        pricing.value(deposit(), day("2026-02-12"), MARKET)


def test_a_missing_rate_is_named():
    with refused("missing_rate") as caught:
        pricing.value(deposit(), day("2026-02-24"), MARKET)
    assert str(caught.value) == "There is no DI rate for 2026-02-23."


def test_the_latest_date_is_the_first_that_lacks_a_rate():
    assert pricing.latest_date(deposit(), day("2026-03-10"), MARKET) == ON
    assert pricing.latest_date(deposit("cerc"), day("2026-03-10"), {}) == day("2026-02-13")
    assert pricing.latest_date(deposit(**PRE), day("2026-03-10"), {}) == day("2026-03-10")


def test_a_term_of_closed_days_alone_earns_nothing():
    terms = deposit(**PRE, issue_date="2026-02-14", maturity_date="2026-02-17")
    assert pricing.value(terms, day("2026-02-17"), {}).value == Decimal("987654.32")


def test_the_callers_decimal_context_changes_no_digit():
    terms = deposit(**PRE)
    with localcontext(Context(prec=5)):
        assert pricing.value(terms, ON, {}).unit_price == Decimal("989480.96691175")


@given(st.sampled_from(Methodology), st.sampled_from(CASES), st.lists(st.integers(0, 40), min_size=1, max_size=6))
def test_a_curve_is_its_points_valued_one_by_one(methodology, case, offsets):
    terms, market = deposit(methodology, **case), {"DI": flat_series("14.90", "2026-02-01", "2026-04-01")}
    dates = [terms.issue_date + timedelta(offset) for offset in sorted(offsets)]
    prices = [each.unit_price for each in pricing.curve(terms, dates, market)]
    assert prices == [pricing.value(terms, each, market).unit_price for each in dates] == sorted(prices)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"maturity_date": "2026-02-13"}, "maturity_date"),
        ({"maturity_date": "2206-02-13"}, "maturity_date"),
        ({"face_value": "0"}, "face_value"),
        ({"face_value": "1.123456789"}, "face_value"),
        ({"quantity": "1.5"}, "quantity"),
        ({"quantity": "9999999999999"}, "quantity"),
        ({"percentage": None}, "percentage"),
        (PRE | {"percentage": "110"}, "percentage"),
        ({"index": "PRE"}, "rate"),
        ({"rate": "-100"}, "rate"),
        ({"kind": "RDB", "rate": "-1"}, "rate"),
        ({"methodology": "cerc", "index": "SELIC"}, "index"),
        ({"day_count": "252"}, "day_count"),
    ],
)
def test_terms_that_cannot_be_valued(changes, field):
    with refused("invalid", field):
        deposit(**changes)
