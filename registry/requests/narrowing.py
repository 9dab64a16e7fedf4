"""An unknown field is ignored with a warning, unless its sender may have meant it to make the act smaller."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from phrases import Invalid, Phrase
from tabular.cells import Notation, as_text
from tabular.errors import BadCell
from tabular.numbers import Number

UNITS = ("quantity", "units", "quantidade")
AMOUNTS = (
    "amount",
    "issue_value",
    "face_value",
    "notional",
    "value",
    "valor",
    "cash",
    "cash_gross",
    "cash_net",
    "target",
)
SHARES = ("share", "percent", "fraction")
SIZES = (*AMOUNTS, *UNITS, *SHARES)
#: These would choose among a holder's assets.
BLOCK_NARROWING = (*SIZES, "asset", "assets", "portfolio", "portfolios", "identifier")


def given(record: Mapping[str, object], names: Iterable[str]) -> list[str]:
    return [name for name in names if record.get(name) not in (None, "")]


def refuse(names: Iterable[str], message: Phrase) -> None:
    if errors := dict.fromkeys(names, message):
        raise Invalid(errors, "field_not_taken")


def is_at_least(value: object, whole: Decimal, notation: Notation) -> bool:
    try:
        return bool(Number(8, 10**15).read(as_text(value), notation) >= whole)  # type: ignore[arg-type]
    except BadCell:
        return False
