"""A portfolio as it stood at the end of a day: today's records, with every later journal entry undone."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import Model, Q, QuerySet

from phrases import Problem
from phrases.formats import SAO_PAULO
from pricing import Book
from registry.assets.layout import FIELDS, Registration
from registry.assets.models import Action, Asset
from registry.journal.models import Entry
from registry.liens.models import Lien
from registry.locks import one_snapshot
from registry.participants.models import Portfolio

_NOTHING = Decimal(0)


class Charge(NamedTuple):
    """A lien in force."""

    id: UUID
    priority: int
    kind: str
    contract: str
    case_number: str
    creditor_document: str
    creditor_name: str
    amount: Decimal


@dataclass(slots=True)
class Holding:
    id: UUID
    part: int
    registration: Registration
    #: By rank.
    liens: list[Charge]
    unit_price: Decimal | None = None
    value: Decimal | None = None
    encumbered_value: Decimal | None = None
    #: Why it has no value.
    problem: Problem | None = None

    @property
    def issue_value(self) -> Decimal:
        return self.registration.terms.issue_value

    @property
    def encumbered(self) -> Decimal:
        return min(sum((each.amount for each in self.liens), _NOTHING), self.issue_value) if self.liens else _NOTHING

    @property
    def creditors(self) -> set[str]:
        return {each.creditor_document for each in self.liens if each.creditor_document}

    def appraise(self, book: Book, on: date) -> None:
        terms = self.registration.terms
        try:
            self.unit_price, self.value = book.price(terms, on)
            self.encumbered_value = book.price(terms.portion(self.encumbered), on).value if self.liens else _NOTHING
        except Problem as problem:
            self.problem = problem.with_traceback(None)


def start_of(day: date) -> datetime:
    return datetime.combine(day, time.min, SAO_PAULO)


def end_of(day: date) -> datetime:
    """The first instant that is not in the day."""
    return start_of(day + timedelta(1))


def moves_out_of(portfolio: Portfolio) -> QuerySet[Entry]:
    """An entry belongs to the portfolio that the asset is in afterwards."""
    return Entry.objects.filter(action=Action.MOVED, before__portfolio_id=str(portfolio.pk))


@one_snapshot()
def holdings_at(portfolio: Portfolio, day: date) -> list[Holding]:
    """By identifier, and not yet appraised. It goes by when things took effect in the record."""
    cutoff = end_of(day)
    gone = list(moves_out_of(portfolio).filter(effective_at__gte=cutoff).values_list("subject_id", flat=True))
    candidates = Asset.objects.filter(Q(portfolio=portfolio) | Q(pk__in=gone), registered_at__lt=cutoff)
    charges = defaultdict(list)
    liens = Lien.objects.filter(asset__in=candidates, constituted_at__lt=cutoff).exclude(ended_at__lt=cutoff)
    for lien in _rewound(liens, ("asset_id", *Charge._fields), cutoff):
        charges[lien.pop("asset_id")].append(Charge(**lien))
    held = [
        Holding(
            row["id"],
            row["part"],
            Registration.from_columns(row),
            sorted(charges.get(row["id"], ()), key=lambda each: each.priority),
        )
        for row in _rewound(candidates, ("id", "portfolio_id", "status", "part", *FIELDS), cutoff)
        if row["portfolio_id"] == portfolio.pk and row["status"] == Asset.Status.ACTIVE
    ]
    return sorted(held, key=lambda each: (each.registration.identifier, each.part, each.id))


def _rewound(records: QuerySet[Any], names: tuple[str, ...], cutoff: datetime) -> Iterator[dict[str, Any]]:
    model: type[Model] = records.model
    fields = {field.attname: field for field in model._meta.concrete_fields if field.attname in names}
    later = Entry.objects.filter(subject_id__in=records.filter(revision__gt=1).values("pk"), effective_at__gte=cutoff)
    earlier: dict[UUID, dict[str, Any]] = defaultdict(dict)
    for pk, before in later.order_by("-revision").values_list("subject_id", "before"):
        earlier[pk] |= {name: fields[name].to_python(fact) for name, fact in before.items() if name in fields}
    for row in records.values(*names):
        yield row | earlier[row["id"]] if row["id"] in earlier else row
