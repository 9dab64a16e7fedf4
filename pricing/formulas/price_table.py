"""Equal instalments: the Price table of B3's CCB book."""

from decimal import Decimal

from phrases import Phrase
from pricing.rounding import power, round9, trunc8, trunc9
from pricing.terms.timetable import Timetable
from pricing.working import Working


def split(timetable: Timetable, financed: Decimal, balance: Decimal, working: Working) -> tuple[Decimal, Decimal]:
    """The interest on `balance`, which the working calls VN, and the whole instalment."""
    terms, count = timetable.terms, timetable.terms.day_count
    assert terms.every
    days = terms.every.count * (count.month if count.counts_months else 1)
    base = 1 + working.given("i", Phrase("Fixed rate, in percent a year"), terms.rate) / 100
    years = working.step(
        "t", Phrase("One period, in years"), f"{days} / {count.year}", trunc9, Decimal(days) / count.year
    )
    rate = working.step("ip", Phrase("Rate for one period"), "(1 + i / 100) ^ t − 1", round9, power(base, years) - 1)
    number = working.given("N", Phrase("Instalments"), len(timetable.interest_dates))
    discount = working.step("D", Phrase("Discount factor"), "(1 + ip) ^ −N", round9, power(1 + rate, -number))
    share = working.step("K", Phrase("Instalment for one real"), "ip / (1 − D)", round9, rate / (1 - discount))
    working.given("VNe", Phrase("Value at issue, or after incorporation"), financed)
    instalment = working.step("P", Phrase("Instalment"), "VNe × K", trunc8, financed * share)
    return working.step("J", Phrase("Interest on one unit"), "VN × ip", trunc8, balance * rate), instalment
