from datetime import date
from decimal import Decimal

import pytest
from django.utils import translation

from registry.documents import A_CNPJ, A_CPF_OR_CNPJ
from tabular.cells import STRICT, TYPED, typed
from tabular.dates import Day
from tabular.numbers import Number
from tests.world import refused

AMOUNT, RATE = Number(8, 10**15), Number(4, 1000, is_percentage=True)


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        (AMOUNT, "1.234,56", Decimal("1234.56")),
        (AMOUNT, "1,234.56", Decimal("1234.56")),
        (AMOUNT, "R$\u00a01.234.567", Decimal(1234567)),
        (AMOUNT, "0,125", Decimal("0.125")),
        (RATE, "12.125", Decimal("12.125")),
        (RATE, "−0,5%", Decimal("-0.5")),
        (Day(), "03/06/2022", date(2022, 6, 3)),
        (Day(), "3-fev-26", date(2026, 2, 3)),
        (Day(), "2022-06-03 00:00:00", date(2022, 6, 3)),
        (A_CPF_OR_CNPJ, "000.000.118-00", "00000011800"),
        (A_CPF_OR_CNPJ, "11800", "00000011800"),
        (A_CNPJ, "zz.2gf.598/0001-00", "ZZ2GF598000100"),
    ],
)
def test_what_people_type(kind, text, value):
    assert kind.read(text, TYPED) == value


@pytest.mark.parametrize(
    ("kind", "text", "notation", "cause"),
    [
        (AMOUNT, "1.234", TYPED, "two ways"),
        (AMOUNT, "1,23E+08", TYPED, "scientific"),
        (AMOUNT, "12.34.5", TYPED, "not a number"),
        (AMOUNT, "NaN", TYPED, "not a number"),
        (AMOUNT, "10%", TYPED, "percentage"),
        (AMOUNT, "1,5", STRICT, "plain decimal"),
        (RATE, "1,23456", TYPED, "more than 4"),
        (Day(), "30/02/2026", TYPED, "no such date"),
        (Day(), "46023", TYPED, "not a date"),
        (Day(), "03/06/2022", STRICT, "ISO"),
        (A_CPF_OR_CNPJ, "000.000.118-01", TYPED, "Check its digits"),
        (A_CPF_OR_CNPJ, "111.111.111-11", TYPED, "Check its digits"),
        (A_CPF_OR_CNPJ, "11800", STRICT, "Check its digits"),
        (A_CNPJ, "1,23457E+13", TYPED, "scientific"),
    ],
)
def test_what_is_never_guessed(kind, text, notation, cause):
    with refused("bad_cell") as caught:
        kind.read(text, notation)
    assert cause in str(caught.value)


def test_on_a_portuguese_screen_a_point_groups_thousands():
    with translation.override("pt-br"):
        assert AMOUNT.read("10.000", typed()) == 10000
    with refused("bad_cell"):
        AMOUNT.read("10.000", typed())
