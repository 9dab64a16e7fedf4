"""Deciding pending requests: one, a selection, or a whole file.

Each service returns the requests that it decided. It passes over those of a selection that are past deciding, and
raises `Conflict` only if that leaves none.
"""

from collections.abc import Collection
from datetime import datetime
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from phrases import Phrase
from registry import inputs
from registry.errors import Conflict, Forbidden, NotFound
from registry.hours.timetable import Timetable
from registry.journal.services import Act
from registry.participants.access import require_role, require_standing
from registry.participants.models import Role, User
from registry.requests.models import Action, Request, RequestQuerySet
from registry.requests.services import execution, handover


@transaction.atomic
def authorize(*, by: User, request_ids: Collection[UUID]) -> list[Request]:
    requests = [each for each in _lock_pending(by, request_ids, Role.AGENT) if not each.is_forwarded]
    if not requests:
        raise Conflict("awaiting_receiver", Phrase("It is now for the receiving agent to accept this."))
    if by.needs_second_user and not (requests := [each for each in requests if each.requested_by_id != by.pk]):
        raise Forbidden("second_user_required", Phrase("Another user must authorize what you have asked for."))
    now = timezone.now()
    require_standing(by.participant)
    Timetable.load().require_open(now)
    execution.carry_out(requests, by=by, now=now)
    return requests


@transaction.atomic
def refuse(*, by: User, request_ids: Collection[UUID], reason: str) -> list[Request]:
    """Open or closed, suspended or not: an agent that could not refuse would authorize by silence."""
    requests = _lock_pending(by, request_ids, Role.AGENT)
    return _end(requests, Request.Status.REFUSED, Action.REFUSED, by, inputs.reason(reason))


@transaction.atomic
def withdraw(*, by: User, request_ids: Collection[UUID]) -> list[Request]:
    """As a provider; or as an agent, its own request, or a move that awaits the receiving agent."""
    requests = _lock_pending(by, request_ids, Role.PROVIDER, Role.AGENT)
    if by.is_agent and not all(each.is_forwarded or each.requester_id == by.participant_id for each in requests):
        raise Forbidden("wrong_role", Phrase("Only who made a request can withdraw it."))
    Timetable.load().require_open(timezone.now())
    return _end(requests, Request.Status.WITHDRAWN, Action.WITHDRAWN, by)


def ids_in_batch(user: User, batch: UUID) -> list[UUID]:
    return list(Request.objects.visible_to(user).filter(batch=batch).values_list("pk", flat=True))


def ids_without_warnings(
    user: User, *, until: datetime | None = None, batch: UUID | None = None, among: RequestQuerySet | None = None
) -> list[UUID]:
    """`until` keeps out what has arrived since the agent looked, and `among` what its filters left out."""
    require_role(user, Role.AGENT)
    requests = Request.objects.all() if among is None else among
    clear = requests.clear_for(user).filter(created_at__lte=until or timezone.now())
    return list((clear.filter(batch=batch) if batch else clear).values_list("pk", flat=True))


def _lock_pending(by: User, request_ids: Collection[UUID], *roles: Role) -> list[Request]:
    visible = Request.objects.visible_to(by).filter(pk__any=request_ids)
    if not request_ids or visible.count() != len(set(request_ids)):
        raise NotFound
    require_role(by, *roles)
    requests = execution.lock(visible)
    if not requests:
        raise Conflict("request_decided", Phrase("This has already been decided."))
    return requests


def _end(requests: list[Request], status: Request.Status, action: Action, by: User, reason: str = "") -> list[Request]:
    now = timezone.now()
    # Silence authorizes at the deadline, even if the sweep has not run yet.
    in_time = [request for request in requests if not request.has_lapsed(now)]
    if not in_time:
        raise Conflict("request_lapsed", Phrase("The deadline has passed, and silence has authorized this."))
    handover.end(in_time, status, action, Act(by, now, reason))
    return in_time
