"""Writes records and their journal entries together. Other apps' services call these, inside their transactions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple, Protocol, TypeVar
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from registry.journal.models import Entry, Recorded

R = TypeVar("R", bound=Recorded)

_BATCH = 1000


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
    if records:
        entries = [_extend(record, event, before={}) for record in records]
        type(records[0])._default_manager.bulk_create(records, _BATCH)
        Entry.objects.bulk_create(entries, _BATCH)


def change(record: R, event: Event, **values: Any) -> R:
    """The caller has locked the record."""
    change_all({record: values}, event)
    return record


@transaction.atomic(savepoint=False)
def change_all(changes: Mapping[R, Mapping[str, Any]], event: Event) -> None:
    if not changes:
        return
    entries = []
    for record, values in changes.items():
        before = record.facts()
        for name, value in values.items():
            setattr(record, name, value)
        entries.append(_extend(record, event, before))
    Entry.objects.bulk_create(entries, _BATCH)
    records = list(changes)
    fields = sorted({"revision", "seal"}.union(*changes.values()))
    if len(records) == 1:
        records[0].save(update_fields=fields)
    else:
        # An upsert, because `bulk_update` builds one CASE for each row and field, and is many times slower.
        type(records[0])._default_manager.bulk_create(
            records, _BATCH, update_conflicts=True, unique_fields=["id"], update_fields=fields
        )


def _extend(record: Recorded, event: Event, before: dict[str, Any]) -> Entry:
    now = timezone.now()
    after = {name: fact for name, fact in record.facts().items() if name not in before or before[name] != fact}
    entry = Entry(
        subject_type=record._meta.label_lower,
        subject_id=record.pk,
        revision=record.revision + 1,
        action=event.action,
        written_at=now,
        effective_at=event.effective_at or now,
        portfolio_id=getattr(record, "portfolio_id", None),
        **(event.by.signature if event.by else Signature())._asdict(),
        reason=event.reason,
        before={name: before[name] for name in after if name in before},
        after=after,
        previous_seal=record.seal,
    )
    entry.seal = entry.digest()
    record.revision, record.seal = entry.revision, entry.seal
    return entry
