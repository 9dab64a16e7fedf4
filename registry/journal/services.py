"""Writes records and their journal entries together. Other apps' services call these, inside their transactions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, lru_cache
from typing import Any, NamedTuple, Protocol, TypeVar
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from registry.journal import bulk
from registry.journal.models import Entry, Recorded, as_fact, facts_of, seal_of

R = TypeVar("R", bound=Recorded)

_BATCH = 10_000


class Signature(NamedTuple):
    user_id: UUID | None = None
    user_name: str = ""
    participant_id: UUID | None = None
    participant_name: str = ""


class Actor(Protocol):
    @property
    def signature(self) -> Signature: ...


@dataclass(frozen=True)
class Event:
    action: str
    #: None when the registry acts by itself.
    by: Actor | None
    reason: str = ""
    effective_at: datetime | None = None


class Act(NamedTuple):
    """Who does something, when it takes effect, and why. It may make several events."""

    by: Actor | None
    at: datetime
    reason: str = ""

    def event(self, action: str) -> Event:
        return Event(action, self.by, self.reason, self.at)


def create(record: R, event: Event) -> R:
    create_all([record], event)
    return record


@transaction.atomic(savepoint=False)
def create_all(records: Sequence[R], event: Event) -> None:
    for start in range(0, len(records), _BATCH):
        _create(records[start : start + _BATCH], _Page(event))


def _create(records: Sequence[R], page: "_Page") -> None:
    facts = _Facts(dict.fromkeys(records[0].journaled().values()))
    # A lien's takes a query.
    portfolios = iter([_portfolio_of(each) for each in records])
    bulk.insert(records, lambda record: page.add(record, next(portfolios), {}, facts(record)))
    page.write()


def change(record: R, event: Event, **values: Any) -> R:
    """The caller has locked the record."""
    change_all({record: values}, event)
    return record


@transaction.atomic(savepoint=False)
def change_all(changes: Mapping[R, Mapping[str, Any]], event: Event) -> None:
    if not changes:
        return
    records, names = list(changes), {"revision", "seal"}.union(*changes.values())
    journaled = records[0].journaled()
    columns = [journaled[name] for name in names if name in journaled]
    facts_before, facts_after = _Facts(columns), _Facts(columns)

    for start in range(0, len(records), _BATCH):
        chunk, page = records[start : start + _BATCH], _Page(event)
        for record in chunk:
            before = facts_before(record)
            for name, value in changes[record].items():
                setattr(record, name, value)
            after = {name: fact for name, fact in facts_after(record).items() if before[name] != fact}
            page.add(record, _portfolio_of(record), {name: before[name] for name in after}, after)
        page.write()
        bulk.update(chunk, names)


class _Facts:
    """Of one record after another. A value that is the very one that the last record had is not worked out again."""

    def __init__(self, columns: Iterable[str]) -> None:
        self.values: dict[str, object] = dict.fromkeys(columns)
        self.facts: dict[str, Any] = dict.fromkeys(self.values)

    def __call__(self, record: Recorded) -> dict[str, Any]:
        last, own = self.values, {name: getattr(record, name) for name in self.values}
        new = {name: value for name, value in own.items() if value is not last[name]}
        self.values, self.facts = own, self.facts | facts_of(new, new.values())
        return self.facts


class _Page:
    """The entries of one event. Each is kept as a row and no model, and what they share is worked out once."""

    def __init__(self, event: Event) -> None:
        now, signature = timezone.now(), event.by.signature if event.by else Signature()
        shared = (event.action, now, event.effective_at or now), (*signature, event.reason)
        self.when, self.who = ([as_fact(value) for value in each] for each in shared)
        self.sealed_when, self.sealed_who = (bulk.as_json(each)[1:-1] for each in (self.when, self.who))
        self.rows: list[tuple[object, ...]] = []

    def add(self, record: Recorded, portfolio: UUID | None, before: dict[str, Any], after: dict[str, Any]) -> None:
        """Extends the record's chain. The fields go in the order of `Entry.SEALED`."""
        record.revision += 1
        subject = (record.seal, _label_of(type(record)), str(record.pk), record.revision)
        sides = bulk.as_json(before), bulk.as_json(after)
        record.seal = seal_of(
            [bulk.as_json(subject)[1:-1], self.sealed_when, _sealed_id(portfolio), self.sealed_who, *sides]
        )
        self.rows.append((*subject, *self.when, portfolio, *self.who, *sides, record.seal))

    def write(self) -> None:
        bulk.copy(Entry._meta.db_table, (*Entry.SEALED, "seal"), self.rows)


def _portfolio_of(record: Recorded) -> UUID | None:
    return getattr(record, "portfolio_id", None)


@cache
def _label_of(model: type[Recorded]) -> str:
    return model._meta.label_lower


@lru_cache(maxsize=1)
def _sealed_id(portfolio: UUID | None) -> str:
    return bulk.as_json(as_fact(portfolio))
