"""Writes records and their journal entries together. Other apps' services call these, inside their transactions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime
from operator import attrgetter
from secrets import randbits
from typing import Any, NamedTuple, Protocol, TypeVar
from uuid import UUID, uuid4

from django.db import transaction
from django.utils import timezone
from orjson import Fragment

from registry.journal import bulk
from registry.journal.facts import as_json, as_recent_fact
from registry.journal.models import Entry, Recorded, seal_of

R = TypeVar("R", bound=Recorded)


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


@dataclass
class _Batch:
    """What has yet to be written."""

    outer: "_Batch | None"
    created: list[Recorded] = field(default_factory=list)
    changed: list[tuple[Recorded, Iterable[str]]] = field(default_factory=list)
    entries: list[tuple[object, ...]] = field(default_factory=list)
    last_reference: int | None = None

    def __post_init__(self) -> None:
        self.outermost: _Batch = self.outer.outermost if self.outer else self
        self.written_at: datetime = self.outer.written_at if self.outer else timezone.now()

    def close(self) -> None:
        if self.outer:
            self.outer.created += self.created
            self.outer.changed += self.changed
            self.outer.entries += self.entries
        elif self.entries:
            self.write()

    @transaction.atomic(savepoint=False)
    def write(self) -> None:
        """A record is written once, as it stands now, however many entries it has."""
        names_of: dict[Recorded, set[str]] = defaultdict(set)
        updates, inserts = defaultdict(list), defaultdict(list)
        for record, names in self.changed:
            if not record._state.adding:
                names_of[record].update(names)
        for record, names in names_of.items():
            updates[type(record), frozenset(names)].append(record)
        for record in self.created:
            inserts[type(record)].append(record)
        # Updates go first, because one may free a unique value that a new record takes.
        for (_, names), records in updates.items():
            bulk.update(records, {*names, "revision", "seal"})
        for model, records in inserts.items():
            bulk.insert(sorted(records, key=attrgetter(model.inserted_by)) if model.inserted_by else records)
        bulk.copy(Entry._meta.db_table, (*Entry.SEALED, "seal"), self.entries)
        self.created, self.changed, self.entries = [], [], []


_open_batch: ContextVar[_Batch | None] = ContextVar("batch", default=None)


@contextmanager
def batch(*, keep: bool = True) -> Iterator[_Batch]:
    """Gather what is created and changed inside, and write it at the end, in one statement for each table.

    Until then no query sees it. A batch inside another joins that one. If it raises, or is not to be kept, it is
    dropped, and the records that it changed in memory must be dropped with it.
    """
    current = _Batch(_open_batch.get())
    token = _open_batch.set(current)
    try:
        yield current
    finally:
        _open_batch.reset(token)
    if keep:
        current.close()


def flush() -> None:
    """Write what the outermost batch has so far, for a query that must see it."""
    if (current := _open_batch.get()) and current.outermost.entries:
        current.outermost.write()


def new_id() -> UUID:
    """Return a random id, whose first 32 bits follow those of the batch's last one.

    A batch's rows then go into a few pages of each index. Wholly random ids would each dirty a page of their own.
    """
    if not (current := _open_batch.get()):
        return uuid4()
    outermost = current.outermost
    outermost.last_reference = ((outermost.last_reference or randbits(32)) + 1) % 2**32
    return UUID(int=outermost.last_reference << 96 | randbits(96), version=4)


def create(record: R, event: Event) -> R:
    create_all([record], event)
    return record


def create_all(records: Sequence[R], event: Event) -> None:
    with batch() as current:
        for record in records:
            values = vars(record)
            after = {name: values[name] for name in record.columns()}
            current.entries.append(_next_entry(record, event, current.written_at, {}, after))
        current.created += records


def change(record: R, event: Event, **values: Any) -> R:
    """The caller has locked the record."""
    change_all({record: values}, event)
    return record


def change_all(changes: Mapping[R, Mapping[str, Any]], event: Event) -> None:
    with batch() as current:
        for record, values in changes.items():
            columns = record.journaled()
            stored = vars(record)
            before = {columns[name]: stored[columns[name]] for name in values if name in columns}
            for name, value in values.items():
                setattr(record, name, value)
            after = {name: new for name, old in before.items() if (new := stored[name]) != old}
            before = {name: before[name] for name in after}
            current.entries.append(_next_entry(record, event, current.written_at, before, after))
            current.changed.append((record, values))


def _next_entry(record: Recorded, event: Event, now: datetime, before: object, after: object) -> tuple[object, ...]:
    """Extend the record's chain. Return the entry's row: its `SEALED` fields, and its seal."""
    record.revision += 1
    heading = (
        *(record.seal, record._meta.label_lower, record.id, record.revision),
        *(str(event.action), as_recent_fact(now), as_recent_fact(event.effective_at or now)),
        getattr(record, "portfolio_id", None),
        *(*(event.by.signature if event.by else Signature()), str(event.reason)),
    )
    sides = as_json(before), as_json(after)
    record.seal = seal_of([*heading, *map(Fragment, sides)])
    return *heading, *sides, record.seal
