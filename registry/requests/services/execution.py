"""Carries out what was decided: by an agent, by its silence, or by a decision that was stored.

Locks are taken in one order everywhere: the timetable's, then assets by id, then requests, oldest first. Whoever takes
the lock of an asset or a request first carries out what had already been decided about it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache
from typing import Any
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, prefetch_related_objects
from django.utils import timezone

from phrases import Phrase, Problem
from registry.assets import services as assets
from registry.assets.rules import Known
from registry.errors import Forbidden
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.services import Act
from registry.participants.access import require_authority
from registry.participants.models import Function, Participant, Portfolio, User
from registry.requests.commands import Type
from registry.requests.commands.base import Basis, Target
from registry.requests.commands.liens import Constitution
from registry.requests.commands.registration import Destination
from registry.requests.models import Action, Decision, Request, RequestQuerySet, Subject
from registry.requests.services import applying, handover
from registry.requests.services.making import LAPSE_BUSINESS_DAYS, Maker, Origin

__all__ = [
    *("apply", "bring_up_to_date", "carry_out", "carry_out_lapsed", "carry_out_lapsed_for", "decided_for", "enact"),
    *("lock", "lock_by_id", "outdated", "require_live", "target_of", "try_out"),
]

Status, Kind = Request.Status, Decision.Kind


def lock_by_id(ids: Collection[UUID]) -> list[Request]:
    """As `lock`. A query that named the status too might read every pending request, by an index of those."""
    requests = Request.objects.filter(pk__any=ids)
    assets.lock(filter(None, requests.values_list("asset", flat=True).distinct()))
    return _undecided(requests)


def lock(requests: RequestQuerySet) -> list[Request]:
    """Return those that are still undecided once they, and first their assets, are locked."""
    assets.lock(requests.pending().exclude(asset=None).values_list("asset", flat=True))
    return _undecided(requests.pending())


def _undecided(requests: RequestQuerySet) -> list[Request]:
    locked = {request.pk: request for request in requests.locked()}
    for decision, ids in _stored_about(locked):
        enact(decision, [request for request in locked.values() if request.pk in ids and request.is_pending])
    return [request for request in locked.values() if request.is_pending]


def bring_up_to_date(asset_ids: Iterable[UUID]) -> datetime:
    """Lock the assets, and record what was decided on them. They then stand as at the instant returned."""
    assets.lock(ids := list(asset_ids))
    now = timezone.now()
    _carry_out_changes([], ids, by=None, now=now)
    return now


def decided_for(holder_document: str) -> RequestQuerySet:
    """Return what silence or a stored decision may have put in this holder's name, and is not recorded yet."""
    is_stored = Exists(Subject.objects.filter(record_id=OuterRef("pk")))
    return Request.objects.for_holder(holder_document).filter(Q(deadline__lte=timezone.now()) | is_stored)


def carry_out_lapsed_for(holder_document: str) -> None:
    carry_out_lapsed(decided_for(holder_document))


def carry_out_lapsed(requests: RequestQuerySet) -> int:
    locked, now = lock(requests), timezone.now()
    carry_out(lapsed := [request for request in locked if request.has_lapsed(now)], by=None, now=now)
    return len(lapsed)


def enact(decision: Decision, requests: Sequence[Request]) -> list[Request]:
    """Do to these pending and locked requests what the decision says. Return those that it was in time for."""
    act = decision.act
    if decision.kind == Kind.AUTHORIZE:
        requests = [request for request in requests if not request.is_forwarded]
        carry_out(requests, by=decision.decided_by, now=act.at)
        return requests
    # Silence authorizes at the deadline, even if the sweep has not run yet.
    in_time = [request for request in requests if not request.has_lapsed(act.at)]
    match decision.kind:
        case Kind.REFUSE:
            handover.end(in_time, Status.REFUSED, Action.REFUSED, act)
        case Kind.WITHDRAW:
            handover.end(in_time, Status.WITHDRAWN, Action.WITHDRAWN, act)
        case Kind.REVOKE:
            problem = Forbidden("no_mandate", Phrase("The mandate that allowed this request was revoked."))
            handover.end(in_time, Status.FAILED, Action.FAILED, act, failure=problem.to_json())
        case Kind.POSTPONE:
            deadline_of = cache(Timetable.load().deadline)
            moved = {
                request: {"deadline": deadline, "reminded_at": None}
                for request in in_time
                if request.deadline
                and (deadline := deadline_of(request.created_at, LAPSE_BUSINESS_DAYS)) > request.deadline
            }
            journal.change_all(moved, act.event(Action.POSTPONED))
    return in_time


def carry_out(requests: Sequence[Request], *, by: User | None, now: datetime) -> None:
    """The requests are pending and locked. One that no longer fits ends as failed, with the reason."""
    if changes := [request for request in requests if not request.is_registration]:
        _carry_out_changes(changes, [request.asset_id for request in changes if request.asset_id], by=by, now=now)
    if registrations := [request for request in requests if request.is_registration]:
        # One chunk however many they are, so that their assets are inserted in one order.
        known = Known([request.registration for request in registrations])
        portfolios = applying.load_portfolios(request.portfolio_id for request in registrations)
        _run({request: Destination(portfolios[request.portfolio_id], known) for request in registrations}, by, now)


def _carry_out_changes(chosen: list[Request], asset_ids: list[UUID], *, by: User | None, now: datetime) -> None:
    # A block recorded all that had lapsed before it, so it comes first.
    for decision, ids in _stored_about(asset_ids):
        _block(decision, ids)
    # What has lapsed on these assets comes next, and gets its rank and its share of what is free.
    lapsed = Request.objects.pending().filter(asset__id__any=asset_ids, deadline__lte=now).locked()
    requests = sorted(
        dict.fromkeys([*chosen, *lapsed]),
        key=lambda each: (_authorization(each, by, now)[1], each.created_at, each.row),
    )
    prefetch_related_objects(requests, "order__recorder")
    for chunk in applying.chunks(requests, lambda request: request.asset_id):
        loaded = applying.load_assets([request.asset_id for request in chunk])
        targets = {request: applying.target_in(loaded[request.asset_id], request.lien_id) for request in chunk}
        _run({request: target._replace(order=request.order) for request, target in targets.items()}, by, now)


def _run(targets: dict[Request, Any], by: User | None, now: datetime) -> None:
    @cache
    def lack_of_authority(requester_id: UUID, portfolio_id: UUID, function: Function, at: datetime) -> Problem | None:
        portfolio = Portfolio.objects.select_related("agent").get(pk=portfolio_id)
        try:
            require_authority(Participant.objects.get(pk=requester_id), portfolio, function, at)
        except Problem as problem:
            return problem
        return None

    with journal.batch():
        for request, target in targets.items():
            author, at = _authorization(request, by, now)
            # An acceptance is asked of the receiver by the agent that has the asset.
            home = (request.origin or request).portfolio_id
            try:
                with journal.batch():
                    if problem := lack_of_authority(request.requester_id, home, request.command.FUNCTION, at):
                        raise problem.with_traceback(None)
                    request.command.require_current(target)
                    applying.apply(request, target, author, at)
            except Problem as problem:
                handover.end([request], Status.FAILED, Action.FAILED, Act(author, at), failure=problem.to_json())


def _authorization(request: Request, by: User | None, now: datetime) -> tuple[User | None, datetime]:
    """From its deadline on, silence has authorized it, however late a job or a person comes to record that."""
    return (None, request.deadline) if request.deadline and request.has_lapsed(now) else (by, now)


def _stored_about(record_ids: Collection[UUID]) -> Iterator[tuple[Decision, dict[UUID, int]]]:
    """Yield each stored decision on any of these records, oldest first, with the place of each among its subjects."""
    places: dict[UUID, dict[UUID, int]] = defaultdict(dict)
    for decision_id, record_id, place in Subject.objects.filter(record_id__any=record_ids).values_list(
        "decision", "record_id", "pk"
    ):
        places[decision_id][record_id] = place
    decisions = Decision.objects.filter(pk__any=places).select_related("decided_by__participant")
    for decision in decisions.order_by("decided_at"):
        yield decision, places[decision.pk]


def _block(decision: Decision, places: dict[UUID, int]) -> None:
    """Record a block's order on those of these assets that it has not reached. Nothing has changed them since."""
    reached = set(
        Request.objects.filter(asset__id__any=places, order=decision.order_id).values_list("asset", flat=True)
    )
    origin = Origin(Request.Channel(decision.channel), decision.pk)
    maker = Maker(decision.decided_by, origin, decision.decided_at, Timetable.load())
    for chunk in applying.chunks(places.keys() - reached, lambda pk: pk):
        with journal.batch():
            for asset in applying.load_assets(chunk).values():
                target = Target(asset, order=decision.order)
                # The place is stored as a row number, so it has to fit a 32-bit column.
                maker.make_change(
                    Type.LIEN, Constitution(Basis.of(target), decision.data), target, places[asset.pk] % 2**31
                )


def target_of(asset_id: UUID, lien_id: UUID | None) -> Target:
    return applying.target_in(applying.load_assets([asset_id])[asset_id], lien_id)


def apply(request: Request, *, by: User | None, at: datetime) -> None:
    """Authorize one request about a locked asset, or raise why it does not fit."""
    applying.apply(request, _current_target(request), by, at)


def try_out(request: Request, act: Act) -> None:
    """Raise why one request about a locked asset does not fit."""
    request.command.rehearse(_current_target(request), act)


def _current_target(request: Request) -> Target:
    assert request.asset_id
    request.command.require_current(target := target_of(request.asset_id, request.lien_id))
    return target._replace(order=request.order)
