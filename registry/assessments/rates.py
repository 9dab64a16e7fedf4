"""Whether a rate is in line with what its issuer has been paying."""

from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from phrases.formats import plain
from pricing import Index, Kind, Terms
from pricing.derivatives import Contract
from pricing.units import doubt_about
from registry.assessments.findings import Findings, found
from registry.assessments.lookups import Sight
from registry.documents import root

#: Comparable assets are the newest of one issuer, family and index, issued in about the half year to this one's month.
WINDOW = timedelta(200)
FEWEST, MOST = 5, 200
#: How far outside their range a figure may be, in points. The range leaves out a tenth at each end.
PERCENTAGE_SLACK, RATE_SLACK = 30, 3


class Range(NamedTuple):
    low: Decimal
    high: Decimal

    @classmethod
    def of(cls, figures: tuple[Decimal, ...]) -> "Range":
        ordered, tail = sorted(figures), len(figures) // 10
        return cls(Decimal(plain(ordered[tail])), Decimal(plain(ordered[-1 - tail])))


class Peers(NamedTuple):
    size: int
    percentage: Range
    rate: Range


class RateCheck:
    def __init__(self, sight: Sight) -> None:
        self.sight = sight
        self._peers = cache(self._find_peers)

    def __call__(self, terms: Terms | Contract, issuer_document: str) -> Findings:
        if isinstance(terms, Contract) or not terms.has_a_rate:
            return found("rate.none")
        month = terms.issue_date.replace(day=1)
        if not (peers := self._peers(root(issuer_document), terms.kind.family, terms.index, month)):
            return _on_its_own(terms)
        for key, value, usual, slack in (
            ("rate.odd_percentage", terms.percentage, peers.percentage, PERCENTAGE_SLACK),
            ("rate.odd_rate", terms.rate, peers.rate, RATE_SLACK),
        ):
            if not usual.low - slack <= value <= usual.high + slack:
                return found(key, value=Decimal(plain(value)), count=peers.size, **usual._asdict())
        return _in_line(peers.size)

    def _find_peers(self, issuer: str, family: Kind, index: Index, month: date) -> Peers | None:
        end = month + timedelta(31)
        rows = self.sight.peers(issuer, family, index, end - WINDOW, end, MOST)
        return Peers(len(rows), *map(Range.of, zip(*rows, strict=True))) if len(rows) >= FEWEST else None


@cache
def _in_line(peers: int) -> Findings:
    return found("rate.in_line", count=peers)


def _on_its_own(terms: Terms) -> Findings:
    if doubt := doubt_about(terms.index, terms.percentage, terms.rate):
        return found(f"rate.absurd_{doubt.field}", value=doubt.value)
    return found("rate.few", count=FEWEST)
