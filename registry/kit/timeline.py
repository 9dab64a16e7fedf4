"""The journal of an asset and its requests, as one reader may see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.utils.translation import gettext as _

from phrases import Problem
from registry.assets.models import Asset
from registry.assets.services import REGISTERED
from registry.journal.models import Entry
from registry.participants.models import Portfolio, User
from registry.requests.models import Action, Request


@dataclass(frozen=True)
class Moment:
    entry: Entry
    title: str
    who: str
    note: str
    deadline: datetime | None
    #: Only if the reader may open it.
    request_id: UUID | None


def timeline(user: User, portfolio: Portfolio, requests: Sequence[Request], asset: Asset | None = None) -> list[Moment]:
    """Oldest first. The caller has checked that the user may see the asset, or the one request."""
    ids = [each.pk for each in requests]
    readable = set(Request.objects.visible_to(user).filter(pk__in=ids).values_list("pk", flat=True))
    entries = Entry.objects.filter(subject_id__in=[*ids, asset.pk] if asset else ids)
    titles = dict(Action.choices) | {REGISTERED: _("Registered")}

    def who(entry: Entry) -> str:
        if entry.user_id is None:
            return _("The registry, automatically")
        by_provider = entry.participant_id != portfolio.agent_id and entry.action != Action.POSTPONED
        if user.works_for_provider and by_provider and entry.participant_id != user.participant_id:
            return _("Another provider")
        return f"{entry.user_name} · {entry.participant_name}"

    return [
        Moment(
            entry=entry,
            title=str(titles[entry.action]),
            who=who(entry),
            note=str(Problem.from_json(failure)) if (failure := entry.after.get("failure")) else entry.reason,
            deadline=datetime.fromisoformat(deadline) if (deadline := entry.after.get("deadline")) else None,
            request_id=entry.subject_id if asset and entry.subject_id in readable else None,
        )
        # At one instant, a decision reads before its effect on the asset.
        for entry in sorted(entries, key=lambda each: (each.effective_at, each.subject_id not in ids, each.pk))
    ]
