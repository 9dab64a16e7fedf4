"""A portfolio as it stood at the end of a day: today's records, with every later journal entry undone."""

import csv
import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple
from uuid import UUID

from django.db import models
from django.db.models import F, Func, Q, QuerySet, Value
from django.db.models.functions import Cast, Coalesce, Collate

from phrases import Problem
from phrases.formats import SAO_PAULO
from registry.assets.layout import COLUMNS
from registry.assets.models import Action, Asset
from registry.assets.registration import Registration
from registry.journal import bulk
from registry.journal.models import Entry
from registry.liens.models import Lien
from registry.locks import one_snapshot
from registry.participants.models import Portfolio
from registry.parts.packing import Bundle

#: About how many assets one task takes.
SLICE = 10_000

#: Of a line, after its id and identifier.
_NAMES = ("portfolio_id", "status", "part", *(name for name in COLUMNS if name != "identifier"))
_ID_LENGTH = 36
_NOTHING, _ACTIVE = Decimal(0), Asset.Status.ACTIVE.value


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
    issue_value: Decimal
    #: Whether it is paid at maturity, and has no further terms.
    is_plain: bool
    unit_price: Decimal | None = None
    value: Decimal | None = None
    encumbered_value: Decimal | None = None
    simulated: bool = False
    #: Why it has no value.
    problem: Problem | None = None

    @property
    def encumbered(self) -> Decimal:
        return min(sum((each.amount for each in self.liens), _NOTHING), self.issue_value) if self.liens else _NOTHING

    @property
    def creditors(self) -> set[str]:
        return {each.creditor_document for each in self.liens if each.creditor_document}


@dataclass
class Slice:
    """Some of a portfolio's assets, as the database wrote them out. Reading them is left to whoever takes the slice."""

    portfolio_id: UUID
    lines: Bundle[bytes] = field(default_factory=Bundle)
    #: By asset id: the facts that later entries changed, and the liens in force.
    earlier: dict[str, dict[str, Any]] = field(default_factory=dict)
    charges: dict[str, list[Charge]] = field(default_factory=dict)

    def holdings(self) -> list[Holding]:
        """Not yet appraised."""
        if not self.lines:
            return []
        ids, identifiers, *texts = zip(*csv.reader(map(bytes.decode, self.lines)), strict=True)
        columns = [map(_reader(name), column) for name, column in zip(_NAMES, texts, strict=True)]
        held, here = [], str(self.portfolio_id)
        for pk, identifier, values in zip(ids, identifiers, zip(*columns, strict=True), strict=True):
            row = dict(zip(_NAMES, values, strict=True), identifier=identifier)
            if pk in self.earlier:
                row |= self.earlier[pk]
            if str(row["portfolio_id"]) == here and row["status"] == _ACTIVE:
                asset, liens = Registration.from_columns(row), self.charges.get(pk, [])
                is_plain = not row["further_terms"] and row["payment"] == "FINAL"
                held.append(Holding(UUID(pk), row["part"], asset, liens, asset.issue_value, is_plain))
        return held


def _reader(name: str) -> Callable[[str], Any]:
    column = _fields(Asset)[name]
    if isinstance(column, models.JSONField):
        return cache(json.loads)
    if isinstance(column, models.CharField | models.ForeignKey):
        return str
    if isinstance(column, models.DecimalField):
        return cache(Decimal)
    return cache(lambda text: column.to_python(text or None))


def start_of(day: date) -> datetime:
    return datetime.combine(day, time.min, SAO_PAULO)


def end_of(day: date) -> datetime:
    """The first instant that is not in the day."""
    return start_of(day + timedelta(1))


def moves_out_of(portfolio: Portfolio) -> QuerySet[Entry]:
    """An entry belongs to the portfolio that the asset is in afterwards."""
    return Entry.objects.filter(action=Action.MOVED, before__portfolio_id=str(portfolio.pk))


def holdings_at(portfolio: Portfolio, day: date) -> Iterator[Holding]:
    """By identifier, and not yet appraised."""
    return (holding for each in slices_at(portfolio, day) for holding in each.holdings())


@one_snapshot()
def slices_at(portfolio: Portfolio, day: date) -> list[Slice]:
    """By identifier. It goes by when things took effect in the record. There is always one, if only empty."""
    slices, state = [Slice(portfolio.pk)], _State(portfolio, day)
    for number, line in enumerate(state.lines(in_order=True)):
        if number and not number % SLICE:
            slices.append(Slice(portfolio.pk))
        state.add(slices[-1], line)
    return slices


@one_snapshot()
def slices_by(portfolio: Portfolio, day: date, count: int, place_of: Callable[[str], int]) -> list[Slice]:
    """The same assets in no order, each in the slice that `place_of` gives for its identifier."""
    slices, state = [Slice(portfolio.pk) for _ in range(count)], _State(portfolio, day)
    for line in state.lines(in_order=False):
        identifier = line[_ID_LENGTH + 1 : line.index(b",", _ID_LENGTH + 1)].decode()
        if identifier.startswith('"'):
            identifier = next(csv.reader([line.decode()]))[1]
        state.add(slices[place_of(identifier)], line)
    return slices


class _State:
    """The assets that may have been in the portfolio at the end of the day, and what it takes to rewind them."""

    def __init__(self, portfolio: Portfolio, day: date) -> None:
        cutoff = end_of(day)
        gone = list(moves_out_of(portfolio).filter(effective_at__gte=cutoff).values_list("subject_id", flat=True))
        self.assets = Asset.objects.filter(Q(portfolio=portfolio) | Q(pk__in=gone), registered_at__lt=cutoff)
        self.earlier = _earlier(self.assets, ("identifier", *_NAMES), cutoff)
        liens = Lien.objects.filter(asset__in=self.assets, constituted_at__lt=cutoff).exclude(ended_at__lt=cutoff)
        earlier, charges = _earlier(liens, Charge._fields, cutoff), defaultdict(list)
        for row in liens.values("asset_id", *Charge._fields):
            charges[str(row.pop("asset_id"))].append(Charge(**row | earlier.get(str(row["id"]), {})))
        self.charges = {pk: sorted(own, key=lambda each: each.priority) for pk, own in charges.items()}

    def lines(self, *, in_order: bool) -> Iterator[bytes]:
        """As CSV, which begins with the id and the identifier of that day."""
        renamed = {pk: facts["identifier"] for pk, facts in self.earlier.items() if "identifier" in facts}
        text = models.TextField()
        former = Func(
            Value(renamed, models.JSONField()), Cast("pk", text), function="jsonb_extract_path_text", output_field=text
        )
        name = Coalesce(former, "identifier", output_field=text) if renamed else F("identifier")
        rows = self.assets.annotate(called=Collate(name, "C")).values_list("pk", "called", *_NAMES)
        return bulk.lines_of(rows.order_by("called", "part", "pk") if in_order else rows)

    def add(self, to: Slice, line: bytes) -> None:
        to.lines.append(line)
        pk = line[:_ID_LENGTH].decode()
        if pk in self.earlier:
            to.earlier[pk] = self.earlier[pk]
        if pk in self.charges:
            to.charges[pk] = self.charges[pk]


def _earlier(records: QuerySet[Any], names: Iterable[str], cutoff: datetime) -> dict[str, dict[str, Any]]:
    """By id: what those of these fields that have changed since then were."""
    fields = {name: _fields(records.model)[name] for name in names}
    later = Entry.objects.filter(subject_id__in=records.filter(revision__gt=1).values("pk"), effective_at__gte=cutoff)
    earlier: dict[str, dict[str, Any]] = defaultdict(dict)
    for pk, before in later.order_by("-revision").values_list("subject_id", "before").iterator():
        earlier[str(pk)] |= {name: fields[name].to_python(fact) for name, fact in before.items() if name in fields}
    return dict(earlier)


def _fields(model: type[models.Model]) -> dict[str, Any]:
    return {each.attname: each for each in model._meta.concrete_fields}
