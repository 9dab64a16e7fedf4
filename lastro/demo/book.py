"""Made-up deposits: the demo's history, and the sample book that it offers."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from random import Random

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from validate_docbr import CPF

from lastro.demo.cast import BANK, made_up_cnpj
from pricing.calendars import national
from registry.assets.layout import FIELDS
from registry.documents import punctuated
from registry.errors import NotFound
from registry.kit.http import download, user_of
from registry.participants.models import Participant
from tabular.writing import write_table

Deposit = dict[str, object]

_HEADINGS = [each.heading for each in FIELDS.values()]


def deposit(chance: Random, issuer: str, issued: date, *, selic: bool = False) -> Deposit:
    kind = chance.choices(["CDB", "RDB", "CDBS", "CDBV"], [14, 4, 1, 1])[0]
    is_person = kind != "CDBS" and chance.random() < 0.7
    terms: Deposit = {
        "kind": kind,
        "identifier": f"{kind}-{issued:%y%m}-{chance.randrange(16**6):06X}",
        "holder_document": punctuated(_cpf(chance) if is_person else made_up_cnpj(f"EMP{chance.randrange(40):03}")),
        "holder_nature": "PF" if is_person else "PJ",
        "issuer_document": punctuated(issuer),
        "issue_date": issued,
        "face_value": Decimal(chance.randrange(2, 400) * (500 if is_person else 10_000)),
        "maturity_date": issued + timedelta(chance.choice([91, 182, 365, 365, 730, 730, 1095, 1826])),
        "index": "SELIC" if selic and chance.random() < 0.3 else "DI",
        "percentage": Decimal(100),
        "day_count": chance.choices(["252E", "360E"], [9, 1])[0],
        "early_redemption": "N",
        "payment": "Final",
    }
    remunerations: list[Deposit] = [
        {"percentage": Decimal(chance.randrange(190, 245)) / 2},
        {"rate": Decimal(chance.randrange(8, 50)) / 20},
        {"index": "PRE", "rate": Decimal(chance.randrange(220, 310)) / 20},
    ]
    terms |= chance.choices(remunerations, [6, 2, 3])[0]
    if kind != "CDBS" and chance.random() < 0.5:
        terms |= {
            "early_redemption": "S",
            "early_redemption_from": issued + timedelta(chance.choice([1, 30, 90])),
            "early_redemption_yield": chance.choice(["Garantida", "Acordada"]),
        }
    return terms


def _cpf(chance: Random) -> str:
    stem, checker = f"000000{chance.randrange(100, 220)}", CPF()
    return next(whole for digits in range(100) if checker.validate(whole := f"{stem}{digits:02}"))


def older_deposits(chance: Random, issuer: str, today: date, count: int) -> list[Deposit]:
    """Issued over the last three years, and not yet matured."""
    days = national().days(today - timedelta(1095), today - timedelta(70))
    deposits = [deposit(chance, issuer, chance.choice(days)) for _ in range(count)]
    return [each | {"maturity_date": today + timedelta(chance.randrange(60, 1500))} for each in deposits]


def _rows(deposits: Iterable[Deposit]) -> list[list[object]]:
    return [[each.get(name) for name in FIELDS] for each in deposits]


def as_csv(deposits: Iterable[Deposit]) -> bytes:
    return b"".join(write_table("csv", _HEADINGS, _rows(deposits)))


def sample_book(request: HttpRequest, extension: str) -> HttpResponseBase:
    """New deposits at each download, so that it can be uploaded more than once."""
    if not settings.DEMO_ACCESS_FILE:
        raise NotFound
    participant = user_of(request).participant
    issuer = participant.document if participant.kind == Participant.Kind.AGENT else BANK.document
    deposits = older_deposits(Random(), issuer, timezone.localdate(), 25)
    return download("carteira-exemplo", extension, _HEADINGS, _rows(deposits))
