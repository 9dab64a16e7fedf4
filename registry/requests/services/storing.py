"""Stores a large decision at once, and has jobs carry it out in chunks."""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db import connection, transaction
from django.db.models import Count, Q, QuerySet
from django.utils import timezone
from django_q.tasks import async_task

from registry import background, locks
from registry.assets.services import atomic_with_retry
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import User
from registry.parts import services as parts
from registry.requests.models import Decision, Request, RequestQuerySet, Subject
from registry.requests.services import applying, execution
from registry.requests.stored import Action

#: A decision on more records than this is stored.
LARGE = 1000
JOB = "registry.requests.services.storing.advance"
#: How long a caller who waits leaves a decision to the workers, before it does the work itself.
_WORKERS_SECONDS = 2

_STAGE = """
WITH staged AS (INSERT INTO requests_subject (record_id, decision_id) SELECT *, %s FROM ({}) chosen RETURNING id)
SELECT count(*), min(id), max(id) FROM staged
"""


def draft(kind: Decision.Kind, by: User, **values: Any) -> Decision:
    """Return a decision that is not stored, and need never be if it is small."""
    return Decision(kind=kind, decided_by=by, participant=by.participant, **{"decided_at": timezone.now()} | values)


def is_large(records: QuerySet[Any]) -> bool:
    return records.order_by()[LARGE:].exists()


def decide(decision: Decision, requests: RequestQuerySet) -> None:
    """Carry it out on the pending requests now if they are few, and otherwise store it."""
    if is_large(requests.pending()):
        store_for(decision, requests)
    else:
        execution.enact(decision, execution.lock(requests))


def store_for(decision: Decision, requests: RequestQuerySet, named: int = 0) -> Decision:
    """Store a decision on the pending requests, which are some of those that were `named`."""
    # Changes to assets come in selections, which are small. They are done now, and so keep their place in time.
    changes = execution.lock(requests.exclude(type=Request.Type.REGISTER))
    batches = list(requests.order_by().values_list("batch_name", flat=True).distinct()[:2])
    decision.data = {"file": batches[0]} if len(batches) == 1 else {}
    store(decision, requests.pending().order_by("created_at", "row"), named)
    execution.enact(decision, changes)
    return decision


def store(decision: Decision, subjects: QuerySet[Any], named: int = 0) -> None:
    statement, values = subjects.values("pk").query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(_STAGE.format(statement), [decision.pk, *values])
        decision.total, first, last = cursor.fetchone()
    decision.passed_over = max(named - decision.total, 0)
    journal.create(decision, decision.act.event(Action.RECORDED))
    starts = range(first, last + 1, applying.CHUNK) if decision.total else ()
    async_task(JOB, decision.pk)
    ranges: Iterable[object] = ((start, start + applying.CHUNK - 1) for start in starts)
    parts.Parts.of(decision.pk, "decide", lambda: (_Step(decision.pk, decision.kind), ranges), decision.decided_at)


@dataclass
class _Step:
    """The work on each part. It is enough to take the locks: whoever takes them carries out the decision."""

    decision_id: UUID
    kind: str

    @atomic_with_retry
    def __call__(self, places: tuple[int, int]) -> None:
        subjects = Subject.objects.filter(decision=self.decision_id, pk__range=places)
        ids = list(subjects.values_list("record_id", flat=True))
        if self.kind == Decision.Kind.BLOCK:
            execution.bring_up_to_date(ids)
        else:
            execution.lock_by_id(ids)


def advance(decision_id: UUID) -> None:
    """The job. It never gives up, because the decision already holds."""
    this = Decision.objects.in_progress().filter(pk=decision_id)
    with locks.claim(f"decision {decision_id}") as claimed, parts.collecting_seldom():
        if claimed and (decision := this.first()):
            parts.finish(decision_id, lambda share: this.update(progress=int(100 * share)))
            _conclude(decision)


def resume() -> None:
    background.resume(Decision.objects.in_progress(), JOB)


def wait_for(decision_id: UUID, seconds: float | None = None) -> Decision:
    """Return the decision once it is done, or as it stands after that long. Call it outside a transaction."""
    start = time.monotonic()
    while (decision := Decision.objects.get(pk=decision_id)).is_in_progress:
        waited = time.monotonic() - start
        if seconds is not None and waited >= seconds:
            break
        if seconds is None and waited >= _WORKERS_SECONDS:
            advance(decision_id)
        time.sleep(0.2)
    return decision


@transaction.atomic
def _conclude(decision: Decision) -> None:
    own = Q(decided_at=decision.decided_at)
    if decision.kind == Decision.Kind.AUTHORIZE:
        # It also recorded the lapses that it came too late for, and sent moves on to their receivers.
        own |= Q(decided_by=None)
    elif decision.kind == Decision.Kind.POSTPONE:
        own = Q(status=Request.Status.PENDING)
    about = Q(batch=decision.pk) if decision.order_id else Q(pk__in=decision.subjects.values("record_id"))
    tally = dict(Request.objects.filter(about, own).values_list("status").annotate(count=Count("*")))
    passed_over = decision.passed_over + decision.total - sum(tally.values())
    decision.subjects.all().delete()
    parts.discard(decision.pk)
    done = {"status": Decision.Status.DONE, "progress": 100, "tally": tally, "passed_over": passed_over}
    journal.change(decision, Event(Action.FINISHED, None), **done)
