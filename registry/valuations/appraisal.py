"""A portfolio's holdings on a date, valued and added up."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from operator import add
from typing import Any, TypeVar

from django.utils import timezone

from phrases import Phrase, Problem
from pricing import Book, Index, Terms, derivatives, series_needed
from pricing.calendars import national
from pricing.derivatives import Contract, ContractKind
from registry.market.queries import Sources, market_with_numbers, sources_of
from registry.participants.models import Portfolio
from registry.quotes.queries import markets_for
from registry.valuations.snapshot import Holding, holdings_at, slices_at

K = TypeVar("K")

#: A contract may read a price index from this long before its trade date.
_LONGEST_LAG = timedelta(124)
_DAILY, _FIXED = (Index.DI, Index.SELIC), Index.PRE

#: The most calendar days to maturity that each rung takes.
LADDER = (
    (0, Phrase("Matured")),
    (30, Phrase("Up to 30 days")),
    (90, Phrase("31 to 90 days")),
    (180, Phrase("91 to 180 days")),
    (365, Phrase("181 days to 1 year")),
    (730, Phrase("1 to 2 years")),
    (1095, Phrase("2 to 3 years")),
    (1826, Phrase("3 to 5 years")),
    (None, Phrase("Over 5 years")),
)


@dataclass
class Totals:
    """The values leave out what has none, and `unvalued` counts that."""

    count: int = 0
    unvalued: int = 0
    issue_value: Decimal = Decimal(0)
    encumbered: Decimal = Decimal(0)
    value: Decimal = Decimal("0.00")
    encumbered_value: Decimal = Decimal("0.00")

    @classmethod
    def of(cls, holdings: Iterable[Holding]) -> "Totals":
        held = list(holdings)
        values, charged = [each.value for each in held if each.value is not None], [each for each in held if each.liens]
        return cls(
            count=len(held),
            unvalued=len(held) - len(values),
            issue_value=sum([each.issue_value for each in held], cls.issue_value),
            encumbered=sum([each.encumbered for each in charged], cls.encumbered),
            value=sum(values, cls.value),
            encumbered_value=sum(filter(None, [each.encumbered_value for each in charged]), cls.encumbered_value),
        )

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(*map(add, vars(self).values(), vars(other).values()))

    @property
    def free_value(self) -> Decimal:
        return self.value - self.encumbered_value


def largest_first(groups: dict[K, Totals]) -> dict[K, Totals]:
    return dict(sorted(groups.items(), key=lambda pair: (-pair[1].value, -pair[1].issue_value)))


@dataclass
class Outline:
    """What is kept of an appraisal. Those of a portfolio's slices add up to that of the whole."""

    date: date
    totals: Totals
    sources: Sources
    simulated: bool
    #: Why the first of the holdings that have no value has none.
    gap: Problem | None

    def __add__(self, other: "Outline") -> "Outline":
        both = {name: min(own, other.sources.get(name, own)) for name, own in self.sources.items()}
        simulated, gap = self.simulated or other.simulated, self.gap or other.gap
        return Outline(self.date, self.totals + other.totals, other.sources | both, simulated, gap)


@dataclass
class Appraisal(Outline):
    portfolio: Portfolio
    holdings: list[Holding]

    @property
    def outline(self) -> Outline:
        return Outline(self.date, self.totals, self.sources, self.simulated, self.gap)

    def by(self, key: Callable[[Holding], K]) -> dict[K, Totals]:
        """Largest first."""
        groups = defaultdict(list)
        for each in self.holdings:
            groups[key(each)].append(each)
        return largest_first({name: Totals.of(group) for name, group in groups.items()})

    def by_index(self) -> dict[Index | ContractKind, Totals]:
        """A contract has no one index, and stands under its kind."""
        return self.by(lambda each: terms.index if isinstance(terms := each.registration.terms, Terms) else terms.kind)

    def by_issuer(self) -> dict[str, Totals]:
        return self.by(lambda each: each.registration.issuer_document)

    def by_maturity(self) -> dict[Phrase, Totals]:
        """Every rung, nearest first."""
        ends = [self.date + timedelta(days) for days, _ in LADDER if days is not None]
        found = self.by(lambda each: bisect_left(ends, each.registration.terms.maturity_date))
        return {label: found.get(rung, Totals()) for rung, (_, label) in enumerate(LADDER)}


class Appraiser:
    """Values on the rates as they were when it was made, also in another process that it is sent to."""

    def __init__(self) -> None:
        self.market, self.numbers = market_with_numbers()

    def __getstate__(self) -> dict[str, Any]:
        return {"market": self.market, "numbers": self.numbers}

    @cached_property
    def book(self) -> Book:
        return Book(self.market)

    def appraise(self, portfolio: Portfolio, on: date) -> Appraisal:
        return self.value(portfolio, on, list(holdings_at(portfolio, on)))

    def outline(self, portfolio: Portfolio, on: date) -> Outline:
        """With only one slice of the holdings in memory at a time."""
        first, *rest = (self.value(portfolio, on, each.holdings()).outline for each in slices_at(portfolio, on))
        return sum(rest, first)

    def value(self, portfolio: Portfolio, on: date, holdings: list[Holding]) -> Appraisal:
        debts = [(each, terms) for each in holdings if isinstance(terms := each.registration.terms, Terms)]
        contracts = [(each, terms) for each in holdings if not isinstance(terms := each.registration.terms, Terms)]
        starts: dict[str, date] = {}
        self._value_debts(debts, on, starts)
        self._value_contracts(contracts, on, starts)
        simulated, gap = (
            any(each.simulated for each in holdings),
            next(filter(None, (each.problem for each in holdings)), None),
        )
        return Appraisal(on, Totals.of(holdings), sources_of(starts, self.numbers), simulated, gap, portfolio, holdings)

    def _value_debts(self, debts: list[tuple[Holding, Terms]], on: date, starts: dict[str, date]) -> None:
        nothing, simulated = Decimal(0), {name for name, series in self.market.items() if series.simulated}
        for (holding, terms), price in zip(debts, self.book.prices([terms for _, terms in debts], on), strict=True):
            # Most read their one index from the day of issue, and are not worth asking.
            is_usual = holding.is_plain and terms.index in _DAILY
            for name, day in ((terms.index, terms.issue_date),) if is_usual else _needed(holding, terms):
                holding.simulated |= name in simulated
                if day < starts.get(name, date.max):
                    starts[name] = day
            if isinstance(price, Problem):
                holding.problem = price
                continue
            holding.unit_price, holding.value, holding.encumbered_value = *price, nothing
            try:
                if holding.liens:
                    holding.encumbered_value = self.book.price(terms.portion(holding.encumbered), on).value
            except Problem as problem:
                holding.encumbered_value, holding.problem = None, problem.with_traceback(None)

    def _value_contracts(self, contracts: list[tuple[Holding, Contract]], on: date, starts: dict[str, date]) -> None:
        markets = markets_for({each.id: terms for each, terms in contracts}, self.market) if contracts else {}
        for holding, contract in contracts:
            for name in self.numbers.keys() & contract.series:
                starts[name] = min(starts.get(name, on), contract.issue_date - _LONGEST_LAG)
            try:
                found = derivatives.value(contract, on, markets[holding.id])
            except Problem as problem:
                holding.problem = problem.with_traceback(None)
            else:
                holding.value, holding.simulated, holding.encumbered_value = found.value, found.simulated, Decimal(0)

    def latest_date(self, portfolio: Portfolio) -> date:
        """Up to today, the latest that the daily series of the portfolio's assets reach."""
        indexes = portfolio.assets.active().filter(index__in=_DAILY).values_list("index", flat=True).distinct()
        lasts = (self.market[name].last for name in indexes if name in self.market)
        return min([timezone.localdate(), *(national().after(last) for last in lasts if last)])


def _needed(holding: Holding, terms: Terms) -> Iterable[tuple[str, date]]:
    return () if holding.is_plain and terms.index == _FIXED else series_needed(terms).items()
