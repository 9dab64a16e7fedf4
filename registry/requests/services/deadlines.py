"""Authorization by lapse of time, and the circulars that put it off."""

import logging
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from registry.assets.services import atomic_with_retry
from registry.disputes import deadlines as dispute_deadlines
from registry.hours.models import Circular
from registry.hours.services import record_circular
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import User
from registry.requests.models import Action, Decision, Request
from registry.requests.services import execution, storing
from registry.requests.services.making import LAPSE_BUSINESS_DAYS

__all__ = ["LAPSE_BUSINESS_DAYS", "authorize_lapsed", "issue_circular", "remind"]


#: From opening time on the last day.
REMINDER = timedelta(hours=16)

_CHUNK = 1000

logger = logging.getLogger(__name__)


def authorize_lapsed() -> int:
    """The job that records what silence has authorized. It can run late, twice, or on two machines at once."""
    now = timezone.now()
    due = Request.objects.pending().filter(deadline__lte=now)
    done = 0
    while oldest := due.order_by("deadline", "created_at", "row").first():
        # They go in the order in which they lapsed, so that of two requests for one asset the earlier wins.
        together = {"portfolio": oldest.portfolio_id, "created_at": oldest.created_at, "deadline": oldest.deadline}
        try:
            while chunk := list(due.filter(**together).order_by("row").values_list("pk", flat=True)[:_CHUNK]):
                done += atomic_with_retry(execution.carry_out_lapsed)(due.filter(pk__any=chunk))
        except Exception:
            # One request that cannot be carried out must not hold up everyone's. The next run tries it again.
            logger.exception("Could not authorize request %s by lapse", oldest.pk)
            due = due.exclude(**together)
    return done


def remind() -> None:
    """The job that notes, once, that a request is about to lapse. The agent's notification comes from that entry."""
    now = timezone.now()
    due = Request.objects.pending().filter(reminded_at=None, deadline__gt=now, deadline__lte=now + REMINDER)
    while True:
        with transaction.atomic():
            requests = list(due.select_for_update(skip_locked=True)[:_CHUNK])
            reminded = {each: {"reminded_at": now} for each in requests}
            journal.change_all(reminded, Event(Action.REMINDED, None, effective_at=now))
        if len(requests) < _CHUNK:
            return


@transaction.atomic
def issue_circular(*, by: User, **notice: Any) -> Circular:
    """Takes the arguments of `record_circular`. A closure moves pending deadlines later; nothing moves one earlier."""
    circular = record_circular(by=by, **notice)
    if circular.kind == Circular.Kind.CLOSURE:
        decision = storing.draft(Decision.Kind.POSTPONE, by, reason=f"{circular.number}: {circular.subject}")
        storing.decide(
            decision, Request.objects.filter(deadline__date__gte=circular.first_day, deadline__gt=timezone.now())
        )
    dispute_deadlines.postpone(by=by, circular=circular)
    return circular
