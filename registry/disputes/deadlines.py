"""The two business days in which the agent answers (manual, §5.2)."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from registry.disputes.models import Action, Dispute, DisputeQuerySet
from registry.hours.models import Circular
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import User

BUSINESS_DAYS = 2

#: From opening time on the last day.
REMINDER = timedelta(hours=16)


def _running() -> DisputeQuerySet:
    return Dispute.objects.filter(status=Dispute.Status.OPEN).order_by("pk")


def escalate_if_late(dispute: Dispute) -> None:
    """The caller has locked it. It takes effect at the deadline, however late it is written."""
    if dispute.status == Dispute.Status.OPEN and dispute.is_late:
        event = Event(Action.ESCALATED, None, effective_at=dispute.deadline)
        journal.change(dispute, event, status=Dispute.Status.ESCALATED)


@transaction.atomic
def escalate() -> None:
    for dispute in _running().filter(deadline__lte=timezone.now()).select_for_update(no_key=True, skip_locked=True):
        escalate_if_late(dispute)


@transaction.atomic
def remind() -> None:
    now = timezone.now()
    due = _running().filter(reminded_at=None, deadline__gt=now, deadline__lte=now + REMINDER)
    reminded = {each: {"reminded_at": now} for each in due.select_for_update(no_key=True, skip_locked=True)}
    journal.change_all(reminded, Event(Action.REMINDED, None, effective_at=now))


@transaction.atomic
def postpone(*, by: User, circular: Circular) -> None:
    """In the transaction that issues the circular. A closure moves deadlines later; nothing moves one earlier."""
    timetable, moved = Timetable.load(), {}
    for dispute in _running().filter(deadline__gt=timezone.now()).select_for_update(no_key=True):
        deadline = timetable.deadline(dispute.opened_at, BUSINESS_DAYS)
        if circular.kind == Circular.Kind.CLOSURE and dispute.deadline and deadline > dispute.deadline:
            moved[dispute] = {"deadline": deadline, "reminded_at": None}
    journal.change_all(moved, Event(Action.POSTPONED, by, f"{circular.number}: {circular.subject}"))
