from decimal import Decimal

import pytest

from pricing import MissingRate, derivatives
from tests.derivatives.desk import market, ndf, swap, valued


def projecting(contract, rates, **assumed):
    return valued(contract, derivatives.projected(contract, rates, {k: Decimal(v) for k, v in assumed.items()}))


def test_a_rate_goes_on_as_given_and_a_level_grows_at_it():
    for leg, name in [({"index": "DI"}, "DI"), ({"index": "LIBOR", "tenor": "1M"}, "LIBOR_1M")]:
        known = valued(swap(leg), market(USD="5", **{name: "12"}))
        assert projecting(swap(leg), market(USD="5"), **{name: "12"}).value == known.value
    # 1000 × (round8(5 × 1.1^(18/252)) − 5)
    assert str(projecting(ndf(notional="1000", forward="5"), market(USD={"02-04": "5"}), USD="10").value) == "34.15"
    # A million times trunc8(round8(100 × 1.12^(2/12)) / 100), less the million.
    assert str(projecting(swap({"index": "IPCA"}), market(IPCA={"2025-12-01": "100"}), IPCA="12").value) == "19067.62"


def test_neither_a_gap_nor_a_level_that_was_never_quoted_is_made_up():
    for rates in ({}, market(USD={"03-03": "5", "03-05": "5"})):
        with pytest.raises(MissingRate, match="USD for 2026-03-04"):
            projecting(ndf(), rates, USD="10")
