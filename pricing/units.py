"""Spots a percentage or a rate that was probably written in the wrong unit, such as 1.1 for 110%."""

from decimal import Decimal
from typing import NamedTuple

from phrases import Phrase
from phrases.formats import plain
from pricing.terms import Index

USUAL_PERCENTAGE, USUAL_FIXED_RATE, USUAL_SPREAD = (30, 300), (1, 60), (-10, 30)
DOUBTS = {
    "percentage": Phrase("The percentage is %(value)s, which is unusual. For 110 percent of the index, write 110."),
    "rate": Phrase("The rate is %(value)s, which is unusual. For twelve percent a year, write 12."),
}


class Doubt(NamedTuple):
    field: str
    value: Decimal

    @property
    def message(self) -> Phrase:
        return Phrase(DOUBTS[self.field].template, value=self.value)


def doubt_about(index: Index, percentage: Decimal, rate: Decimal) -> Doubt | None:
    for field, value, (low, high) in (
        ("percentage", percentage, USUAL_PERCENTAGE),
        ("rate", rate, USUAL_FIXED_RATE if index == Index.PRE else USUAL_SPREAD),
    ):
        if not low <= value <= high:
            return Doubt(field, Decimal(plain(value)))
    return None
