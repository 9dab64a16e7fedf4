"""Each formula of the books, on the series in `made_up`.

Every figure is model-computed, apart from the engine, from the formula in the comment above it. There:

    F(i, T, t)      = round9(round9((1 + i / 100) ^ trunc9(T)) ^ trunc9(t))
    J(VN, factor)   = trunc8(VN × (factor − 1))
    PU(VN, factor)  = trunc8(VN) + J(trunc8(VN), factor)
    DI(p, from, to) = the daily product at p percent, rounded to eight places; SELIC likewise
    chain(a, b, …)  = the product, with each term and each step truncated to eight places
"""

from dataclasses import replace
from decimal import Decimal

import pytest

import pricing
from pricing import Series
from tests.pricing.made_up import MARKET, asset, day
from tests.world import refused


def price(on, market=MARKET, **changes):
    return str(pricing.value(asset(**changes), day(on), market).unit_price)


def paid(**changes):
    """Of each event: its date, and the interest and principal that one unit is paid."""
    return [
        f"{each.date} {each.unit.interest:f} {each.unit.amortisation:f}"
        for each in pricing.events(asset(**changes), MARKET)
    ]


def without(name, since):
    rates = {each: rate for each, rate in MARKET[name].rates.items() if each < day(since)}
    return MARKET | {name: Series(name, rates)}


class TestDayCounts:
    def test_in_days(self):
        # PU(1000, F(12, 501/252, 96/501))
        assert price("2025-06-10") == "1044.11833700"
        # PU(1000, F(12, 730/360, 141/730))
        assert price("2025-06-10", day_count="360E") == "1045.38691300"
        # PU(1000, F(12, 730/365, 141/730))
        assert price("2025-06-10", day_count="365E") == "1044.75146700"

    def test_in_standard_months_with_matched_dates(self):
        # PU(1000, F(12, 24×21/252, 96/501))
        assert price("2025-06-10", day_count="252M") == "1044.38829700"
        # PU(1000, F(12, 24×30/360, 141/730))
        assert price("2025-06-10", day_count="360M") == "1044.75146700"
        # PU(1000, F(12, 24×30/365, 141/730))
        assert price("2025-06-10", day_count="365M") == "1044.12510400"

    def test_in_standard_months_with_a_broken_first_month(self):
        unmatched = {"maturity_date": "2027-01-05"}
        # PU(1000, F(12, 21/252, 8/22))
        assert price("2025-01-30", day_count="252M", **unmatched) == "1003.44010600"
        # PU(1000, round9(F(12, 21/252, 12/22) × F(12, 23×21/252, 84/478)))
        assert price("2025-06-10", day_count="252M", **unmatched) == "1044.27480900"
        # PU(1000, round9(F(12, 30/365, 16/31) × F(12, 23×30/365, 125/699)))
        assert price("2025-06-10", day_count="365M", **unmatched) == "1044.06219200"

    def test_linear(self):
        # PU(1000, round9(1 − 1.25 × 141/36000))
        assert price("2025-06-10", kind="CCB", day_count="360L", rate="-1.25") == "995.10416700"

    def test_csdbr_in_one_step(self):
        # PU(1000, round9(1.12^trunc9(141/365)))
        assert price("2025-06-10", day_count="365E", methodology="csdbr") == "1044.75146700"

    def test_from_the_accrual_start(self):
        # PU(1000, F(12, 471/252, 66/471))
        assert price("2025-06-10", accrual_start="2025-03-03") == "1030.12620300"
        assert price("2025-02-10", accrual_start="2025-03-03") == "1000.00000000"
        # PU(1000, DI(100, 2024-12-02, 2025-01-20))
        assert price("2025-01-20", accrual_start="2024-12-02", index="DI", rate="0") == "1014.94207000"

    def test_a_factor_beyond_the_working_precision_is_refused(self):
        with refused("value_too_large"):
            price("2025-06-10", rate="999", maturity_date="2150-01-20")


class TestFloating:
    def test_with_a_percentage_and_a_spread(self):
        # PU(1000, round9(SELIC(97.5, 2025-01-20, 2025-06-10) × F(1.5, 24×30/360, 141/730)))
        assert price("2025-06-10", index="SELIC", percentage="97.5", rate="1.5", day_count="360M") == "1047.90420300"

    def test_with_a_negative_spread(self):
        # PU(1000, round9(DI(100, 2025-01-20, 2025-06-10) × F(−0.75, 501/252, 96/501)))
        assert price("2025-06-10", index="DI", rate="-0.75") == "1037.05533900"


IPCA = {"index": "IPCA", "rate": "0"}


class TestMonthlyPriceIndex:
    def test_correction_and_interest_stand_at_the_last_anniversary(self):
        # PU(1000 × trunc8(5639.9/5535.9), F(6, 501/252, 81/501))
        assert {price(on, index="IPCA", rate="6") for on in ("2025-05-20", "2025-06-19")} == {"1038.04741777"}
        assert price("2025-02-19", {}, index="IPCA", rate="6") == "1000.00000000"

    def test_an_anniversary_before_the_15th_lags_but_not_for_igpm(self):
        early = {"issue_date": "2025-01-14", "maturity_date": "2027-01-14", "rate": "0"}
        # trunc8(1000 × trunc8(5613.6/5510.4)); trunc8(1000 × trunc8(4613.6/4510.4))
        assert [price("2025-06-10", index=index, **early) for index in ("IPCA", "INPC")] == [
            "1018.72822000",
            "1022.88045000",
        ]
        # trunc8(1000 × trunc8(2613.6/2510.4)); trunc8(1000 × trunc8(1613.6/1510.4))
        assert [price("2025-06-10", index=index, **early) for index in ("IGPDI", "IGPOG")] == [
            "1041.10898000",
            "1068.32627000",
        ]
        # trunc8(1000 × trunc8(3639.9/3535.9))
        assert price("2025-06-10", index="IGPM", **early) == "1029.41259000"
        # trunc8(1000 × trunc8(5639.9/5535.9))
        assert price("2025-06-10", **IPCA, issue_date="2025-01-15", maturity_date="2027-01-15") == "1018.78646000"

    def test_always_lagged(self):
        # trunc8(1000 × trunc8(3613.6/3510.4))
        assert price("2025-06-10", index="IGPM", rate="0", index_month="LAGGED") == "1029.39835000"

    def test_the_last_available_index_is_set_against_the_month_before_issue(self):
        early = {"issue_date": "2025-01-05", "maturity_date": "2027-01-05"}
        # trunc8(1000 × trunc8(5639.9/5535.9))
        assert price("2025-06-10", **IPCA, **early, index_month="LAST_AVAILABLE") == "1018.78646000"

    def test_a_first_anniversary_in_the_month_of_issue(self):
        unmatched = IPCA | {"maturity_date": "2027-01-28"}
        # trunc8(1000 × chain((5535.9/5510.4)^trunc9(6/20), 5639.9/5535.9))
        assert price("2025-06-10", **unmatched) == "1020.19853000"
        # trunc8(1000 × chain((5535.9/5510.4)^trunc9(8/31), 5639.9/5535.9))
        assert {
            price("2025-06-10", **unmatched, **how) for how in ({"pro_rata": "CALENDAR"}, {"day_count": "360E"})
        } == {"1020.00102000"}

    def test_a_first_anniversary_in_the_next_month(self):
        # trunc8(1000 × chain((5561.6/5535.9)^trunc9(20/21), 5639.9/5561.6))
        assert price("2025-06-10", **IPCA, maturity_date="2027-01-17") == "1018.56177000"
        # trunc8(1000 × chain((5535.9/5510.4)^trunc9(12/22), 5639.9/5535.9))
        assert price("2025-06-10", **IPCA, maturity_date="2027-01-05") == "1021.35533000"

    def test_a_financial_bill_at_a_percentage_of_ipca(self):
        # trunc8(1000 × trunc8((trunc8(5639.9/5535.9) − 1) × 1.1525 + 1))
        assert price("2025-06-10", **IPCA, kind="LF", percentage="115.25") == "1021.65139000"

    def test_a_missing_number_is_named(self):
        with refused("missing_rate") as caught:
            price("2025-06-20", without("IPCA", "2025-05-01"), **IPCA)
        assert str(caught.value) == "There is no IPCA figure for 05/2025."


class TestAnnualPriceIndex:
    FROM_ISSUE = IPCA | {"correction": "ANNUAL_FROM_ISSUE", "maturity_date": "2027-07-20"}
    FROM_MATURITY = IPCA | {"correction": "ANNUAL_FROM_MATURITY", "maturity_date": "2026-07-28"}

    def test_from_issue_interest_runs_daily_and_a_short_last_year_is_not_corrected(self):
        # PU(1000, F(6, 625/252, 251/625))
        assert price("2026-01-19", **self.FROM_ISSUE | {"rate": "6"}) == "1059.75492900"
        # trunc8(trunc8(1000 × trunc8(5857.5/5535.9)) × trunc8(6207.9/5857.5))
        assert price("2027-01-20", **self.FROM_ISSUE) == price("2027-07-20", **self.FROM_ISSUE) == "1121.38946795"

    def test_from_maturity_the_short_year_comes_first(self):
        assert price("2025-07-27", **self.FROM_MATURITY) == "1000.00000000"
        # VN = trunc8(1000 × chain((5535.9/5510.4)^trunc9(6/20), 5693.1/5535.9)); VN
        assert price("2025-07-28", **self.FROM_MATURITY) == "1029.82185000"
        # trunc8(VN × trunc8(6029.1/5693.1))
        assert price("2026-07-28", **self.FROM_MATURITY) == "1090.60071009"

    def test_only_b3_leaves_an_event_uncorrected_before_a_whole_year(self):
        halves = self.FROM_MATURITY | {"payment": "AMORTISED", "amortisation": "A1"}
        halves |= {"every": "6M", "first_payment": "2026-01-28"}
        # trunc8(500 × chain((5535.9/5510.4)^trunc9(6/20), 6029.1/5535.9))
        assert paid(**halves) == ["2026-01-28 0.00000000 500.00000000", "2026-07-28 0.00000000 545.30036000"]
        # trunc8(500 × chain(trunc8(5535.9/5510.4)^trunc9(6/20), 5693.1/5535.9))
        assert paid(**halves, methodology="csdbr")[0] == "2026-01-28 0.00000000 514.91092500"


class TestCsdbrPriceIndex:
    EARLY = {"issue_date": "2025-01-06", "maturity_date": "2027-01-06", "methodology": "csdbr"}

    def test_correction_and_interest_run_daily_and_ipca_never_lags(self):
        # C = chain(5666.4/5535.9, trunc8(5693.1/5666.4)^trunc9(12/20))
        # PU(1000 × C, round9(1.06^trunc9(116/252)))
        assert price("2025-06-25", **self.EARLY, index="IPCA", rate="6") == "1054.36909037"
        # trunc8(1000 × chain(4639.9/4510.4, trunc8(4666.4/4639.9)^trunc9(12/20)))
        assert price("2025-06-25", **self.EARLY, index="INPC", rate="0") == "1032.23257000"

    def test_within_a_broken_first_month(self):
        # trunc8(1000 × trunc8(trunc8(5561.6/5535.9)^trunc9(8/23)))
        assert price("2025-01-30", **IPCA, maturity_date="2027-01-06", methodology="csdbr") == "1001.61231000"

    def test_anbimas_projection_stands_in_until_ipca_is_out(self):
        terms, on, market = asset(**self.EARLY, **IPCA), day("2025-06-25"), without("IPCA", "2025-06-01")
        forecast = {"IPCA_PROJ": Series("IPCA_PROJ", {day("2025-06-01"): Decimal("0.31")})}
        found = pricing.value(terms, on, market | forecast)
        # trunc8(1000 × chain(5666.4/5535.9, 1.0031^trunc9(12/20)))
        assert (str(found.unit_price), found.provisional, found.projected) == ("1025.47605000", True, False)
        assert not pricing.value(terms, on, MARKET | forecast).provisional
        with refused("missing_rate"):
            pricing.value(terms, on, market)


class TestOtherIndexes:
    def test_tr_by_business_days(self):
        # C = chain(1.000701, 1.000702, 1.000703^(8/21))
        # PU(1000 × C, F(12, 501/252, 49/501))
        assert price("2025-04-01", index="TR") == "1023.98957667"

    def test_tr_of_the_issue_date_runs_to_the_first_base_date(self):
        # trunc8(1000 × chain(1.000701^(12/23), 1.000552^(5/18)))
        assert price("2025-02-12", index="TR", rate="0", maturity_date="2027-01-05") == "1000.51902000"

    def test_tr_from_a_base_date_moved_to_the_1st_takes_the_short_period(self):
        # trunc8(1000 × chain(1.000811, 1.0003^(11/18)))
        assert (
            price("2025-03-20", index="TR", rate="0", issue_date="2025-01-31", maturity_date="2027-01-31")
            == "1000.99446000"
        )

    def test_tjlp_by_the_quarter(self):
        # C = chain(1.06^(71/360), 1.062^(91/360), 1.064^(45/360))
        # PU(1000 × C, F(12, 501/252, 143/501))
        assert price("2025-08-15", index="TJLP") == "1103.80292360"

    def test_the_dollar_of_the_business_day_before(self):
        # PU(1000 × trunc8(5.192/5.048), round9(1 + 12 × 140/36000))
        assert price("2025-06-09", kind="NCE", index="USD", day_count="360L") == "1076.52402687"
        weekend = {price(f"2025-06-0{each}", kind="NCE", index="USD", rate="0") for each in (7, 8, 9)}
        assert len(weekend) == 1


YEARLY = {"every": "12M", "first_payment": "2026-01-20"}


class TestPeriodicInterest:
    def test_a_short_last_period_is_pro_rata_of_a_whole_one(self):
        short = YEARLY | {"payment": "PERIODIC", "maturity_date": "2026-06-05", "day_count": "360M"}
        # J(1000, F(12, 12×30/360, 1)); J(1000, F(12, 12×30/360, 136/365))
        assert paid(**short) == ["2026-01-20 120.00000000 0.00000000", "2026-06-05 43.13080300 1000.00000000"]

    def test_the_value_includes_the_days_payment_and_starts_afresh_on_the_next(self):
        # PU(1000, F(12, 252/252, 1))
        assert price("2026-01-20", payment="PERIODIC", **YEARLY) == "1120.00000000"
        # PU(1000, F(12, 249/252, 1/249))
        assert price("2026-01-21", payment="PERIODIC", **YEARLY) == "1000.44981800"

    def test_a_past_coupon_needs_no_rates(self):
        recent = {"DI": Series("DI", {day("2026-01-20"): Decimal("10.25")})}
        # PU(1000, DI(100, 2026-01-20, 2026-01-21))
        assert price("2026-01-21", recent, index="DI", rate="0", payment="PERIODIC", **YEARLY) == "1000.38730000"

    def test_given_dates_in_standard_months_reach_to_the_anniversary_after_maturity(self):
        given = {"payment": "PERIODIC", "interest_dates": ["2025-04-05"], "maturity_date": "2025-09-20"}
        # J(1000, round9(F(12, 30/360, 16/31) × F(12, 2×30/360, 1))); J(1000, F(12, 6×30/360, 168/183))
        assert paid(**given, day_count="360M") == [
            "2025-04-05 24.04704300 0.00000000",
            "2025-09-20 53.39651900 1000.00000000",
        ]

    def test_a_payment_on_a_closed_day_accrues_to_it_and_is_paid_on_the_next(self):
        terms = asset(payment="PERIODIC", interest_dates=["2025-04-18"], day_count="360E")
        first = pricing.events(terms, {})[0]
        # J(1000, F(12, 88/360, 1))
        assert (first.paid_on, str(first.unit.interest)) == (day("2025-04-22"), "28.08985200")

    def test_initial_incorporation(self):
        terms = {"payment": "PERIODIC", "incorporation_date": "2025-07-20", "day_count": "360M", **YEARLY}
        # VN = PU(1000, F(12, 6×30/360, 1)); J(VN, F(12, 6×30/360, 1)); J(VN, F(12, 1, 1)); VN
        assert paid(**terms) == [
            "2025-07-20 0.00000000 0.00000000",
            "2026-01-20 61.69947509 0.00000000",
            "2027-01-20 126.99606288 1058.30052400",
        ]

    def test_correction_starts_again_from_an_incorporation(self):
        terms = {"payment": "PERIODIC", "incorporation_date": "2025-07-20", "day_count": "360M", **YEARLY}
        # VN = PU(1000 × trunc8(5693.1/5535.9), F(12, 6×30/360, 1))
        # PU(VN × trunc8(5747.1/5693.1), F(12, 6×30/360, 62/184))
        assert price("2025-09-20", index="IPCA", **terms) == "1119.85473354"

    def test_csdbr(self):
        # J(1000, DI(100, 2026-01-20, 2027-01-20) × round9(1.01^trunc9(249/252)))
        last = "2027-01-20 125.88620223 1000.00000000"
        assert paid(methodology="csdbr", payment="P2", index="DI", rate="1", **YEARLY)[1] == last


CAPITAL = {"kind": "LFSC", "maturity_date": None}


class TestCapital:
    def test_perpetual_interest(self):
        terms = asset(**CAPITAL, payment="PERPETUAL", day_count="360M", **YEARLY)
        later = pricing.events(terms, {}, since=day("2099-01-01"), until=day("2100-12-31"))
        assert [(str(each.date), each.unit.total, each.unit.balance) for each in later] == [
            ("2099-01-20", 120, 1000),
            ("2100-01-20", 120, 1000),
        ]

    def test_no_periodic_interest(self):
        terms = CAPITAL | {"payment": "NO_PERIODIC_INTEREST", "index": "DI", "percentage": "120", "rate": None}
        # PU(1000, DI(120, 2025-01-20, 2026-06-10))
        assert (price("2026-06-10", **terms), paid(**terms)) == ("1195.70516000", [])

    def test_periodic_incorporation(self):
        # PU(1000 × 1.12 × 1.12, F(12, 1, 141/365))
        assert price("2027-06-10", **CAPITAL, payment="INCORPORATED", day_count="360M", **YEARLY) == "1310.53624020"


THIRDS = {"maturity_date": "2028-01-20", "day_count": "360M", "payment": "PERIODIC_AMORTISED", **YEARLY}
DATES = ["2026-01-20", "2027-01-20", "2028-01-20"]


def table(*shares, dates=(None,) * 3):
    return [{"percentage": share, "date": date} for share, date in zip(shares, dates, strict=True)]


class TestAmortisation:
    @pytest.mark.parametrize(
        ("kind", "rows", "interest", "principal"),
        [
            # Each third is 33.3333%, and the last clears the balance.
            ("A1", None, "120 80.00004 40.00008", "333.333 333.333 333.334"),
            ("A2", table(20, 30, 50), "120 96 60", "200 300 500"),
            ("A3", table(20, 30, 100), "120 96 67.2", "200 240 560"),
            ("A4", table(20, 30, 50, dates=DATES), "120 96 60", "200 300 500"),
            ("A5", table(20, 30, 100, dates=DATES), "120 96 67.2", "200 240 560"),
        ],
    )
    def test_the_five_kinds(self, kind, rows, interest, principal):
        events = pricing.events(asset(**THIRDS, amortisation=kind, amortisations=rows), {})
        assert [str(each.date) for each in events] == DATES
        assert [each.unit.interest for each in events] == [*map(Decimal, interest.split())]
        assert [each.unit.amortisation for each in events] == [*map(Decimal, principal.split())]

    def test_a_share_of_the_issue_value_is_corrected_from_issue(self):
        # VN = trunc8(1000 × trunc8(5857.5/5535.9)) − trunc8(200 × trunc8(5857.5/5535.9))
        # J(trunc8(VN × trunc8(6207.9/5857.5)), 1.12); trunc8(300 × trunc8(6207.9/5535.9))
        second = "2027-01-20 107.65338892 336.41684100"
        assert paid(**THIRDS, index="IPCA", amortisation="A2", amortisations=table(20, 30, 50))[1] == second

    def test_a_share_of_the_balance_is_not_corrected_twice(self):
        # VN = trunc8(1000 × trunc8(5857.5/5535.9)); VN = trunc8((VN − trunc8(VN × 0.2)) × trunc8(6207.9/5857.5))
        # J(VN, 1.12); trunc8(VN × 0.3)
        second = "2027-01-20 107.65338892 269.13347230"
        assert (
            paid(**THIRDS, kind="CCB", index="IPCA", amortisation="A3", amortisations=table(20, 30, 100))[1] == second
        )

    def test_interest_on_the_amortised_part_runs_from_issue(self):
        # J(333.333, F(12, 3, 365/1095)); J(333.333, F(12, 3, 730/1095)); J(333.334, F(12, 3, 1))
        expected = [
            "2026-01-20 39.99996000 333.33300000",
            "2027-01-20 84.79991520 333.33300000",
            "2028-01-20 134.97626995 333.33400000",
        ]
        assert paid(**THIRDS | {"payment": "AMORTISED"}, amortisation="A1") == expected

    def test_or_from_the_last_coupon(self):
        rows = table(40, 60, dates=["2026-07-20", "2028-01-20"])
        # J(400, F(12, 1, 181/365)); J(600, 1.12)
        expected = ["2026-07-20 23.12310080 400.00000000", "2027-01-20 72.00000000 0.00000000"]
        assert paid(**THIRDS, kind="CCB", amortisation="A4", amortisations=rows)[1:3] == expected

    def test_or_waits_for_the_next_coupon(self):
        rows = table(40, 60, dates=["2026-07-20", "2028-01-20"])
        rows[0]["defers_interest"] = True
        terms = THIRDS | {"kind": "CCB", "amortisation": "A4", "amortisations": rows}
        # J(400, F(12, 1, 181/365)) + J(600, 1.12)
        assert paid(**terms)[1:] == [
            "2026-07-20 0.00000000 400.00000000",
            "2027-01-20 95.12310080 0.00000000",
            "2028-01-20 72.00000000 600.00000000",
        ]

    def test_incorporation_comes_before_an_amortisation_of_the_same_day(self):
        terms = THIRDS | {"payment": "AMORTISED", "incorporation_date": "2026-01-20"}
        assert (
            paid(**terms, amortisation="A2", amortisations=table(20, 30, 50))[0] == "2026-01-20 0.00000000 224.00000000"
        )

    def test_interest_on_each_instalment_accrues_on_the_next_one_alone(self):
        terms = THIRDS | {"kind": "CCB", "payment": "ON_AMORTISATION", "index": "DI", "rate": "0"}
        # 800 + J(300, DI(100, 2025-01-20, 2026-06-10))
        assert price("2026-06-10", **terms, amortisation="A2", amortisations=table(20, 30, 50)) == "848.18559200"

    def test_csdbr_p3_and_p4(self):
        terms = THIRDS | {"methodology": "csdbr", "day_count": "365E", "amortisation": "A3"}
        terms["amortisations"] = table(20, 30, 100)
        assert paid(**terms | {"payment": "P3"})[1] == "2027-01-20 96.00000000 240.00000000"
        # §5.1.1: all of P4's interest waits for maturity. It is J(200, 1.12) + J(240, 1.12^2) + J(560, 1.12^3).
        assert paid(**terms | {"payment": "P4"}) == [
            "2026-01-20 0.00000000 200.00000000",
            "2027-01-20 0.00000000 240.00000000",
            "2028-01-20 311.81568000 560.00000000",
        ]

    def test_csdbr_p5_and_p6_pay_only_the_corrected_principal(self):
        terms = IPCA | {"methodology": "csdbr"}
        # trunc8(1000 × trunc8(6207.9/5535.9))
        assert paid(**terms, payment="P5") == ["2027-01-20 0.00000000 1121.38947000"]
        # trunc8(500 × trunc8(5857.5/5535.9))
        assert paid(**terms, payment="P6", amortisation="A1", **YEARLY)[0] == "2026-01-20 0.00000000 529.04676500"


PRICE = {"kind": "CCB", "payment": "PRICE", "day_count": "360M", "every": "1M"}


class TestPriceTable:
    def test_equal_instalments_and_the_last_clears_the_balance(self):
        terms = PRICE | {"first_payment": "2025-02-20", "maturity_date": "2025-04-20"}
        # i = round9(1.12^trunc9(30/360) − 1); P = trunc8(1000 × round9(i/(1 − round9((1 + i)^−3))))
        # J1 = trunc8(1000 × i); VN1 = 1000 − (P − J1); J2 = trunc8(VN1 × i); VN2 = VN1 − (P − J2)
        # J1; P − J1; J2; P − J2; trunc8(VN2 × i); VN2
        assert paid(**terms) == [
            "2025-02-20 9.48879300 330.19031900",
            "2025-03-20 6.35568541 333.32342659",
            "2025-04-20 3.19284841 336.48625441",
        ]
        # PU(VN1, F(12, 30/360, 9/28))
        assert price("2025-03-01", **terms) == "671.84603773"

    @pytest.mark.parametrize(
        ("day_count", "every", "first", "maturity", "interest"),
        [
            # trunc8(1000 × round9(1.12^trunc9(2×21/252) − 1))
            ("252M", "2M", "2025-03-20", "2025-05-20", "19.06762300"),
            # trunc8(1000 × round9(1.12^trunc9(2×30/365) − 1))
            ("365M", "2M", "2025-03-20", "2025-05-20", "18.80398200"),
            # trunc8(1000 × round9(1.12^trunc9(10/252) − 1))
            ("252E", "10DU", "2025-02-03", "2025-02-17", "4.50729700"),
            # trunc8(1000 × round9(1.12^trunc9(10/360) − 1))
            ("360E", "10D", "2025-01-30", "2025-02-09", "3.15297900"),
            # trunc8(1000 × round9(1.12^trunc9(10/365) − 1))
            ("365E", "10D", "2025-01-30", "2025-02-09", "3.10972100"),
        ],
    )
    def test_the_rate_for_one_period(self, day_count, every, first, maturity, interest):
        terms = PRICE | {"day_count": day_count, "every": every, "first_payment": first, "maturity_date": maturity}
        assert paid(**terms)[0].split()[1] == interest

    def test_grace_is_incorporated_one_period_before_the_first_instalment(self):
        terms = PRICE | {"first_payment": "2025-06-05", "maturity_date": "2025-07-05"}
        # VN = PU(1000, round9(F(12, 30/360, 16/31) × F(12, 3×30/360, 1))); i = round9(1.12^trunc9(30/360) − 1)
        # trunc8(VN × i); trunc8(VN × round9(i/(1 − round9((1 + i)^−2)))) − trunc8(VN × i)
        assert paid(**terms)[:2] == ["2025-05-05 0.00000000 0.00000000", "2025-06-05 9.80917273 514.44128603"]


class TestSteps:
    def test_each_fixed_rate_for_its_own_period(self):
        steps = [{"start": "2025-04-01", "rate": "13"}, {"start": "2026-01-02", "rate": "14"}]
        # PU(1000, round9(F(12, 49/252, 1) × F(13, 191/252, 47/191)))
        assert price("2025-06-10", steps=steps) == "1045.85077400"

    def test_each_percentage_and_spread_for_its_own_period(self):
        steps = [{"start": "2025-04-01", "percentage": "105"}]
        # F1 = round9(SELIC(100, 2025-01-20, 2025-04-01) × F(1, 71/360, 1))
        # F2 = round9(SELIC(105, 2025-04-01, 2025-06-10) × F(1, 659/360, 70/659))
        # PU(1000, round9(F1 × F2))
        assert price("2025-06-10", index="SELIC", rate="1", day_count="360E", steps=steps) == "1048.16562800"

    def test_the_current_percentage_back_to_issue(self):
        terms = {"index": "DI", "rate": "0", "step_model": "FROM_ISSUE"}
        terms["steps"] = [{"start": "2025-04-01", "percentage": "105"}]
        # PU(1000, DI(100, 2025-01-20, 2025-03-31)); PU(1000, DI(105, 2025-01-20, 2025-04-01))
        assert [price(on, **terms) for on in ("2025-03-31", "2025-04-01")] == ["1019.27306000", "1020.68033000"]

    def test_csdbr_rounds_the_exponents(self):
        terms = {"methodology": "csdbr", "day_count": "360E", "rate": "900"}
        # PU(1000, round9(round9(10^round9(72/360)) × round9(9^round9(60/360))))
        assert price("2025-06-01", **terms, steps=[{"start": "2025-04-02", "rate": "800"}]) == "2285.81152600"

    def test_csdbr_starts_afresh_after_a_coupon(self):
        terms = {"methodology": "csdbr", "payment": "P2", "index": "DI", "rate": "0", **YEARLY}
        terms["steps"] = [{"start": "2025-04-01", "percentage": "105"}, {"start": "2026-03-02", "rate": "2"}]
        # F2 = round9(DI(105, 2026-03-02, 2026-06-10) × round9(1.02^round9(68/252)))
        # PU(1000, round9(DI(105, 2026-01-20, 2026-03-02) × F2))
        assert price("2026-06-10", **terms) == "1047.23409200"

    def test_csdbr_pays_stepped_interest_on_the_uncorrected_principal(self):
        terms = {"methodology": "csdbr", "index": "IPCA", "day_count": "365E"}
        # trunc8(1000 × trunc8(6207.9/5535.9)) + J(1000, 1.12 × 1.05)
        assert price("2027-01-20", **terms, steps=[{"start": "2026-01-20", "rate": "5"}]) == "1297.38947000"


class TestCurves:
    CURVES = [
        {"index": "DI", "percentage": "120", "day_count": "252E"},
        {"index": "IPCA", "rate": "1", "day_count": "365E"},
    ]

    def test_the_highest_is_paid(self):
        # J(1000, DI(120, 2025-01-20, 2027-01-20))
        assert paid(curves=self.CURVES) == ["2027-01-20 300.27963000 1000.00000000"]
        assert price("2027-01-20", curves=self.CURVES, rate="20", day_count="365E") == "1440.00000000"

    def test_or_under_csdbr_the_lowest(self):
        # PU(1000 × trunc8(6207.9/5535.9), 1.01^2)
        assert price("2027-01-20", curves=self.CURVES, methodology="csdbr", curve_choice="LOWEST") == "1143.92939834"


class TestStatedValues:
    SIMPLIFIED = {"payment": "SIMPLIFIED", "rate": None, "face_value": "250000", "redemption_value": "314203.37"}

    @pytest.mark.parametrize("methodology", ["b3", "csdbr"])
    def test_simplified_registration(self, methodology):
        terms = asset(**self.SIMPLIFIED, methodology=methodology)
        found = pricing.value(terms, day("2025-06-10"), {})
        # R = round9(314203.37/250000); VU = trunc8(0.01/round9(R^trunc9(405/501))); VU; trunc2(VU × 31420337)
        assert (str(found.unit_price), str(found.value)) == ("0.00831287", "261193.17")
        # trunc4((R^trunc9(252/501) − 1) × 100)
        assert str(pricing.implied_rate(terms)) == "12.1844"
        assert str(pricing.events(terms, {})[0].position.total) == "314203.37"

    def test_under_b3_it_is_worth_the_amount_issued_on_its_first_day(self):
        assert str(pricing.value(asset(**self.SIMPLIFIED), day("2025-01-20"), {}).value) == "250000.00"

    def test_a_fixed_repo(self):
        terms = {"payment": "REPO", "rate": None, "maturity_date": "2025-02-20", "repurchase_price": "1010.12345678"}
        # trunc8(1010.12345678/round9(round9(1010.12345678/1000)^trunc9(15/23)))
        assert price("2025-01-30", **terms) == "1003.50964283"
        assert price("2025-02-20", **terms) == "1010.12345678"

    def test_a_floating_repo(self):
        terms = {"payment": "REPO", "maturity_date": "2025-02-20", "face_value": "1043.98765432"}
        # trunc8(1043.98765432 × round9(DI(98, 2025-01-20, 2025-01-30) × F(0.2, 23/252, 8/23)))
        assert price("2025-01-30", **terms, index="DI", percentage="98", rate="0.2") == "1047.22829013"


class TestCash:
    def test_a_financial_bill_is_paid_holder_by_holder(self):
        """The example of B3's CDB book, §8."""
        unit, accounts = Decimal("8.53478962"), ([8, 12], [10, 4, 1])
        assert [str(pricing.account_amount(asset(kind="LF"), unit, each)) for each in accounts] == ["170.68", "128.00"]
        assert [str(pricing.account_amount(asset(), unit, each)) for each in accounts] == ["170.69", "128.02"]

    def test_interest_and_principal_are_truncated_apart(self):
        terms = asset(face_value="1000.006", rate="0.0007", day_count="365E", maturity_date="2026-01-20")
        assert str(pricing.value(terms, terms.maturity_date, {}).value) == "1000.01"
        assert str(pricing.events(terms, {})[0].position.total) == "1000.00"

    def test_an_event_whose_rates_are_not_out_names_the_first_missing(self):
        terms = asset(index="DI", payment="PERIODIC", **YEARLY)
        known, awaited = pricing.events(terms, without("DI", "2026-03-02"))
        assert (known.missing, awaited.unit, awaited.missing.day) == (None, None, day("2026-03-02"))


class TestProjection:
    def test_it_fills_only_what_is_missing_and_is_labelled(self):
        terms, on = asset(index="DI", rate="0"), day("2025-02-20")
        # February's made-up DI is 10.5.
        found = pricing.value(terms, on, without("DI", "2025-02-01"), projection=Decimal("10.5"))
        # PU(1000, DI(100, 2025-01-20, 2025-02-20))
        assert (str(found.unit_price), found.projected) == ("1009.06383000", True)
        complete = pricing.value(terms, on, MARKET, projection=Decimal(50))
        assert complete == replace(found, projected=False, working=complete.working)

    @pytest.mark.parametrize(
        ("changes", "expected"),
        [
            # trunc8(1000 × trunc8(round8(5535.9 × 1.05)/5535.9))
            ({"index": "IPCA"}, "1050.00000000"),
            # trunc8(1000 × trunc8(round8(5.048 × 1.05^(252/252))/5.048))
            ({"index": "USD", "kind": "CCE"}, "1050.00000000"),
        ],
    )
    def test_an_index_or_a_quote_grows_from_its_last_figure(self, changes, expected):
        market = without(changes["index"], "2025-01-01" if changes["index"] == "IPCA" else "2025-01-18")
        found = pricing.value(asset(**changes, rate="0"), day("2026-01-20"), market, projection=Decimal(5))
        assert str(found.unit_price) == expected

    def test_tr_takes_the_rate_by_business_days(self):
        found = pricing.value(asset(index="TR", rate="0"), day("2025-02-20"), {}, projection={"TR": Decimal(2)})
        # trunc8(1000 × trunc8(1 + round8((1.02^(23/252) − 1) × 100)/100))
        assert str(found.unit_price) == "1001.80901000"

    def test_an_absurd_rate_is_refused(self):
        with refused("invalid", "projection"):
            pricing.value(asset(), day("2025-02-20"), {}, projection=Decimal(-100))
