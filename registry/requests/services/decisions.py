"""Deciding pending requests: one, a selection, or a whole file.

Each service returns the requests that it decided. It passes over those of a selection that are past deciding, and
raises `Conflict` only if that leaves none.
"""

from collections.abc import Collection, Iterator
from datetime import datetime
from uuid import UUID

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from phrases import Phrase, Problem
from registry import inputs
from registry.assets.services import atomic_with_retry
from registry.errors import Conflict, Forbidden, NotFound
from registry.hours.timetable import Timetable
from registry.participants.access import require_role, require_standing
from registry.participants.models import Role, User
from registry.parts.services import is_at_work
from registry.requests.models import Decision, Request, RequestQuerySet, Subject
from registry.requests.services import execution, storing

Kind = Decision.Kind


def authorize(*, by: User, request_ids: Collection[UUID]) -> list[Request]:
    return decide(by=by, kind=Kind.AUTHORIZE, requests=named(by, request_ids))


def refuse(*, by: User, request_ids: Collection[UUID], reason: str) -> list[Request]:
    """Open or closed, suspended or not: an agent that could not refuse would authorize by silence."""
    return decide(by=by, kind=Kind.REFUSE, requests=named(by, request_ids), reason=reason)


def withdraw(*, by: User, request_ids: Collection[UUID]) -> list[Request]:
    """As a provider; or as an agent, its own request, or a move that awaits the receiving agent."""
    return decide(by=by, kind=Kind.WITHDRAW, requests=named(by, request_ids))


@atomic_with_retry
def decide(*, by: User, kind: Kind, requests: RequestQuerySet, reason: str = "") -> list[Request]:
    """Decide now, in one transaction. The requests come from `named`, `in_batch` or `without_warnings`."""
    locked = _lock_pending(by, kind, requests)
    if not (decided := execution.enact(_draft(by, kind, requests, reason, bool(locked)), locked)):
        raise _too_late()
    return decided


@atomic_with_retry
def record(*, by: User, kind: Kind, requests: RequestQuerySet, reason: str = "") -> Decision:
    """As `decide`, but store the decision for jobs to carry out."""
    stored = Subject.objects.filter(record_id=OuterRef("pk")).exclude(decision__kind=Kind.POSTPONE)
    undecided = requests.filter(~Exists(stored))
    decidable = _decidable(by, kind, undecided)
    return storing.store_for(_draft(by, kind, undecided, reason, decidable.exists()), decidable, requests.count())


def named(user: User, request_ids: Collection[UUID]) -> RequestQuerySet:
    visible = Request.objects.visible_to(user).filter(pk__any=request_ids)
    if not request_ids or visible.count() != len(set(request_ids)):
        raise NotFound
    return visible


def in_batch(user: User, batch: UUID) -> RequestQuerySet:
    if not (visible := Request.objects.visible_to(user).filter(batch=batch)).exists():
        raise NotFound
    if is_at_work(batch):
        raise Conflict("import_not_ready", Phrase("This file is still being sent. Decide it when all of it is here."))
    return visible


def without_warnings(
    user: User, *, until: datetime | None = None, batch: UUID | None = None, among: RequestQuerySet | None = None
) -> RequestQuerySet:
    """`until` keeps out what has arrived since the agent looked, and `among` what its filters left out."""
    require_role(user, Role.AGENT)
    requests = Request.objects.all() if among is None else among
    clear = requests.clear_for(user).filter(created_at__lte=until or timezone.now())
    return clear.filter(batch=batch) if batch else clear


def ids_in_batch(user: User, batch: UUID) -> list[UUID]:
    return list(Request.objects.visible_to(user).filter(batch=batch).values_list("pk", flat=True))


def ids_without_warnings(user: User, *, until: datetime | None = None, batch: UUID | None = None) -> list[UUID]:
    return list(without_warnings(user, until=until, batch=batch).values_list("pk", flat=True))


def _conditions(by: User, kind: Kind) -> Iterator[tuple[Q, Problem]]:
    """Yield what a request must be for this decision, each with what to say if none of them is."""
    yield Q(status=Request.Status.PENDING), _already_decided()
    if kind != Kind.AUTHORIZE:
        yield Q(deadline=None) | Q(deadline__gt=timezone.now()), _too_late()
        return
    yield (
        Q(is_forwarded=False),
        Conflict("awaiting_receiver", Phrase("It is now for the receiving agent to accept this.")),
    )
    if by.needs_second_user:
        message = Phrase("Another user must authorize what you have asked for.")
        yield ~Q(requested_by=by), Forbidden("second_user_required", message)


def _decidable(by: User, kind: Kind, requests: RequestQuerySet) -> RequestQuerySet:
    require_role(by, Role.AGENT, *([Role.PROVIDER] if kind == Kind.WITHDRAW else []))
    others = requests.pending().filter(is_forwarded=False).exclude(requester=by.participant_id)
    if kind == Kind.WITHDRAW and others.exists():
        raise Forbidden("wrong_role", Phrase("Only who made a request can withdraw it."))
    return requests.filter(*(condition for condition, _ in _conditions(by, kind)))


def _lock_pending(by: User, kind: Kind, requests: RequestQuerySet) -> list[Request]:
    return execution.lock(_decidable(by, kind, requests))


def _draft(by: User, kind: Kind, requests: RequestQuerySet, reason: str, has_any: bool) -> Decision:
    if not has_any:
        for condition, problem in _conditions(by, kind):
            if not (requests := requests.filter(condition)).exists():
                raise problem
        raise _already_decided()
    decision = storing.draft(kind, by, reason=inputs.reason(reason) if kind == Kind.REFUSE else "")
    if kind == Kind.AUTHORIZE:
        require_standing(by.participant)
    if kind != Kind.REFUSE:
        Timetable.load().require_open(decision.decided_at)
    return decision


def _already_decided() -> Conflict:
    return Conflict("request_decided", Phrase("This has already been decided."))


def _too_late() -> Conflict:
    return Conflict("request_lapsed", Phrase("The deadline has passed, and silence has authorized this."))
