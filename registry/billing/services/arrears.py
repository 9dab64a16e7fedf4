"""An unpaid invoice draws a reminder, then a warning, and then a proposal that only the operator can act on."""

from datetime import timedelta
from uuid import UUID

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from phrases import Phrase
from phrases.formats import Money
from registry.billing.models import Action, Invoice
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import Participant
from registry.participants.services import sanctions
from registry.valuations.snapshot import end_of

#: Before the due date.
REMINDER = timedelta(days=3)
#: An invoice that is still unpaid this long after its warning is a default that persists.
PERSISTS_AFTER = timedelta(days=10)
#: A warning this soon after another is a default that recurs.
RECURS_WITHIN = timedelta(days=365)


def chase_all() -> None:
    near = Invoice.objects.unpaid().filter(warned_at=None, due_on__lte=timezone.localdate() + REMINDER)
    for pk in near.values_list("pk", flat=True):
        chase(pk)


@transaction.atomic
def chase(invoice_id: UUID) -> None:
    invoice = Invoice.objects.unpaid().select_for_update().filter(pk=invoice_id, warned_at=None).first()
    now, today = timezone.now(), timezone.localdate()
    if invoice is None:
        return
    if today > invoice.due_on:
        journal.change(invoice, Event(Action.WARNED, None), warned_at=now)
    elif today >= invoice.due_on - REMINDER and not invoice.reminded_at:
        journal.change(invoice, Event(Action.REMINDED, None), reminded_at=now)


def propose_sanctions() -> None:
    for agent in Participant.objects.filter(pk__in=Invoice.objects.exclude(warned_at=None).values("agent")):
        if grounds := _grounds_against(agent):
            sanctions.propose(participant_id=agent.pk, grounds=grounds)


def _grounds_against(agent: Participant) -> Phrase | None:
    # A payment made in time, and recorded only after the warning, was no default.
    warned = Invoice.objects.live().filter(agent=agent, warned_at__isnull=False).exclude(paid_on__lte=F("due_on"))
    warned = warned.order_by("due_on")
    if unpaid := warned.unpaid().filter(warned_at__lte=timezone.now() - PERSISTS_AFTER).first():
        return Phrase(
            "Invoice %(number)s, of %(amount)s, was due on %(due)s and still unpaid on %(date)s, after a warning.",
            number=unpaid.number,
            amount=Money(unpaid.total),
            due=unpaid.due_on,
            date=timezone.localdate(),
        )
    # What the operator has already judged is not proposed again.
    decided = sanctions.last_decision(agent)
    if latest := (warned.filter(warned_at__gt=decided) if decided else warned).last():
        deadline = end_of(latest.due_on)
        if earlier := warned.filter(warned_at__lt=deadline, warned_at__gte=deadline - RECURS_WITHIN).last():
            return Phrase(
                "It was warned for invoice %(number)s, after a warning for %(earlier)s.",
                number=latest.number,
                earlier=earlier.number,
            )
    return None
