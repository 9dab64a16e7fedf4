"""Chapters 2 and 3. Each literal is model-computed, apart from the library, by the arithmetic beside it.

There, t2 truncates to 2 places, r8 rounds to 8, and so on.
"""

import pytest

from phrases import Invalid, Problem
from pricing import MissingRate, derivatives
from tests.derivatives.desk import dated, event, flows, market, ndf, option, valued

DOLLAR = market(USD={"03-04": "5.6789"})
SHARE = {"category": "SHARE", "underlying": "MADE3", "notional": "1001"}
ORE = {"category": "COMMODITY", "underlying": "ORE", "quote_currency": "USD", "notional": "333"}
ORE_QUOTES = market(ORE={"03-05": "104.567"}, USD={"03-05": "5.6789"})
SEEN = {"01-30": "5.1", "02-13": "5.55", "02-27": "5.9"}
# 28 February is a Saturday, and takes Friday's close.
SIMPLE = {"average": "SIMPLE", "observations": [{"date": f"2026-{each}"} for each in ("01-30", "02-13", "02-28")]}
WEIGHTED = {
    "average": "WEIGHTED",
    "observations": [{"date": f"2026-{each}", "weight": weight} for each, weight in zip(SEEN, "124", strict=True)],
}
LATER = {"forward": None, "start_date": "2026-02-05"}
STARTED = market(USD={"02-04": "5.3333", "03-04": "5.6789"})
ADJUSTED = SHARE | {"strike": "30", "corporate_events": True}


def share(*events, quote="33.33"):
    return market(*events, MADE3={"03-05": quote})


PAID = share(event("DIVIDEND", amount="1.11", tax="15"), event("JCP", "03-05", amount="0.5", tax="20"))

CASES = {
    # t2(12345.67 × (5.6789 − 5.4321))
    "2.1.1 buyer": (ndf(), DOLLAR, "3046.91"),
    # t2(12345.67 × (5.4321 − 5.6789))
    "2.1.1 seller": (ndf(side="SELL"), DOLLAR, "-3046.91"),
    # Four business days before, over a weekend.
    # t2(12345.67 × (5.5 − 5.4321))
    "2.1.1 lag": (ndf(fixing_lag=4), market(USD={"02-27": "5.5"}), "838.27"),
    # t2(1001 × (33.33 − 30.005))
    "2.1.2 share": (ndf(**SHARE, forward="30.005"), share(), "3328.32"),
    # t2(t2(333 × (104.567 − 100)) × 5.6789)
    "2.1 in reais": (ndf(**ORE, forward="100"), ORE_QUOTES, "8636.52"),
    # t2(12345.67 × ((5.1 + 5.55 + 5.9)/3 − 5.4321))
    "2.2 simple": (ndf(**SIMPLE), market(USD=SEEN), "1044.03"),
    # t2(12345.67 × ((5.1 + 5.55 × 2 + 5.9 × 4)/7 − 5.4321))
    "2.2 weighted": (ndf(**WEIGHTED), market(USD=SEEN), "3131.03"),
    # t2(12345.67 × (5.6789 − (5.3333 − 0.0123)))
    "2.3 value": (ndf(**LATER, adjustment="VALUE", adjustment_amount="-0.0123"), STARTED, "4418.51"),
    # t2(12345.67 × (5.6789 − r15(5.3333 × 1.0123456789)))
    "2.3 percentage": (ndf(**LATER, adjustment="PERCENTAGE", adjustment_amount="1.23456789"), STARTED, "3453.78"),
    # t2(12345.67 × (5.6 − 5.4321))
    "2.4 cap": (ndf(floor="5", cap="5.6"), DOLLAR, "2072.83"),
    # t2(12345.67 × (5.7 − 5.4321))
    "2.4 floor": (ndf(floor="5.7"), DOLLAR, "3307.40"),
    # t2(12345.67 × (5.6789 − 5.4321))
    "2.4 within": (ndf(floor="5", cap="6"), DOLLAR, "3046.91"),
    "2.5 cross rate": (
        ndf(underlying="EUR", quote_currency="JPY", notional="1000000", forward="160", cross_rate=True),
        market(EURJPY={"03-04": "163.21"}, USD={"03-04": "5.6789"}, USDJPY={"03-04": "151.37"}),
        "120428.54",  # t2(1000000 × (163.21 − 160) × r8(5.6789/151.37))
    ),
    # t2(12345.67 × (5.6789 − 5.4321))
    "3.1 call": (option(), DOLLAR, "3046.91"),
    # t2(−12345.67 × (5.8 − 5.6789))
    "3.1 put, sold": (option(right="PUT", strike="5.8", side="SELL"), DOLLAR, "-1495.06"),
    "3.1 out of the money": (option(right="PUT", side="SELL"), DOLLAR, "0.00"),
    # t2(333 × (104.567 − 100) × 5.6789)
    "3.1 in reais": (option(**ORE, strike="100"), ORE_QUOTES, "8636.53"),
    # t2(12345.67 × ((5.1 + 5.55 + 5.9)/3 − 5.4321))
    "3.2 simple": (option(**SIMPLE), market(USD=SEEN), "1044.03"),
    # t2(12345.67 × ((5.1 + 5.55 × 2 + 5.9 × 4)/7 − 5.4321))
    "3.2 weighted": (option(**WEIGHTED), market(USD=SEEN), "3131.03"),
    # t2(12345.67 × (5.6 − 5.4321))
    "3.3 cap": (option(cap="5.6"), DOLLAR, "2072.83"),
    # t2(12345.67 × (6 − 5.7))
    "3.3 floor": (option(right="PUT", strike="6", floor="5.7"), DOLLAR, "3703.70"),
    # t2(333 × (104.567 − 100) × 5.12345678901234)
    "3.5 quanto": (
        option(**ORE, strike="100", quanto_rate="5.12345678901234"),
        market(ORE={"03-05": "104.567"}),
        "7791.80",
    ),
    # t2((104.567 × 5.6789 − 550.1234) × 333)
    "3.6 call": (option(**ORE, strike="550.1234", strike_in_reais=True), ORE_QUOTES, "14552.81"),
    # t2((600 − 104.567 × 5.6789) × 333)
    "3.6 put": (option(**ORE, strike="600", strike_in_reais=True, right="PUT"), ORE_QUOTES, "2056.09"),
    # t2(1001 × (33.33 − 30))
    "3.7 not adjusted": (option(**SHARE, strike="30"), PAID, "3333.33"),
    # t2(1001 × (33.33 + 1.11 + 0.5 − 30))
    "3.7.1": (option(**ADJUSTED), PAID, "4944.94"),
    # t2(1001 × (33.33 + 1.11 × 0.85 + 0.5 × 0.8 − 30))
    "3.7.2 the events' tax": (option(**ADJUSTED, dividends_taxed=True), PAID, "4678.17"),
    # t2(1001 × (33.33 + (1.11 + 0.5) × 0.9 × 0.7 − 30))
    "3.7.3": (option(**ADJUSTED, dividends_taxed=True, dividend_tax="10", dividend_percentage="70"), PAID, "4348.64"),
    # t2(1001 × (33.33 − 30))
    "3.7 outside its life": (
        option(**ADJUSTED),
        share(event("DIVIDEND", "01-05", amount="1"), event("DIVIDEND", "03-06", amount="1")),
        "3333.33",
    ),
}


@pytest.mark.parametrize("clause", CASES)
def test_each_formula_settles_as_the_book_prints_it_and_stays_so_after_maturity(clause):
    contract, rates, expected = CASES[clause]
    found = valued(contract, rates)
    assert (str(found.value), str(found.working.steps[-1].value), found.warnings) == (expected, expected, [])
    assert valued(contract, rates, "09-30").value == flows(contract, rates)[-1].amount == found.value
    assert derivatives.read_contract(derivatives.to_json(contract)) == contract


@pytest.mark.parametrize(
    ("kind", "old", "new", "printed", "meant"),
    [
        ("SPLIT", 1, 2, "40000.00", "85,000.00"),  # 1000 × (100 − 30 / (1/2)), and 30 × 1/2
        ("REVERSE_SPLIT", 3, 1, "90000.00", "10,000.00"),  # 1000 × (100 − 30 / 3), and 30 × 3
        ("BONUS", 4, 1, "62500.00", "76,000.00"),  # 1000 × (100 − 30 / 0.8), and 30 × 0.8
    ],
)
def test_a_strike_is_adjusted_as_printed_with_a_warning_of_the_other_reading(kind, old, new, printed, meant):
    rates = share(event(kind, old_shares=old, new_shares=new), quote="100")
    found = valued(option(**ADJUSTED | {"notional": "1000"}), rates)
    assert str(found.value) == printed
    assert "§3.8" in str(found.warnings[0])
    assert meant in str(found.warnings[0])


ENDED = {"date": "2026-02-05", "forward": "5.7", "discount_rate": "14.1234"}
#: There are 18 business days from 5 February to 5 March, with Carnival between.
TERMINATIONS = {
    # t2(9000000 × t6((5.7 − 5.4321)/1.141234^(18/252)))
    "2.6.1 six places": (ndf(notional="9000000", terminations=[ENDED]), "2388447.00"),
    # t2(9000000 × t8((5.4321 − 5.7)/1.141234^(18/252)))
    "2.6.1 eight places": (ndf(underlying="EUR", notional="9000000", side="SELL", terminations=[ENDED]), "-2388454.74"),
    # t2(100 × t8((5.7 − 5.4321)/1.141234^(18/252)) × 5.25)
    "2.6.2 at the day's rate": (ndf(**ORE, terminations=[ENDED | {"amount": "100"}]), "139.32"),
    # t2(333 × t8((5.7 − 5.4321)/1.141234^(18/252)) × 5.5)
    "2.6.2 at a given rate": (ndf(**ORE, terminations=[ENDED | {"exchange_rate": "5.5"}]), "486.05"),
    # t2(1000.55 × 0.12345678)
    "3.4.1.1": (option(terminations=[{"date": "2026-02-05", "amount": "1000.55", "premium": "0.12345678"}]), "123.52"),
    # t2(−1001 × 1.23456)
    "3.4.1.2": (option(**SHARE, side="SELL", terminations=[{"date": "2026-02-05", "premium": "1.23456"}]), "-1235.79"),
}


@pytest.mark.parametrize("clause", TERMINATIONS)
def test_a_termination_settles_as_the_book_prints_it(clause):
    contract, expected = TERMINATIONS[clause]
    assert str(flows(contract, market(USD={"02-05": "5.25"}))[0].amount) == expected


def test_a_termination_counts_on_its_own_date_and_the_rest_goes_on_without_it():
    rates, ended = market(USD="5.5"), {"date": "2026-02-05", "forward": "5.2"}
    part, whole = (
        ndf(notional="1000", forward="5", terminations=[each]) for each in (ended | {"amount": "400"}, ended)
    )
    days = ("02-04", "02-05", "02-06")
    assert [str(valued(part, rates, on).value) for on in days] == ["500.00", "380.00", "300.00"]
    assert [str(valued(whole, rates, on).value) for on in days] == ["500.00", "200.00", "0.00"]


def test_what_is_not_known_yet_is_stood_in_for_with_a_warning_and_never_settles_a_contract():
    early = valued(ndf(notional="300", forward="5", **SIMPLE), market(USD={"01-30": "5.1", "02-04": "5.4"}), "02-05")
    assert str(early.value) == "90.00"
    assert [str(each) for each in early.warnings] == [
        "Observation dates still to come: 2. The current quote stands in."
    ]
    assert valued(ndf(**LATER, adjustment="VALUE", adjustment_amount="1"), {}, "02-04").value == 0

    fed, rates = ndf(notional="100", forward="5", source="SPOT"), market(USD="5.5")
    assert "published quote stands in" in str(valued(fed, rates, "02-05").warnings[0])
    with pytest.raises(MissingRate, match="no fixing of USD for 2026-03-04"):
        valued(fed, rates)
    fixing = derivatives.read_fixing({"underlying": "USD", "date": "2026-03-04", "value": "5.7"})
    assert str(valued(derivatives.with_fixing(fed, fixing), rates).value) == "70.00"


def test_what_is_missing_is_named():
    with pytest.raises(MissingRate, match="no quote of MADE3 for 2026-03-04"):
        valued(option(**SHARE), share(), "03-04")
    assert "MADE3 for 2026-03-05" in str(flows(option(**SHARE), {})[0].problem)
    with pytest.raises(Problem, match="tax on what MADE3 paid on 2026-02-02"):
        valued(option(**ADJUSTED, dividends_taxed=True), share(event("DIVIDEND", amount="1")))
    with pytest.raises(Problem, match="before its trade date"):
        valued(ndf(), DOLLAR, "01-04")
    assert derivatives.latest_date(ndf(), dated("09-30"), market(USD={"01-30": "5"})) == dated("02-02")


def test_the_payoff_bends_at_the_strike_and_at_the_cap():
    points, spot = derivatives.payoff(option(notional="100", strike="5", cap="6"), dated("03-05"), DOLLAR)
    at = dict(points)
    assert (points[0][1], at[5], str(at[spot]), at[6], points[-1][1]) == (0, 0, "67.89", 100, 100)


CROSSED = {"underlying": "EUR", "quote_currency": "JPY"}
BARRED = [
    (option, {"floor": "5"}, "floor", "§3.3"),
    (option, {"right": "PUT", "cap": "6"}, "cap", "§3.3"),
    (option, {"strike_in_reais": True}, "strike_in_reais", "§3.6"),
    (option, ORE | {"strike_in_reais": True, "strike": "1.00001"}, "strike", "4 decimal places"),
    (option, {"quanto_rate": "5"}, "quanto_rate", "§3.5"),
    (option, ORE | {"corporate_events": True}, "corporate_events", "§3.7"),
    (option, SHARE | {"category": "ETF"}, "category", "§3.1"),
    (option, {"forward": "5"}, "forward", "not a term"),
    (ndf, SHARE | {"notional": "1.5"}, "notional", "whole number"),
    (ndf, SHARE | {"source": "SPOT"}, "source", "§2.1"),
    (
        ndf,
        SHARE | {"fixings": [{"underlying": "MADE3", "date": "2026-03-05", "value": "1"}]},
        "fixings.0.underlying",
        "no participant",
    ),
    (ndf, CROSSED | {"source": "SISBACEN/FEEDER"}, "cross_rate", "§2.5"),
    (ndf, CROSSED | {"source": "SPOT", "cross_rate": True}, "cross_rate", "§2.5"),
    (ndf, {"start_date": "2026-02-05", "adjustment": "VALUE", "adjustment_amount": "1"}, "forward", "§2.3"),
    (ndf, {"floor": "6", "cap": "5"}, "cap", "above the floor"),
    (ndf, {"underlying": "DI", "category": "INDEX", "notional": "1"}, "underlying", "has no quote"),
    (
        ndf,
        SIMPLE | {"average": "WEIGHTED", "observations": SIMPLE["observations"][:1]},
        "observations.0.weight",
        "needs a weight",
    ),
    (ndf, {"terminations": [ENDED | {"amount": "12345.68"}]}, "terminations.0.amount", "remains"),
    (ndf, {"terminations": [ENDED, ENDED]}, "terminations.1.amount", "in whole"),
    (ndf, {"terminations": [ENDED | {"date": "2026-03-05"}]}, "terminations.0.date", "2026-03-04"),
]


@pytest.mark.parametrize(("make", "terms", "field", "rule"), BARRED)
def test_what_the_book_bars_is_refused_with_its_rule(make, terms, field, rule):
    with pytest.raises(Invalid) as caught:
        make(**terms)
    assert list(caught.value.errors) == [field]
    assert rule in str(caught.value.errors[field])
