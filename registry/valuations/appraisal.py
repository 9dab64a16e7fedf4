"""A portfolio's holdings on a date, valued and added up."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TypeVar

from django.utils import timezone

from phrases import Phrase, Problem
from pricing import Book, Index
from pricing.calendars import national
from registry.market.queries import Sources, market_with_numbers
from registry.participants.models import Portfolio
from registry.valuations.snapshot import Holding, holdings_at

K = TypeVar("K")

_PROGRESS_STEP = 5000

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
        totals = cls()
        for each in holdings:
            totals.count += 1
            totals.unvalued += each.value is None
            totals.issue_value += each.issue_value
            totals.value += each.value or 0
            if each.liens:
                totals.encumbered += each.encumbered
                totals.encumbered_value += each.encumbered_value or 0
        return totals

    @property
    def free_value(self) -> Decimal:
        return self.value - self.encumbered_value


@dataclass
class Appraisal:
    portfolio: Portfolio
    date: date
    holdings: list[Holding]
    sources: Sources
    simulated: bool
    totals: Totals = field(init=False)

    def __post_init__(self) -> None:
        self.totals = Totals.of(self.holdings)

    def by(self, key: Callable[[Holding], K]) -> dict[K, Totals]:
        """Largest first."""
        groups = defaultdict(list)
        for each in self.holdings:
            groups[key(each)].append(each)
        totals = ((name, Totals.of(group)) for name, group in groups.items())
        return dict(sorted(totals, key=lambda pair: (-pair[1].value, -pair[1].issue_value)))

    def by_index(self) -> dict[Index, Totals]:
        return self.by(lambda each: each.registration.terms.index)

    def by_issuer(self) -> dict[str, Totals]:
        return self.by(lambda each: each.registration.issuer_document)

    def by_maturity(self) -> dict[Phrase, Totals]:
        """Every rung, nearest first."""

        def rung(holding: Holding) -> Phrase:
            days = (holding.registration.terms.maturity_date - self.date).days
            return next(label for limit, label in LADDER if limit is None or days <= limit)

        found = self.by(rung)
        return {label: found.get(label, Totals()) for _, label in LADDER}

    @property
    def gap(self) -> Problem | None:
        """Why the first of the holdings that have no value has none."""
        return next((each.problem for each in self.holdings if each.problem), None)


class Appraiser:
    """Values on the rates as they were when it was made."""

    def __init__(self) -> None:
        self.market, self.numbers = market_with_numbers()
        self.book = Book(self.market)

    def appraise(self, portfolio: Portfolio, on: date, report: Callable[[float], None] | None = None) -> Appraisal:
        holdings = holdings_at(portfolio, on)
        first: dict[str, date] = {}
        for number, holding in enumerate(holdings):
            holding.appraise(self.book, on)
            if (terms := holding.registration.terms).is_floating:
                first[terms.index] = min(first.get(terms.index, on), terms.issue_date)
            if report and not number % _PROGRESS_STEP:
                report(number / len(holdings))
        # From the day before, which one methodology takes.
        sources = {str(name): (self.numbers[name], national().before(day).isoformat()) for name, day in first.items()}
        return Appraisal(portfolio, on, holdings, sources, any(self.market[name].simulated for name in first))

    def latest_date(self, portfolio: Portfolio) -> date:
        """Up to today, the latest that the series of the portfolio's assets reach."""
        indexes = portfolio.assets.active().values_list("index", flat=True).distinct()
        lasts = (self.market[name].last for name in indexes if name in self.market)
        return min([timezone.localdate(), *(national().after(last) for last in lasts if last)])
