import random
from datetime import date
from decimal import Decimal

import pytest
from django.utils import translation
from validate_docbr import CNPJ, CPF

from registry.documents import A_CNPJ, A_CPF_OR_CNPJ, is_valid
from tabular.cells import STRICT, TYPED, Notation, typed
from tabular.dates import Day
from tabular.errors import BadCell
from tabular.fields import Text
from tabular.numbers import Number
from tests.world import refused

AMOUNT, RATE = Number(8, 10**15), Number(4, 1000, is_percentage=True)
LAST_OF_2026 = (
    *("31/12/26", "31-dez-2026", "31/DEZ./26", "31 de dezembro de 2026", "31.12.2026", "31122026", "20261231"),
    *("31/12/2026 00:00", "31/12/2026, 12:00:00 AM", "2026-12-31T00:00:00.000Z", "2026-12-31T00:00:00-03:00"),
)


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
        (AMOUNT, "-R$ 1.234,56", Decimal("-1234.56")),
        (AMOUNT, "(R$ 1.234,56)", Decimal("-1234.56")),
        (AMOUNT, "1.234,56-", Decimal("-1234.56")),
        (RATE, "110 %", Decimal(110)),
        *((Day(), each, date(2026, 12, 31)) for each in LAST_OF_2026),
        (A_CNPJ, "12.ABC.345/01DE-35", "12ABC34501DE35"),
        (A_CNPJ, "191", "00000000000191"),
        (A_CPF_OR_CNPJ, "11800.0", "00000011800"),
        (A_CPF_OR_CNPJ, "00000000191", "00000000191"),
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
        (Day(), "2026-12-31T03:00:00Z", TYPED, "time of day"),
        (AMOUNT, "(-1)", TYPED, "not a number"),
        (Text(20), "1,23457E+13", TYPED, "scientific"),
        (A_CPF_OR_CNPJ, "191", TYPED, "can be 000.000.001-91 or 00.000.000/0001-91"),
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


def test_check_digits_agree_with_the_librarys():
    chance = random.Random(1)
    for checker, alphabet, length in [(CPF(), "0123456789", 9), (CNPJ(), "0123456789ABZ", 12)]:
        for stem in ("1" * length, "0" * length, *("".join(chance.choices(alphabet, k=length)) for _ in range(30))):
            documents = [f"{stem}{digits:02}" for digits in range(100)]
            assert list(map(is_valid, documents)) == list(map(checker.validate, documents))


def test_the_short_cut_for_ordinary_numbers_changes_no_result():
    def outcome(read, *arguments):
        try:
            return str(read(*arguments))
        except BadCell as bad:
            return bad.message.template

    chance, pieces = random.Random(1), ["0", "1", "10", "99", "000", "120", "999", ".", ",", ".", ","]
    for _ in range(3000):
        text = "".join(chance.choices(pieces, k=chance.randint(1, 7)))
        kind = chance.choice([AMOUNT, RATE, Number(0, 2**16), Number(2, 10**6), Number(2, 5)])
        notation = chance.choice([Notation(","), Notation("."), STRICT])
        assert outcome(kind.read, text, notation) == outcome(kind._checked, text, notation), text
