"""Writes records and their journal entries together. Other apps' services call these, inside their transactions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple, Protocol, TypeVar
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from registry.journal import bulk
from registry.journal.models import Entry, Recorded, as_fact, seal_of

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
        chunk, page = records[start : start + _BATCH], _Page(event)
        columns = list(dict.fromkeys(chunk[0].journaled().values()))
        for record in chunk:
            page.add(record, {}, record.facts(columns))
        bulk.insert(chunk)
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
    for start in range(0, len(records), _BATCH):
        chunk, page = records[start : start + _BATCH], _Page(event)
        for record in chunk:
            before = record.facts(columns)
            for name, value in changes[record].items():
                setattr(record, name, value)
            after = {name: fact for name, fact in record.facts(columns).items() if before[name] != fact}
            page.add(record, {name: before[name] for name in after}, after)
        page.write()
        bulk.update(chunk, names)


class _Page:
    """The entries of one event. Each is kept as a row and no model, and what they share is worked out once."""

    def __init__(self, event: Event) -> None:
        now, signature = timezone.now(), event.by.signature if event.by else Signature()
        self.when, self.who = (event.action, now, event.effective_at or now), (*signature, event.reason)
        self.sealed_when, self.sealed_who = (",".join(map(_sealed, each)) for each in (self.when, self.who))
        self.rows: list[tuple[object, ...]] = []

    def add(self, record: Recorded, before: dict[str, Any], after: dict[str, Any]) -> None:
        """Extends the record's chain. The fields go in the order of `Entry.SEALED`."""
        record.revision += 1
        subject = (record.seal, record._meta.label_lower, str(record.pk), record.revision)
        portfolio, sides = getattr(record, "portfolio_id", None), (bulk.as_json(before), bulk.as_json(after))
        record.seal = seal_of(
            [bulk.as_json(subject)[1:-1], self.sealed_when, _sealed(portfolio), self.sealed_who, *sides]
        )
        self.rows.append((*subject, *self.when, portfolio, *self.who, *sides, record.seal))

    def write(self) -> None:
        bulk.copy(Entry._meta.db_table, (*Entry.SEALED, "seal"), self.rows)


def _sealed(value: object) -> str:
    return bulk.as_json(as_fact(value))
