"""Terms as people write them, are asked for them, and read them."""

from datetime import date
from decimal import Decimal

import pricing
from pricing import Every, Instalment, Methodology, forms
from pricing.layout import write_further
from tests.pricing.made_up import asset

ALWAYS = {"kind", "methodology", "issue_date", "face_value", "index", "day_count", "payment"}


def asked(**record):
    return " ".join(each.name for each in forms.inputs(record, Methodology.B3) if each.name not in ALWAYS)


def test_a_form_asks_only_for_what_the_choices_need():
    assert asked(methodology="cerc", index="DI") == "maturity_date quantity percentage rate"
    assert asked(payment="SIMPLIFIED") == "maturity_date redemption_value"
    assert asked(kind="CCB", payment="PRICE") == (
        "maturity_date quantity accrual_start rate every first_payment incorporation_date"
    )
    assert asked(kind="RDB", methodology="csdbr", index="IPCA", payment="P6", amortisation="A4") == (
        "maturity_date quantity correction pro_rata month_day amortisation amortisations"
    )


def test_a_choice_that_is_no_longer_offered_gives_way():
    shape = forms.shape_of({"kind": "LAM", "index": "IPCA", "payment": "nonsense"}, Methodology.B3)
    assert (shape.index, shape.payment) == ("PRE", "FINAL")


def test_periods_and_tables_as_a_spreadsheet_holds_them():
    regular = {"payment": "P4", "amortisation": "VNE VAR/UNIF", "first_payment": "2026-01-20"}
    terms = asset(**regular, every="1 ano", amortisations='[{"percentage": 12.5}, {"percentage": "87.5"}]')
    assert terms.every == Every(12, "M")
    assert terms.amortisations == (Instalment(percentage=Decimal("12.5")), Instalment(percentage=Decimal("87.5")))
    assert write_further(terms) == {
        "every": "12M",
        "first_payment": "2026-01-20",
        "amortisation": "A2",
        "amortisations": [{"percentage": "12.50"}, {"percentage": "87.50"}],
    }
    assert write_further(asset()) == {}


def test_terms_in_words():
    terms = asset(
        kind="LF",
        index="DI",
        percentage="104.5",
        rate="0.5",
        payment="PERIODIC",
        every="6M",
        first_payment="2025-07-20",
    )
    assert pricing.describe(terms) == (
        "LF of R$\xa01,000.00 at 104.5% of DI + 0.5% a year (252E), issued on 2025-01-20. "
        "Periodic interest, principal at maturity, every 6 months from 2025-07-20, maturing on 2027-01-20."
    )


def test_a_portion_keeps_its_units_where_it_can_and_scales_a_stated_value():
    assert asset(quantity="10").portion(Decimal(3000)) == asset(quantity="3")
    assert asset(quantity="10").portion(Decimal(2500)) == asset(face_value="2500")
    stated = {"payment": "SIMPLIFIED", "rate": None}
    third = asset(**stated, face_value="333.33", redemption_value="399.99")
    assert asset(**stated, redemption_value="1200").portion(Decimal("333.33")) == third
    assert pricing.value(third, date(2030, 1, 1), {}).value == Decimal("399.99")
