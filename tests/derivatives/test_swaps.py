"""Chapter 4. Each literal is model-computed, apart from the library, by the arithmetic beside it.

From 5 January 2026, the fifths of the next months come after 23, 18 and 21 business days, or 31, 28 and 31 calendar
days. 5 April is a Sunday. VB is a million, t2 truncates to 2 places and r8 rounds to 8. `daily(rate, percentage, days)`
is the product of §4.3, with each factor and each step truncated to 16 places.
"""

import pytest

from phrases import Invalid
from pricing import derivatives
from tests.derivatives.desk import dated, event, flows, market, swap, valued

DI = market(DI="14.90", SELIC="15.00")
DOLLAR = {"01-02": "5.4321", "02-04": "5.5", "03-04": "5.6789", "04-02": "5.3"}
USD = market(USD=DOLLAR)
NUMBERS = {
    "2025-10-01": "6950.11",
    "2025-11-01": "6970.22",
    "2025-12-01": "7000.33",
    "01-01": "7030.44",
    "02-01": "7090.55",
}
PRICES = market(IPCA=NUMBERS | {"03-01": "7111.66"}, IGPM=NUMBERS)
SHARE = {"index": "SHARE", "underlying": "MADE3"}
ADJUSTED = SHARE | {"corporate_events": True}
SEEN = [{"date": "2026-02-04", "weight": "1"}, {"date": "2026-03-04", "weight": "2"}]
PRE = {"index": "PRE", "rate": "12"}
MONTHLY = {"cash_flow": "CONSTANT", "every": "1M", "maturity_date": "2026-04-05", "amortisation_from": "2026-02-05"}


def share(*events):
    return market(*events, MADE3={"01-02": "30", "02-04": "31", "03-04": "33.33", "04-02": "36"}, USD=DOLLAR)


PAID = share(event("DIVIDEND", amount="1.11"), event("JCP", "03-04", amount="0.5"))

CURVES = {
    # t2(VB × r8(daily(14.9, 105.5, 41)) × r9(0.9925^(41/252)))
    "DI 252": (swap({"index": "DI", "percentage": "105.5", "rate": "-0.75"}), DI, "1022872.83"),
    # t2(VB × r8(daily(14.9, 100, 41)) × r9(1.015^(59/360)))
    "DI 360": (swap({"index": "DI", "rate": "1.5", "day_count": "360E"}), DI, "1025353.66"),
    # t2(VB × r8(daily(15, 90, 41)))
    "Selic": (swap({"index": "SELIC", "percentage": "90"}), DI, "1020676.57"),
    # t2(VB × r9(1.12^(41/252)))
    "fixed 252": (swap(PRE), {}, "1018609.43"),
    # t2(VB × r9(1.12^(59/360)))
    "fixed 360": (swap(PRE | {"day_count": "360E"}), {}, "1018746.86"),
    "TJLP over two quarters": (
        swap({"index": "TJLP", "percentage": "80", "rate": "2"}, issue_date="2025-12-15"),
        market(TJLP={"2025-12-01": "9.07", "01-01": "9.19"}),
        "1020327.28",  # t2(VB × r8((1 + 0.0907 × 0.8)^(17/360) × (1 + 0.0919 × 0.8)^(63/360)) × r9(1.02^(80/360)))
    ),
    # t2(VB × r8((5.6789/5.4321 − 1) × 0.951234 + 1) × r9(1 + 6.5 × 59/36000))
    "dollar, linear": (
        swap({"index": "USD", "percentage": "95.1234", "rate": "6.5", "day_count": "360L"}),
        USD,
        "1054331.17",
    ),
    # t2(VB × r8(5.6789/5.4321) × r9(1.065^(59/360)))
    "dollar, exponential": (swap({"index": "USD", "rate": "6.5", "day_count": "360E"}), USD, "1056279.28"),
    # t2(VB × r8(5.6789/5.4321) × r9(1 + 0.065 × 60/360))
    "dollar, 30/360": (swap({"index": "USD", "rate": "6.5", "day_count": "30/360"}), USD, "1056759.16"),
    # t2(VB × r8(5.6/5.4321))
    "dollar, capped": (swap({"index": "USD", "cap": "5.6"}), USD, "1030908.86"),
    # t2(VB × r8(5.7/5.3))
    "dollar, floored, from an agreed quote": (
        swap({"index": "USD", "floor": "5.7", "initial_quote": "5.3"}),
        USD,
        "1075471.70",
    ),
    # t2(VB × r8(0.036789/0.035123) × r9(1 + 59/36000))
    "yen at D-5": (
        swap({"index": "JPY", "lag": 5, "rate": "1"}),
        market(JPY={"2025-12-26": "0.035123", "02-26": "0.036789"}),
        "1049149.93",
    ),
    "LIBOR, reset once": (
        swap({"index": "LIBOR", "tenor": "1M", "rate": "0.5"}),
        market(USD=DOLLAR, LIBOR_1M={"01-02": "4.12345", "02-04": "4.5"}),
        "1053677.58",  # t2(VB × r8(5.6789/5.4321) × r9((1 + 4.62345 × 31/36000) × (1 + 5 × 28/36000)))
    ),
    # From a Thursday over a weekend and Presidents' Day, to Carnival, which New York does not keep.
    "SOFR": (
        swap({"index": "SOFR", "rate": "1"}, issue_date="2026-02-12", maturity_date="2026-02-18"),
        market(USD="5", SOFR={"02-12": "3.6", "02-13": "3.7", "02-17": "3.8"}),
        # t2(VB × r9(1 + r14(((1 + 3.6/36000) × (1 + 3.7 × 4/36000) × (1 + 3.8/36000) − 1) × 360/6 + 0.01) × 6/360))
        "1000783.42",
    ),
    "term SOFR": (
        swap({"index": "TERM_SOFR", "tenor": "3M", "lag": 2, "rate": "1"}),
        market(USD=DOLLAR, TERM_SOFR_3M={"2025-12-31": "3.65432"}),
        "1053418.36",  # t2(VB × r8(5.6789/5.4321) × r8(1 + 0.0365432 × 59/360) × r9(1 + 59/36000))
    ),
    # t2(VB × r8((t8(7090.55/7000.33) − 1) × 0.9 + 1) × r9(1.07^(41/252)))
    "IPCA on an anniversary": (swap({"index": "IPCA", "percentage": "90", "rate": "7"}), PRICES, "1022796.31"),
    # t2(VB × t8(7000.33/6950.11))
    "IPCA at M-3": (swap({"index": "IPCA", "lag": 3}), PRICES, "1007225.78"),
    # The first month runs from 15 December to 15 January: 21 business days, 13 of them before the start.
    # The last runs from 15 February to 15 March: 18, of which 11 have passed.
    # t2(VB × t8(7030.44 × (7090.55/7030.44)^(11/18)/(6970.22 × (7000.33/6970.22)^(13/21))))
    "IPCA pro rata": (swap({"index": "IPCA", "anniversary_day": 15}), PRICES, "1011199.11"),
    "IPCA, whole first month and the change before": (
        swap({"index": "IPCA", "anniversary_day": 15, "first_month": "WHOLE", "projection": "PREVIOUS"}),
        PRICES,
        "1011288.63",  # t2(VB × t8(7030.44 × (7030.44/7000.33)^(11/18)/6970.22))
    ),
    # t2(VB × t8(7030.44 × (7090.55/7030.44)^(11/18)/7000))
    "IPCA's agreed number stands": (
        swap({"index": "IPCA", "anniversary_day": 15, "initial_quote": "7000"}),
        PRICES,
        "1009587.57",
    ),
    "IGP-M's agreed number takes the pro rata": (
        swap({"index": "IGPM", "anniversary_day": 15, "initial_quote": "7000"}),
        PRICES,
        "1006897.18",  # t2(VB × t8(7030.44 × (7090.55/7030.44)^(11/18)/(7000 × (7000.33/6970.22)^(13/21))))
    ),
    # t2(VB × r8((33.33/30 − 1) × 0.8 + 1) × r9(1.02^(41/252)) × r8(5.6789/5.4321))
    "4.4.4 a share abroad": (
        swap(SHARE | {"percentage": "80", "rate": "2", "quote_currency": "USD"}),
        share(),
        "1141941.38",
    ),
    # t2(VB × r8(32/30))
    "4.4.1 an ETF, capped": (swap(SHARE | {"index": "ETF", "cap": "32"}), share(), "1066666.67"),
    # t2(VB × r8(31/30))
    "4.4.1 a commodity that has expired": (
        swap(SHARE | {"index": "COMMODITY", "expiry_date": "2026-02-04"}),
        share(),
        "1033333.33",
    ),
    # t2(VB × r8(33.33/(30 − 1.11 − 0.5)))
    "4.4.5.1": (swap(ADJUSTED), PAID, "1174004.93"),
    # t2(VB × r8(33.33/(30 − (1.11 + 0.5) × 0.7)))
    "4.4.5.3": (swap(ADJUSTED | {"dividend_percentage": "70"}), PAID, "1154365.67"),
    # t2(VB × r8(33.33/(30 × 2/3)))
    "4.4.6 split": (swap(ADJUSTED), share(event("SPLIT", old_shares=2, new_shares=3)), "1666500.00"),
    # t2(VB × r8(33.33/(30 × 5)))
    "4.4.6 reverse split": (swap(ADJUSTED), share(event("REVERSE_SPLIT", old_shares=5, new_shares=1)), "222200.00"),
    # t2(t2(VB × r8(5.5/5.4321) × r9(1 + 9 × 31/36000)) × r8(5.6789/5.5) × r9(1 + 9 × 28/36000))
    "4.7 incorporation": (
        swap({"index": "USD", "rate": "9", "day_count": "360L"}, incorporation_date="2026-02-05"),
        USD,
        "1060910.48",
    ),
    # t2(t2(VB × r9(1.12^(23/252))) × r8(daily(14.9, 100, 18)))
    "4.7 change of index": (
        swap(PRE, index_changes=[{"date": "2026-02-05", "leg": 1, "index": "DI"}]),
        DI,
        "1020471.06",
    ),
    # t2(t2(VB × r8(daily(14.9, 50, 23))) × r9(1.12^(18/252)))
    "4.7 forward start": (
        swap(PRE, start_date="2026-02-05", forward_index="DI", forward_percentage="50"),
        DI,
        "1014538.77",
    ),
    # t2(VB × r8((5.5 + 5.6789 × 2)/3/5.4321))
    "4.8.1 weighted": (swap({"index": "USD", "average": "WEIGHTED"}, observations=SEEN), USD, "1034455.67"),
    "4.8.2 simple, lagged": (
        swap(
            SHARE | {"average": "SIMPLE", "lag_observations": True},
            observations=[{"date": "2026-02-05"}, {"date": "2026-03-05"}],
        ),
        share(),
        "1072166.67",  # t2(VB × r8((31 + 33.33)/2/30))
    ),
}


@pytest.mark.parametrize("curve", CURVES)
def test_each_curve_accrues_as_the_book_prints_it(curve):
    contract, rates, expected = CURVES[curve]
    found = valued(contract, rates)
    assert (str(found.legs[0]), found.warnings) == (expected, [])
    assert found.value == found.legs[0] - found.legs[1] == flows(contract, rates)[-1].amount
    assert derivatives.read_contract(derivatives.to_json(contract)) == contract


@pytest.mark.parametrize(
    ("start", "end", "days"),
    [("01-31", "03-31", 60), ("01-30", "03-31", 60), ("01-29", "03-31", 62), ("01-31", "02-28", 28)],
)
def test_thirty_360_moves_the_31st_as_the_book_says(start, end, days):
    leg = {"index": "USD", "rate": "36", "day_count": "30/360"}
    contract = swap(leg, issue_date=f"2026-{start}", maturity_date=f"2026-{end}")
    assert valued(contract, market(USD="5"), end).value == 1000 * days


WARNED = {
    "4.4.5.2 adds the tax": (
        swap(ADJUSTED | {"dividends_taxed": True, "dividend_tax": "15"}),
        PAID,
        "184077.30",  # t2(VB × r8(33.33/(30 − 1.61 × 1.15))) − VB
        "164,102.47",  # t2(VB × r8(33.33/(30 − 1.61 × 0.85))) − VB
    ),
    "4.2 term SOFR's percentage": (
        swap({"index": "TERM_SOFR", "tenor": "3M", "percentage": "110"}),
        market(USD="5", TERM_SOFR_3M="3.6"),
        "106490.00",  # t2(VB × r8((1 + 0.036 × 59/360) × 1.1)) − VB
        "6,490.00",  # t2(VB × r8(1 + 0.036 × 59/360 × 1.1)) − VB
    ),
    "ANBIMA's projection": (
        swap({"index": "IPCA"}, maturity_date="2026-03-15"),
        market(IPCA=dict(list(NUMBERS.items())[:-1]), IPCA_PROJ={"02-01": "0.45"}),
        "8715.69",  # t2(VB × t8(7030.44 × 1.0045^(11/18)/(6970.22 × (7000.33/6970.22)^(13/21)))) − VB
        "IPCA of 02/2026 is not published yet",
    ),
    "a bonus": (swap(ADJUSTED), share(event("BONUS", old_shares=4, new_shares=1)), "111000.00", "left out"),
}


@pytest.mark.parametrize("case", WARNED)
def test_a_doubtful_figure_comes_with_its_warning(case):
    contract, rates, expected, words = WARNED[case]
    found = valued(contract, rates)
    assert str(found.value) == expected
    assert [words in str(each) for each in found.warnings] == [True]


def varying(leg, **terms):
    events = [
        {"date": "2026-02-05", "amortisation": "20"},
        {"date": "2026-03-05", "amortisation": "50", "first_rate": "6"},
    ]
    return swap(leg, cash_flow="VARIABLE", events=events, maturity_date="2026-04-05", **terms)


#: The first leg's interest and amortisation, at each payment in turn.
PAYMENTS = {
    "constant, on the initial notional": (
        swap({"index": "DI"}, **MONTHLY),
        DI,
        "12757.34",  # t2(VB × (r8(daily(14.9, 100, 23)) − 1))
        "333333.30",  # t2(VB × 0.3333333)
        "6646.82",  # t2(666666.70 × (r8(daily(14.9, 100, 18)) − 1))
        "333333.30",
        "3880.52",  # t2(333333.40 × (r8(daily(14.9, 100, 21)) − 1))
        "333333.40",
    ),
    "constant, on what remains": (
        swap(PRE | {"day_count": "360E"}, **MONTHLY, amortisation_base="REMAINING"),
        {},
        "9806.63",  # t2(VB × (r9(1.12^(31/360)) − 1))
        "333333.30",
        "5902.27",  # t2(666666.70 × (r9(1.12^(28/360)) − 1))
        "222222.21",  # t2(666666.70 × 0.3333333)
        "4358.50",  # t2(444444.49 × (r9(1.12^(31/360)) − 1))
        "444444.49",
    ),
    "variable, in dollars": (
        varying({"index": "USD", "rate": "9", "day_count": "360L"}),
        USD,
        "7846.87",  # t2(t2(VB × r8(5.5/5.4321)) × (r9(1 + 9 × 31/36000) − 1))
        "202499.95",  # t2(200000 × r8(5.5/5.4321))
        "3902.95",  # t2(t2(800000 × r8(5.6789/5.4321)) × (r9(1 + 6 × 28/36000) − 1))
        "522716.81",  # t2(500000 × r8(5.6789/5.4321))
        "2268.45",  # t2(t2(300000 × r8(5.3/5.4321)) × (r9(1 + 9 × 31/36000) − 1))
        "292704.48",  # t2(300000 × r8(5.3/5.4321))
    ),
    "variable, a share on what remains": (
        varying(SHARE, amortisation_base="REMAINING"),
        share(),
        "0.00",
        "206666.66",  # t2(200000 × r8(31/30))
        "3706.95",  # t2(t2(800000 × r8(33.33/30)) × (r9(1.06^(18/252)) − 1))
        "444400.00",  # t2(400000 × r8(33.33/30))
        "0.00",
        "480000.00",  # t2(400000 × r8(36/30))
    ),
    "IPCA, on the amount amortised": (
        varying({"index": "IPCA"}),
        PRICES,
        "0.00",
        "200860.24",  # t2(200000 × t8(7030.44/7000.33))
        "3379.59",  # t2(t2(800000 × t8(7090.55/7000.33)) × (r9(1.06^(18/252)) − 1))
        "506443.98",  # t2(500000 × t8(7090.55/7000.33))
        "0.00",
        "304771.05",  # t2(300000 × t8(7111.66/7000.33))
    ),
    # The balance is 1,004,301.22 before the first payment and 803,440.98 after it.
    "IPCA, on the whole balance": (
        varying({"index": "IPCA", "correction": "BALANCE"}, amortisation_base="REMAINING"),
        PRICES,
        "0.00",
        "200860.24",  # t2(t2(VB × t8(7030.44/7000.33)) × 0.2)
        "3379.59",  # t2(t2(803440.98 × t8(7090.55/7030.44)) × (r9(1.06^(18/252)) − 1))
        "405155.18",  # t2(803440.98 × 0.5 × t8(7090.55/7030.44))
        "0.00",
        # t2(t2(803440.98 × t8(7090.55/7030.44) − t2(803440.98 × 0.5 × t8(7090.55/7030.44))) × t8(7111.66/7090.55))
        "406361.40",
    ),
}


@pytest.mark.parametrize("case", PAYMENTS)
def test_each_payment_is_as_the_tables_print_it_and_a_closed_day_is_paid_on_the_next(case):
    contract, rates, *expected = PAYMENTS[case]
    found = flows(contract, rates)
    assert [str(figure) for each in found for figure in each.legs[0]] == expected
    assert [each.amount for each in found] == [each.legs[0].total - each.legs[1].total for each in found]
    assert (found[-1].date, found[-1].paid_on, found[-1].remaining) == (dated("04-05"), dated("04-06"), 0)


def test_a_currency_is_amortised_by_its_plain_ratio_with_a_warning_where_that_matters():
    free, held, _ = flows(varying({"index": "USD", "cap": "5.6", "day_count": "360L"}), USD)
    assert not free.warnings
    assert [str(each) for each in held.legs[0]] == [
        "3848.72",  # t2(t2(800000 × r8(5.6/5.4321)) × (r9(1 + 6 × 28/36000) − 1))
        "522716.81",  # t2(500000 × r8(5.6789/5.4321))
    ]
    assert "§4.5" in str(held.warnings[0])


def test_a_termination_settles_its_share_and_payments_still_to_come_have_no_amount():
    contract = swap(PRE, terminations=[{"date": "2026-02-05", "amount": "250000"}])
    ended, coming = derivatives.cash_flows(contract, dated("02-05"), {})
    assert (coming.amount, coming.notional) == (None, 750_000)
    assert [str(ended.amount), str(valued(contract, {}).value)] == [
        "2599.29",  # t2(250000 × r9(1.12^(23/252))) − 250000
        "13957.07",  # t2(750000 × r9(1.12^(41/252))) − 750000
    ]


def test_the_legs_history_leaves_out_the_days_that_lack_a_quote():
    history = derivatives.leg_history(swap({"index": "USD"}), dated("03-05"), USD, steps=59)
    assert [(each.date, str(each.first)) for each in history] == [
        (dated("01-05"), "1000000.00"),
        (dated("02-05"), "1012499.77"),
        (dated("03-05"), "1045433.63"),
    ]


def on_one_day(**event):
    return {"cash_flow": "VARIABLE", "events": [{"date": "2026-02-05", **event}]}


BARRED = [
    ({"index": "TJLP"}, {"cash_flow": "CONSTANT", "every": "1M"}, "legs.0.index", "§4.2"),
    ({"index": "SELIC", "day_count": "360E"}, {}, "legs.0.day_count", "§4.3"),
    ({"index": "EUR", "day_count": "30/360"}, {}, "legs.0.day_count", "§4.3"),
    ({"index": "USD", "rate": "1"}, {}, "legs.0.day_count", "§4.3"),
    ({"index": "USD", "lag": 0}, {}, "legs.0.lag", "§4.2"),
    ({"index": "IGPM", "lag": 2}, {}, "legs.0.lag", "§4.2"),
    ({"index": "IGPM", "projection": "PREVIOUS"}, {}, "legs.0.projection", "§4.2"),
    ({"index": "DI", "cap": "1"}, {}, "legs.0.cap", "§4.2"),
    ({"index": "DI", "percentage": "100.001"}, {}, "legs.0.percentage", "2 decimal places"),
    ({"index": "DI"}, on_one_day(first_percentage="100.001"), "events.0.first_percentage", "2 decimal places"),
    (
        PRE,
        {"start_date": "2026-02-05", "forward_index": "DI", "forward_percentage": "1.001"},
        "forward_percentage",
        "2 decimal places",
    ),
    (PRE | {"percentage": "90"}, {}, "legs.0.percentage", "§4.3"),
    (PRE | {"rat": "1"}, {}, "legs.0.rat", "no such field"),
    (SHARE | {"expiry_date": "2026-02-04"}, {}, "legs.0.expiry_date", "§4.4.1"),
    (SHARE | {"average": "SIMPLE"}, {}, "observations", "§4.8"),
    (PRE, {"every": "1M"}, "every", "§4.5.1"),
    (PRE, on_one_day(amortisation="100"), "events.0.amortisation", "before maturity"),
    (PRE, {"legs": [PRE]}, "legs", "two legs"),
]


@pytest.mark.parametrize(("leg", "terms", "field", "rule"), BARRED)
def test_what_the_book_bars_is_refused_with_its_rule(leg, terms, field, rule):
    with pytest.raises(Invalid) as caught:
        swap(leg, **terms)
    assert list(caught.value.errors) == [field]
    assert rule in str(caught.value.errors[field])
