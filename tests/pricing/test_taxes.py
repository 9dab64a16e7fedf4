from datetime import date, timedelta
from decimal import Decimal

import pytest

from pricing.taxes import withheld

INVESTED = date(2026, 1, 5)


def taxes(days, gross="1100.00"):
    return withheld(Decimal(1000), Decimal(gross), INVESTED, INVESTED + timedelta(days))


# The rates are those of Decree 6,306/2007 and Law 11,033/2004.
@pytest.mark.parametrize(
    ("days", "iof", "income_tax"),
    [
        *((1, "96", "22.5"), (2, "93", "22.5"), (10, "66", "22.5"), (15, "50", "22.5"), (29, "3", "22.5")),
        *((30, "0", "22.5"), (180, "0", "22.5"), (181, "0", "20"), (360, "0", "20"), (361, "0", "17.5")),
        *((720, "0", "17.5"), (721, "0", "15")),
    ],
)
def test_each_boundary_of_the_tables(days, iof, income_tax):
    assert (taxes(days).iof_rate, taxes(days).income_tax_rate) == (Decimal(iof), Decimal(income_tax))


def test_income_tax_falls_on_what_iof_leaves():
    found = taxes(10)
    assert (found.iof, found.income_tax, found.net) == (Decimal("66.00"), Decimal("7.65"), Decimal("1026.35"))


def test_a_loss_is_not_taxed():
    assert taxes(10, "990.00").net == Decimal("990.00")


def test_there_is_no_estimate_from_before_the_tables():
    assert withheld(Decimal(1), Decimal(2), date(2003, 1, 2), date(2006, 1, 2)) is None
