"""Figures and dates as the reader writes them. Nothing here rounds."""

from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from phrases.language import is_portuguese

SAO_PAULO = ZoneInfo("America/Sao_Paulo")

_SWAP_MARKS = str.maketrans(",.", ".,")


class Money(Decimal):
    """An amount in reais, for a phrase to show as such."""


def plain(value: Decimal, places: int = 0) -> str:
    """For machines: a point, no exponent, and no trailing zeros beyond `places`."""
    whole, _, fraction = f"{value if value else abs(value):f}".partition(".")
    fraction = fraction.rstrip("0").ljust(places, "0")
    return f"{whole}.{fraction}" if fraction else whole


def number(value: Decimal | int, places: int | None = None) -> str:
    """With the places that `value` carries; or, given `places`, with those and any further significant ones."""
    exact = Decimal(value) if places is None else Decimal(plain(Decimal(value), places))
    text = f"{exact:,f}"
    return text.translate(_SWAP_MARKS) if is_portuguese() else text


def money(value: Decimal, places: int = 2) -> str:
    # A hyphen, which every PDF font has and every spreadsheet reads.
    return f"{'-' if value < 0 else ''}R$\N{NO-BREAK SPACE}{number(-value if value < 0 else value, places)}"


def day(value: date) -> str:
    # ISO in English: a reader used to month-first dates would misread 03/06.
    return f"{value:%d/%m/%Y}" if is_portuguese() else value.isoformat()


def moment(value: datetime) -> str:
    local = value.astimezone(SAO_PAULO)
    return f"{day(local.date())} {local:%H:%M}"


def display(value: object) -> str:
    match value:
        case None:
            return ""
        case datetime():
            return moment(value)
        case date():
            return day(value)
        case Money():
            return money(value)
        case Decimal() | int():
            return number(value)
        case _:
            return str(value)
