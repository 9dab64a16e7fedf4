"""A move to another agent takes two requests: the sender's, and an acceptance in the receiver's own portfolio.

So each agent sees only its own, and both end together. Silence accepts nothing.
"""

from typing import Any

from registry.journal import services as journal
from registry.journal.services import Act
from registry.participants.models import Portfolio
from registry.requests.commands.updates import Move
from registry.requests.models import Action, Request


def receiver_of(request: Request) -> Portfolio | None:
    """The portfolio of another agent that must still accept the request."""
    command = request.command
    if isinstance(command, Move) and command.destination.agent_id != request.portfolio.agent_id:
        return command.destination
    return None


def forward(request: Request, receiver: Portfolio, act: Act) -> None:
    journal.change(request, act.event(Action.FORWARDED), is_forwarded=True, deadline=None)
    copied = (
        "type",
        "asset_id",
        "data",
        "basis",
        "identifier",
        "amount",
        "search_text",
        "requested_by_id",
        "channel",
        "batch",
        "batch_name",
        "row",
    )
    acceptance = Request(
        origin=request,
        portfolio=receiver,
        requester=request.portfolio.agent,
        created_at=act.at,
        **{name: getattr(request, name) for name in copied},
    )
    journal.create(acceptance, act.event(Action.MADE))


def end(requests: list[Request], status: Request.Status, action: Action, act: Act, **values: Any) -> None:
    """End pending requests, each with its other half if it has one. Their assets are locked."""
    values |= {"status": status, "decided_at": act.at, "decided_by": act.by, "reason": act.reason}
    origins = [each.origin for each in requests if each.origin_id and each.origin]
    journal.change_all(dict.fromkeys([*requests, *origins], values), act.event(action))
    if not (forwarded := [each for each in requests if each.is_forwarded]):
        return
    # However the sender's side calls it off, to the receiver it is withdrawn.
    acceptances = Request.objects.pending().filter(origin__in=forwarded)
    withdrawn = {"status": Request.Status.WITHDRAWN, "decided_at": act.at, "decided_by": act.by}
    journal.change_all(dict.fromkeys(acceptances, withdrawn), Act(act.by, act.at).event(Action.WITHDRAWN))
