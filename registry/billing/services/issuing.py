"""Bills each month that has ended. It can run late, twice, or on two machines."""

import logging
from datetime import date, datetime
from uuid import UUID

from django.db import IntegrityError, transaction
from django.db.models import Min
from django.utils import timezone

from phrases import Phrase
from registry import locks
from registry.billing import months, usage
from registry.billing.lines import total_of
from registry.billing.models import Action, Closing, Counter, Invoice, Tariff
from registry.billing.services import tariffs
from registry.errors import Conflict
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import Participant, Portfolio, Role, User
from registry.requests.models import Request
from registry.requests.services.deadlines import authorize_lapsed
from registry.valuations.snapshot import end_of
from tabular.cells import fold

logger = logging.getLogger(__name__)


def bill_ended_months() -> None:
    now, timetable = timezone.now(), Timetable.load()
    billed = set(Closing.objects.exclude(billed_at=None).values_list("month", flat=True))
    month = timezone.localdate(Portfolio.objects.aggregate(first=Min("opened_at"))["first"]).replace(day=1)
    while months.billed_from(month, timetable) <= now:
        if month not in billed:
            _bill(month, now, is_last_chance=timezone.localdate() >= months.billed_by(month, timetable))
        month = months.following(month)


def _bill(month: date, now: datetime, *, is_last_chance: bool) -> None:
    if not Tariff.objects.on(months.last_day(month)):
        _note(month, Event(Action.UNPRICED, None, effective_at=now))
        return
    # What silence authorized on the last night belongs to the month. One that is stuck holds up its agent alone.
    authorize_lapsed()
    stuck = Request.objects.pending().filter(deadline__lt=end_of(months.last_day(month)))
    waiting = set() if is_last_chance else set(stuck.values_list("portfolio__agent", flat=True))
    # A cancelled invoice counts too: only the operator issues it again.
    invoiced = Invoice.objects.filter(month=month).values("agent")
    for agent in (
        Participant.objects.filter(kind=Participant.Kind.AGENT).exclude(pk__in=invoiced).exclude(pk__in=waiting)
    ):
        try:
            _issue(agent, month, by=None)
        except Conflict:
            # It used nothing that has a price, or another machine has just billed it.
            continue
        except Exception:
            logger.exception("Could not bill %s for %s", agent.pk, month)
            waiting.add(agent.pk)
    if not waiting:
        _note(month, Event(Action.CLOSED, None), billed_at=timezone.now())


@transaction.atomic
def _note(month: date, event: Event, billed_at: datetime | None = None) -> None:
    locks.hold(f"closing {month}")
    if not (closing := Closing.objects.filter(month=month).first()):
        journal.create(Closing(month=month, billed_at=billed_at), event)
    elif billed_at and not closing.billed_at:
        journal.change(closing, event, billed_at=billed_at)


def issue_again(*, by: User, invoice_id: UUID) -> Invoice:
    """For the month of a cancelled one: with a new number, a new due date, and the table as it now stands."""
    earlier = Invoice.objects.get_for(by, invoice_id)
    require_role(by, Role.OPERATOR)
    return _issue(earlier.agent, earlier.month, by=by)


@transaction.atomic
def _issue(agent: Participant, month: date, *, by: User | None) -> Invoice:
    locks.hold(tariffs.LOCK, shared=True)
    now, registry = timezone.now(), Participant.operator()
    lines = usage.lines_of(agent.pk, month, now)
    if all(each.unit_price is None for each in lines):
        raise Conflict("nothing_to_bill", Phrase("No tariff was in force on the days of this usage."))
    number, total = _next_number(timezone.localdate(now).year), total_of(lines)
    invoice = Invoice(
        number=number,
        agent=agent,
        month=month,
        issued_at=now,
        due_on=Timetable.load().deadline(now, months.PAYMENT_BUSINESS_DAYS).date(),
        agent_name=agent.name,
        agent_document=agent.document,
        registry_name=registry.name,
        registry_document=registry.document,
        items=[each.to_json() for each in lines],
        total=total,
        status=Invoice.Status.OPEN if total else Invoice.Status.FREE,
        search_text=" ".join(fold(each) for each in (number, agent.name, agent.document)),
    )
    try:
        return journal.create(invoice, Event(Action.ISSUED, by, effective_at=now))
    except IntegrityError as error:
        if "one_invoice_per_month" not in str(error):
            raise
        # The rollback gives the number back.
        raise Conflict("already_billed", Phrase("This month already has an invoice that stands.")) from None


def _next_number(year: int) -> str:
    counter = Counter.objects.select_for_update().get_or_create(year=year)[0]
    counter.last += 1
    counter.save()
    return f"F{year}-{counter.last:06}"
