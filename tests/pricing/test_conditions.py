"""The books' conditions: each refusal is at the field to change, and says how."""

import pytest

from phrases import Invalid
from pricing import Kind, Methodology
from pricing.terms import offers
from tests.pricing.made_up import asset

IPCA = {"index": "IPCA"}
CCB = {"kind": "CCB"}
CSDBR = {"methodology": "csdbr"}
DI_CURVE = {"index": "DI", "day_count": "252E"}
NO_RATE = {"rate": None}


def coupons(every, first, **changes):
    return {"payment": "PERIODIC", "every": every, "first_payment": first} | changes


def amortised(every, first, **changes):
    return coupons(every, first, payment="AMORTISED", amortisation="A1") | changes


def table(kind, *rows):
    dated = [{"percentage": row[0], "date": row[1]} if isinstance(row, tuple) else {"percentage": row} for row in rows]
    period = {} if kind in ("A4", "A5") else coupons("12M", "2026-01-20")
    return period | {"payment": "AMORTISED", "amortisation": kind, "amortisations": dated}


HOUSING = CCB | IPCA | {"real_estate": True, "maturity_date": "2028-01-20"}

REFUSED = [
    # What each book offers.
    ({"kind": "LF", **CSDBR}, "kind", "Use B3 for LF"),
    ({"index": "USD"}, "index", "Choose one of: PRE, DI, SELIC, IPCA"),
    ({"index": "TR", **CSDBR}, "index", "cannot have TR"),
    ({"day_count": "360L"}, "day_count", "cannot have 360L"),
    ({"day_count": "252M", **CSDBR}, "day_count", "Choose one of: 252E, 360E, 365E"),
    ({"day_count": "365E", "methodology": "cerc"}, "day_count", "Choose one of: 252E, 360E"),
    (coupons("6M", "2025-07-20", methodology="cerc"), "payment", "Choose one of: FINAL"),
    (amortised("12M", "2026-01-20", kind="LF"), "payment", "cannot have AMORTISED"),
    (coupons("1M", "2025-02-20", payment="PRICE"), "payment", "cannot have PRICE"),
    (coupons("1M", "2025-02-20", payment="PRICE", index="DI", **CCB), "payment", "cannot have PRICE"),
    ({"kind": "IECI", "payment": "NO_PERIODIC_INTEREST", **NO_RATE}, "payment", "cannot have NO_PERIODIC_INTEREST"),
    (CCB | IPCA | {"correction": "ANNUAL_FROM_MATURITY"}, "correction", "MONTHLY, ANNUAL_FROM_ISSUE"),
    ({"incorporation_date": "2025-07-20"}, "incorporation_date", "Leave this empty"),
    # Rates and percentages.
    (IPCA | {"percentage": "110"}, "percentage", "an LF on monthly IPCA"),
    ({"index": "INPC", "rate": "-1"}, "rate", "may be negative only"),
    ({"index": "SELIC", "rate": "-1"}, "rate", "may be negative only"),
    ({"kind": "IECI", "index": "DI", "payment": "NO_PERIODIC_INTEREST"}, "rate", "takes no rate"),
    (CCB | {"day_count": "360L", "rate": "-49.32"}, "rate", "Over 730 days"),
    # Minimum terms and grace periods.
    (IPCA | {"maturity_date": "2026-01-19"}, "maturity_date", "Move maturity to 2026-01-20"),
    (IPCA | {"accrual_start": "2026-02-02"}, "maturity_date", "Move maturity to 2027-02-02"),
    ({"index": "TJLP", "maturity_date": "2025-02-19"}, "maturity_date", "Move maturity to 2025-02-20"),
    (CCB | IPCA | {"correction": "ANNUAL_FROM_ISSUE", "maturity_date": "2026-01-19"}, "maturity_date", "too short"),
    (IPCA | coupons("12M", "2025-12-20"), "first_payment", "at least 12 months"),
    (IPCA | coupons("6M", "2026-01-20"), "every", "Move that of 2026-07-20 to 2027-01-20"),
    (IPCA | coupons("12M", "2026-02-20"), "maturity_date", "Move that of 2027-01-20 to 2027-02-20"),
    (IPCA | coupons("6M", "2025-06-20", kind="LF"), "first_payment", "at least 6 months"),
    (IPCA | amortised("1M", "2025-12-20"), "first_payment", "at least 12 months"),
    (
        IPCA
        | {
            "correction": "ANNUAL_FROM_MATURITY",
            "maturity_date": "2027-07-20",
            "payment": "PERIODIC",
            "interest_dates": ["2026-01-20"],
        },
        "interest_dates",
        "start on 2026-07-20",
    ),
    # Matched dates.
    (IPCA | coupons("12M", "2026-01-21"), "first_payment", "Use 2026-01-20 or 2026-02-20"),
    (coupons("30D", "2025-02-20", index="TR"), "every", "needs a period in months"),
    (coupons("30D", "2025-02-20", day_count="360M"), "every", "needs a period in months"),
    (
        coupons("6M", "2026-01-20", day_count="360M", incorporation_date="2025-07-21"),
        "incorporation_date",
        "Use 2025-07-20",
    ),
    (coupons("6M", "2026-01-20", incorporation_date="2026-01-20"), "incorporation_date", "before the first payment"),
    # Credit notes.
    (CCB | coupons("5M", "2025-06-20"), "maturity_date", "as on 2027-02-20"),
    (CCB | coupons("1DU", "2025-02-01"), "first_payment", "such as 2025-02-03"),
    (CCB | amortised("1DU", "2026-12-01", incorporation_date="2025-02-01"), "incorporation_date", "such as 2025-02-03"),
    (CCB | coupons("6M", "2026-01-20", incorporation_date="2025-08-20"), "incorporation_date", "on 2025-07-20"),
    (CCB | IPCA | coupons("1M", "2025-02-20"), "every", "whole years after 2025-01-20"),
    (CCB | IPCA | amortised("1M", "2025-12-20"), "first_payment", "may start on 2026-01-20"),
    (HOUSING | coupons("1M", "2025-02-20", maturity_date="2027-12-20"), "every", "36 months or more"),
    (HOUSING | coupons("1M", "2025-01-28", maturity_date="2028-01-28"), "first_payment", "start on 2025-02-28"),
    (CCB | coupons("1M", "2025-02-20", payment="PRICE"), "every", "a period such as 21DU"),
    (CCB | coupons("1M", "2025-02-05", payment="PRICE", day_count="360M"), "first_payment", "a whole period or more"),
    # Schedules.
    (coupons(None, "2025-07-20"), "every", "required"),
    (coupons("0M", "2025-07-20"), "every", "from 1 to 600M"),
    (coupons("weekly", "2025-07-20"), "every", "such as 6M, 30D or 21DU"),
    (coupons("1D", "2025-01-21", maturity_date="2035-01-20"), "every", "more than 2,000 payments"),
    (coupons("6M", "2027-01-21"), "first_payment", "no later than 2027-01-20"),
    (coupons("6M", "2025-07-20", interest_dates=["2025-08-20"]), "interest_dates", "not both"),
    ({"payment": "PERIODIC", "interest_dates": ["2025-08-20"] * 2}, "interest_dates", "Row 2: The date must be after"),
    (coupons("12M", "2026-01-20", kind="LFSC", payment="PERPETUAL"), "maturity_date", "has no maturity"),
    ({"accrual_start": "2027-01-20"}, "accrual_start", "before 2027-01-20"),
    (table("A2", 40, 50), "amortisations", "add up to 90"),
    (table("A2", 40, 50, 10), "amortisations", "gives 2 amortisations"),
    (table("A3", 40, 60), "amortisations", "must be 100"),
    (table("A4", 40, 60), "amortisations", "Row 1: Give a date"),
    (table("A4", (40, "2026-01-20"), (60, "2026-07-20")), "amortisations", "at maturity, 2027-01-20"),
    (table("A2", 0, 100), "amortisations", "Row 1: The percentage must be above 0"),
    (table("A2") | {"amortisations": [{"percent": 100}]}, "amortisations", "has only: date, percentage"),
    (table("A2") | {"amortisations": "40; 60"}, "amortisations", "Give a JSON list"),
    # Steps, curves and stated values.
    ({"kind": "RDB", "steps": [{"start": "2026-01-20", "rate": "9"}]}, "steps", "Leave this empty"),
    ({"steps": [{"start": "2026-01-20"}]}, "steps", "Row 1: Give a new rate"),
    ({"steps": [{"start": "2027-01-20", "rate": "9"}]}, "steps", "no later than 2027-01-19"),
    ({"steps": [{"start": "2026-01-20", "rate": "0"}]}, "steps", "must be above zero"),
    ({"steps": [{"start": "2026-01-20", "rate": "9"}], "curves": [DI_CURVE]}, "steps", "not both"),
    ({"curves": [DI_CURVE] * 3}, "curves", "at most three"),
    ({"curves": [IPCA | {"day_count": "252E"}]}, "curves", "Row 1: With several curves"),
    ({"curves": [DI_CURVE], "curve_choice": "LOWEST"}, "curve_choice", "Under CSD BR"),
    (NO_RATE | {"payment": "SIMPLIFIED"}, "redemption_value", "required"),
    (NO_RATE | {"payment": "SIMPLIFIED", "redemption_value": "999.99"}, "redemption_value", "less than the face value"),
    (NO_RATE | {"payment": "SIMPLIFIED", "redemption_value": "1100", "quantity": "2"}, "quantity", "Leave this empty"),
    (
        NO_RATE | {"payment": "REPO", "repurchase_price": "1001", "day_count": "360E"},
        "day_count",
        "Choose one of: 252E",
    ),
]


def test_each_refusal_names_its_field_and_what_to_change():
    for changes, field, advice in REFUSED:
        with pytest.raises(Invalid) as caught:
            asset(**changes)
        assert (list(caught.value.errors), advice in str(caught.value)) == ([field], True), str(caught.value)


def test_terms_at_the_edge_of_each_condition_are_taken():
    for changes in [
        IPCA | {"maturity_date": "2026-01-20", "rate": "-1"},
        IPCA | CSDBR | {"maturity_date": "2025-02-20"},
        IPCA | {"correction": "ANNUAL_FROM_ISSUE"} | coupons("30D", "2025-02-03"),
        {"index": "TJLP", "maturity_date": "2025-02-20"},
        IPCA | coupons("12M", "2026-01-20"),
        IPCA | coupons("6M", "2025-07-20", kind="LF"),
        IPCA | amortised("1M", "2026-01-20"),
        coupons("30D", "2025-02-20", index="DI", rate="0", day_count="360M"),
        CCB | {"index": "SELIC", "rate": "-1"},
        CCB | {"day_count": "360L", "rate": "-49.31"},
        HOUSING | coupons("1M", "2025-02-20"),
        HOUSING | coupons("1M", "2025-02-28", maturity_date="2028-01-28"),
    ]:
        assert asset(**changes).index == changes.get("index", "PRE")


def test_the_indexes_of_each_instrument():
    """The table after §8 of B3's CDB book, and its CCB book."""
    rates = "PRE DI SELIC"
    prices = f"{rates} IPCA INPC IGPM IGPDI"
    expected = {
        f"{prices} IGPOG TR TJLP": "CDB CDBS CDBV RDB DPGE DI DII DIM DIR DIRP DIRR DIRS DIRG",
        f"{prices} IGPOG TR": "LC",
        f"{prices} IGPOG": "LF LFS LFV LFSC LFSN IECI IECE IECP",
        f"{prices} USD": "CCB CCE NCE",
        rates: "LAM",
    }
    by_kind = {kind: indexes for indexes, kinds in expected.items() for kind in kinds.split()}
    assert {kind: " ".join(offers.indexes(kind, Methodology.B3)) for kind in Kind} == by_kind
