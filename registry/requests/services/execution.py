"""Carries out requests, whoever authorized them: their own agent, its decision, or its silence."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from phrases import Phrase, Problem
from registry.assets import services as assets
from registry.assets.models import Asset
from registry.assets.rules import require_active
from registry.documents import root
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Act, Event
from registry.liens.models import Lien
from registry.liens.rules import require_in_force
from registry.participants.access import require_authority
from registry.participants.models import Function, User
from registry.requests.commands.base import Basis, Command, Target
from registry.requests.models import Action, Request, RequestQuerySet
from registry.requests.services import handover

Status = Request.Status


def lock(requests: RequestQuerySet) -> list[Request]:
    """Those still pending once they, and first their assets, are locked."""
    assets.lock(requests.pending().values_list("asset", flat=True))
    # A file's requests have the same parties, which are read once when they are needed.
    return list(requests.pending().locked().select_related(None))


def bring_up_to_date(asset_ids: Iterable[UUID]) -> datetime:
    """Lock the assets and record what silence has authorized on them. They then stand as at the instant returned."""
    ids = list(asset_ids)
    assets.lock(ids)
    now = timezone.now()
    _carry_out_changes([], ids, by=None, now=now)
    return now


def carry_out_lapsed_for(holder_document: str) -> None:
    """Record what silence has put in this holder's name."""
    now = timezone.now()
    lapsed = Request.objects.filter(deadline__lte=now, data__holder_document__startswith=root(holder_document))
    carry_out(lock(lapsed), by=None, now=now)


def carry_out(requests: Sequence[Request], *, by: User | None, now: datetime) -> None:
    """The requests are pending and locked. One that no longer fits ends as failed, with the reason."""
    changes = [each for each in requests if not each.is_registration]
    if changes:
        _carry_out_changes(changes, [each.asset_id for each in changes if each.asset_id], by=by, now=now)
    groups = defaultdict(list)
    for request in requests:
        if request.is_registration:
            groups[request.portfolio_id, request.requester_id, *_authorization(request, by, now)].append(request)
    for (_, _, at, author), group in groups.items():
        _register(group, author, at)


def _authorization(request: Request, by: User | None, now: datetime) -> tuple[datetime, User | None]:
    """From its deadline on, silence has authorized it, however late a job or a person comes to record that."""
    return (request.deadline, None) if request.deadline and request.has_lapsed(now) else (now, by)


def _register(group: list[Request], by: User | None, at: datetime) -> None:
    portfolio = group[0].portfolio
    outcomes: Sequence[Asset | Problem]
    try:
        require_authority(group[0].requester, portfolio, Function.REGISTER, at)
    except Problem as problem:
        outcomes = [problem] * len(group)
    else:
        registrations = [each.registration for each in group]
        outcomes = assets.register(by=by, at=at, portfolio=portfolio, registrations=registrations)
    authorized, failed = {}, {}
    for request, outcome in zip(group, outcomes, strict=True):
        decision = {"decided_at": at, "decided_by": by}
        if isinstance(outcome, Problem):
            failed[request] = {"status": Status.FAILED, "failure": outcome.to_json(), **decision}
        else:
            authorized[request] = {"status": Status.AUTHORIZED, "asset": outcome, **decision}
    journal.change_all(authorized, Event(Action.AUTHORIZED if by else Action.LAPSED, by, effective_at=at))
    journal.change_all(failed, Event(Action.FAILED, by, effective_at=at))


def _carry_out_changes(chosen: list[Request], asset_ids: list[UUID], *, by: User | None, now: datetime) -> None:
    # What has lapsed on these assets happened first, so it gets its rank and its share of what is free first.
    lapsed = Request.objects.pending().filter(asset__in=asset_ids, deadline__lte=now)
    requests = [*chosen, *lapsed.exclude(pk__in=[each.pk for each in chosen]).locked()]
    for request in sorted(requests, key=lambda each: (_authorization(each, by, now)[0], each.created_at, each.row)):
        at, author = _authorization(request, by, now)
        try:
            with transaction.atomic():
                # An acceptance is asked of the receiver by the agent that has the asset.
                home = request.origin.portfolio if request.origin else request.portfolio
                require_authority(request.requester, home, request.command.FUNCTION, at)
                apply(request, by=author, at=at)
        except Problem as problem:
            handover.end([request], Status.FAILED, Action.FAILED, Act(author, at), failure=problem.to_json())


def apply(request: Request, *, by: User | None, at: datetime) -> None:
    """Authorize a request about a locked asset, or raise why it does not fit."""
    act = Act(by, at)
    if receiver := handover.receiver_of(request):
        try_out(request, act)
        handover.forward(request, receiver, act)
        return
    lien = _run(request, act)
    action = Action.ORDERED if request.command.is_order else Action.AUTHORIZED if by else Action.LAPSED
    effects: dict[str, object] = {"lien": lien} if lien else {}
    if settlement := request.command.settle():
        effects["confirmed_gross"] = settlement.gross
    handover.end([request], Status.AUTHORIZED, action, act, **effects)


@transaction.atomic
def try_out(request: Request, act: Act) -> None:
    """Check a request by carrying it out and undoing that, so that its two checks can never differ."""
    _run(request, act)
    transaction.set_rollback(True)


def _run(request: Request, act: Act) -> Lien | None:
    assert request.asset_id
    command, target = request.command, target_of(request.asset_id, request.lien_id)._replace(order=request.order)
    require_live(target, type(command))
    present = Basis.of(target)
    if present.portfolio != command.basis.portfolio or command.relies_on(present) != command.relies_on(command.basis):
        raise outdated()
    return command.apply(target, act._replace(reason=command.reason))


def target_of(asset_id: UUID, lien_id: UUID | None) -> Target:
    """Read afresh, since an earlier request of the same transaction may have changed them."""
    asset = Asset.objects.select_related("portfolio__agent").get(pk=asset_id)
    return Target(asset, asset.liens.ranked().get(pk=lien_id) if lien_id else None)


def require_live(target: Target, command_class: type[Command] = Command) -> None:
    if target.lien:
        require_in_force(target.lien)
    if not command_class.outlives_asset:
        require_active(target.asset)


def outdated() -> Conflict:
    message = Phrase("The record has changed since this was prepared. Check it, and make a new request.")
    return Conflict("terms_changed", message)
