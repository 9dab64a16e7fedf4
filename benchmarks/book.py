"""A seeded book of made-up deposits. No Django here."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from operator import mul
from random import Random
from typing import Any

from pricing import DayCount, Index, Kind, Methodology, Terms
from pricing.calendars import national
from registry.assets.layout import FIELDS, Answer, Nature, RedemptionYield
from registry.assets.registration import Registration
from registry.documents import punctuated
from tabular.writing import write_table

#: The day on which the book stands: nothing in it is issued later, or has matured.
DAY = date(2026, 9, 30)
#: The demo's bank.
ISSUER = "ZZ2GF598000100"

_KINDS = [Kind.CDB] * 15 + [Kind.RDB] * 4 + [Kind.CDBV]
_DAY_COUNTS = [DayCount.BUSINESS_252] * 9 + [DayCount.CALENDAR_360]
_PERCENTAGES = [Decimal(each) / 4 for each in range(340, 541)]
_SPREADS = [Decimal(each) / 100 for each in range(10, 401, 5)]
_FIXED_RATES = [Decimal(each) / 100 for each in range(600, 1701)]
_YIELDS = list(RedemptionYield)


def terms(count: int, methodology: Methodology = Methodology.B3, seed: int = 1) -> Iterator[Terms]:
    """Issued over five years. 55% pay one of 201 percentages of DI, 15% DI and a spread, and 30% a fixed rate."""
    chance, days = Random(seed), national().days(DAY - timedelta(1826), DAY)
    for _ in range(count):
        draw, in_units = chance.random(), chance.random() < 0.3
        remuneration: dict[str, Any]
        if draw < 0.55:
            remuneration = {"index": Index.DI, "percentage": chance.choice(_PERCENTAGES)}
        elif draw < 0.7:
            remuneration = {"index": Index.DI, "rate": chance.choice(_SPREADS)}
        else:
            remuneration = {"index": Index.PRE, "rate": chance.choice(_FIXED_RATES)}
        yield Terms(
            kind=chance.choice(_KINDS),
            issue_date=chance.choice(days),
            maturity_date=DAY + timedelta(chance.randrange(200, 2000)),
            face_value=Decimal(1000) if in_units else Decimal(chance.randrange(10_000, 20_000_000)).scaleb(-2),
            quantity=chance.randrange(1, 500) if in_units else 1,
            day_count=chance.choice(_DAY_COUNTS),
            methodology=methodology,
            **remuneration,
        )


def registrations(count: int, methodology: Methodology = Methodology.B3, seed: int = 1) -> Iterator[Registration]:
    """The same terms, with about three deposits to a holder. Books of different seeds share no identifier."""
    chance = Random(-seed)
    for number, each in enumerate(terms(count, methodology, seed)):
        holder, is_redeemable = chance.randrange(count // 3 + 1), chance.random() < 0.5
        yield Registration(
            identifier=f"{each.kind}-{each.issue_date:%y%m}-{seed}{number:07}",
            holder_document=_cpf(holder) if holder % 5 else _cnpj(holder),
            holder_nature=Nature.PERSON if holder % 5 else Nature.COMPANY,
            issuer_document=ISSUER,
            early_redemption=Answer.YES if is_redeemable else Answer.NO,
            early_redemption_from=each.issue_date + timedelta(30) if is_redeemable else None,
            early_redemption_yield=chance.choice(_YIELDS) if is_redeemable else None,
            terms=each,
        )


def as_csv(book: Iterable[Registration]) -> Iterator[bytes]:
    """As a Brazilian Excel saves it."""
    rows = (
        [punctuated(value) if name.endswith("_document") else value for name, value in each.values().items()]
        for each in book
    )
    return write_table("csv", [each.heading for each in FIELDS.values()], rows)


def _cpf(holder: int) -> str:
    # Spread over all nine digits, as real ones are: an index is kinder to numbers that share their start.
    return _with_check_digits(f"{(holder * 7_654_321 + 12_345) % 10**9:09}", range(2, 12))


def _cnpj(holder: int) -> str:
    return _with_check_digits(f"ZZ{holder % 10**6:06}0001", [*range(2, 10)] * 2)


def _with_check_digits(stem: str, weights: Iterable[int]) -> str:
    for _ in range(2):
        rest = sum(map(mul, (ord(char) - ord("0") for char in reversed(stem)), weights)) % 11
        stem += str(11 - rest if rest > 1 else 0)
    return stem
