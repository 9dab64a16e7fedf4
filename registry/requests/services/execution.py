"""Carries out requests, whoever authorized them: their own agent, its decision, or its silence."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from phrases import Problem
from registry.assets import services as assets
from registry.assets.models import Asset
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_authority
from registry.participants.models import Function, User
from registry.requests.models import Action, Request


def carry_out(requests: Iterable[Request], *, by: User | None, now: datetime) -> None:
    """The requests are pending and locked. One that no longer fits ends as failed, with the reason."""
    groups = defaultdict(list)
    for request in requests:
        # From its deadline on, silence has authorized it, however late a job or a person comes to record that.
        at, author = (request.deadline, None) if request.deadline and request.has_lapsed(now) else (now, by)
        groups[request.portfolio_id, request.requester_id, at, author].append(request)
    for (_, _, at, author), group in groups.items():
        authorized, failed = {}, {}
        for request, outcome in zip(group, _outcomes(group, author, at), strict=True):
            decision = {"decided_at": at, "decided_by": author}
            if isinstance(outcome, Problem):
                failed[request] = {"status": Request.Status.FAILED, "failure": outcome.to_json(), **decision}
            else:
                authorized[request] = {"status": Request.Status.AUTHORIZED, "asset": outcome, **decision}
        journal.change_all(authorized, Event(Action.AUTHORIZED if author else Action.LAPSED, author, effective_at=at))
        journal.change_all(failed, Event(Action.FAILED, author, effective_at=at))


def _outcomes(group: list[Request], by: User | None, at: datetime) -> Sequence[Asset | Problem]:
    portfolio = group[0].portfolio
    try:
        require_authority(group[0].requester, portfolio, Function.REGISTER, at)
    except Problem as problem:
        return [problem] * len(group)
    return assets.register(by=by, at=at, portfolio=portfolio, registrations=[each.registration for each in group])
