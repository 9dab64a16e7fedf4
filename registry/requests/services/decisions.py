"""Deciding pending requests: one, a selection, or a whole file.

Each service returns the requests that it decided. It passes over those of a selection that are past deciding, and
raises `Conflict` only if that leaves none.
"""

from collections.abc import Collection
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from phrases import Phrase
from registry import inputs
from registry.errors import Conflict, NotFound
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role, require_standing
from registry.participants.models import Role, User
from registry.requests.models import Action, Request
from registry.requests.services.execution import carry_out


@transaction.atomic
def authorize(*, by: User, request_ids: Collection[UUID]) -> list[Request]:
    requests = _lock_pending(by, Role.AGENT, request_ids)
    now = timezone.now()
    require_standing(by.participant)
    Timetable.load().require_open(now)
    carry_out(requests, by=by, now=now)
    return requests


@transaction.atomic
def refuse(*, by: User, request_ids: Collection[UUID], reason: str) -> list[Request]:
    """Open or closed, suspended or not: an agent that could not refuse would authorize by silence."""
    requests = _lock_pending(by, Role.AGENT, request_ids)
    return _end(requests, Request.Status.REFUSED, Action.REFUSED, by, inputs.reason(reason))


@transaction.atomic
def withdraw(*, by: User, request_ids: Collection[UUID]) -> list[Request]:
    requests = _lock_pending(by, Role.PROVIDER, request_ids)
    Timetable.load().require_open(timezone.now())
    return _end(requests, Request.Status.WITHDRAWN, Action.WITHDRAWN, by)


def ids_in_batch(user: User, batch: UUID) -> list[UUID]:
    return list(Request.objects.visible_to(user).filter(batch=batch).values_list("pk", flat=True))


def _lock_pending(by: User, role: Role, request_ids: Collection[UUID]) -> list[Request]:
    visible = Request.objects.visible_to(by).filter(pk__in=request_ids)
    if not request_ids or visible.count() != len(set(request_ids)):
        raise NotFound
    require_role(by, role)
    requests = list(visible.pending().locked())
    if not requests:
        raise Conflict("request_decided", Phrase("This has already been decided."))
    return requests


def _end(requests: list[Request], status: Request.Status, action: Action, by: User, reason: str = "") -> list[Request]:
    now = timezone.now()
    # Silence authorizes at the deadline, even if the sweep has not run yet.
    in_time = [request for request in requests if not request.has_lapsed(now)]
    if not in_time:
        raise Conflict("request_lapsed", Phrase("The deadline has passed, and silence has authorized this."))
    values = {"status": status, "decided_at": now, "decided_by": by, "reason": reason}
    journal.change_all(dict.fromkeys(in_time, values), Event(action, by, reason, now))
    return in_time
