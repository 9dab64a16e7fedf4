"""Declaring a month's result, and the job that watches for it."""

from datetime import date, timedelta
from itertools import takewhile
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from phrases import Invalid, Phrase
from reconciliation import months, runs
from reconciliation.models import Period, Reconciliation
from reconciliation.models.periods import Action
from reconciliation.positions.operations import entries_in
from registry import inputs
from registry.errors import Conflict
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import Participant, Portfolio, Role, User
from registry.participants.services import sanctions
from registry.requests.services.deadlines import authorize_lapsed
from registry.valuations.snapshot import end_of, holdings_at, start_of
from tabular.fields import Code

#: Calendar days before the deadline.
REMINDERS = (10, 3)
#: A result that is still missing this long after its warning is a lapse that persists.
PERSISTS_AFTER = timedelta(days=10)
#: A warning this soon after another, in months, is a lapse that recurs.
RECURS_WITHIN = 12

#: So many months running with differences are for the operator to look at.
DIFFERENCES_RECUR = 3
FIELDS = (
    inputs.required("result", Phrase("Result"), Code(Period.Result)),
    inputs.optional("note", Phrase("Note"), inputs.Paragraph()),
)


@transaction.atomic
def declare(*, by: User, portfolio_id: UUID, month: str, result: str, note: str = "") -> Period:
    """It rests on the month's latest comparison, if there is one."""
    portfolio, first = runs.portfolio_for(by, portfolio_id), months.read(month)
    values = {"note": ""} | inputs.read_all(FIELDS, {"result": result, "note": note})
    now = timezone.now()
    Timetable.load().require_open(now)
    if first == months.current():
        raise Conflict("month_open", Phrase("A month’s result is declared once the month has closed."))
    if first < (opened := timezone.localdate(portfolio.opened_at)).replace(day=1):
        raise Invalid({"month": Phrase("The portfolio was opened on %(date)s, after this month.", date=opened)})
    period = _locked_period(portfolio, first)
    latest = Reconciliation.objects.current().filter(portfolio=portfolio, month=first).first()
    still_open = latest.differences.open().count() if latest else 0
    if values["result"] == Period.Result.RECONCILED and still_open:
        message = Phrase(
            "Differences still open: %(count)s. Resolve them, or declare with differences.", count=still_open
        )
        raise Conflict("differences_open", message, {"result": message})
    if values["result"] == Period.Result.WITH_DIFFERENCES and not values["note"] and (still_open or not latest):
        raise Invalid({"note": Phrase("Say what the differences are, or what is being done about them.")})
    if latest and latest.is_partial and not values["note"]:
        raise Invalid({"note": Phrase("Some amounts could not be compared. Say how they were checked.")})
    basis = latest if latest and latest.covers_month else None
    event = Event(Action.DECLARED, by, values["note"])
    return journal.change(period, event, reconciliation=basis, declared_at=period.declared_at or now, **values)


def with_recurring_differences(user: User) -> list[tuple[Period, int]]:
    """Return the last result of each portfolio whose differences go on, and for how many months they have."""
    declared = Period.objects.visible_to(user).exclude(declared_at=None).select_related("portfolio__agent")
    lasts = declared.order_by("portfolio_id", "-month").distinct("portfolio_id")
    streaks = ((period, _months_with_differences(period)) for period in lasts if period.has_differences)
    return [(period, count) for period, count in streaks if count >= DIFFERENCES_RECUR]


def _months_with_differences(period: Period) -> int:
    """Count back from this one. A month with no result does not end the run: only a reconciled one does."""
    declared = period.portfolio.periods.exclude(declared_at=None).filter(month__lte=period.month).order_by("-month")
    return len(list(takewhile(lambda each: each.has_differences, declared)))


@transaction.atomic
def caution(*, by: User, period_id: UUID, reason: str) -> Period:
    """Warn the agent, as the operator, that its differences go on from month to month."""
    period = Period.objects.get_for(by, period_id)
    require_role(by, Role.OPERATOR)
    reason, period = inputs.reason(reason), _locked_period(period.portfolio, period.month)
    if period.cautioned_at:
        raise Conflict("already_warned", Phrase("The agent has already been warned about this month."))
    if _months_with_differences(period) < DIFFERENCES_RECUR:
        message = Phrase("This takes %(count)s months running with differences.", count=DIFFERENCES_RECUR)
        raise Conflict("not_recurring", message)
    return journal.change(period, Event(Action.CAUTIONED, by, reason), cautioned_at=timezone.now())


def _locked_period(portfolio: Portfolio, month: date) -> Period:
    runs.lock_month(portfolio.pk, month)
    if period := Period.objects.filter(portfolio=portfolio, month=month).first():
        return period
    last = months.last_day(month)
    # With no entry in the month, it held throughout what it held at the end.
    held = entries_in(portfolio, start_of(month), end_of(last)).exists() or any(holdings_at(portfolio, last))
    return journal.create(Period(portfolio=portfolio, month=month, is_due=held), Event(Action.OPENED, None))


def control() -> None:
    """The job: opens each closed month, reminds, warns, and proposes sanctions. It can run late or twice."""
    today, current = timezone.localdate(), months.current()
    authorize_lapsed()
    known = set(Period.objects.values_list("portfolio", "month"))
    for portfolio in Portfolio.objects.filter(agent__status__in=Participant.WITH_ACCESS):
        month = timezone.localdate(portfolio.opened_at).replace(day=1)
        while month < current:
            if (portfolio.pk, month) not in known:
                with transaction.atomic():
                    _locked_period(portfolio, month)
            month = months.shift(month, 1)
    for period in Period.objects.undeclared().filter(warned_at=None).select_related("portfolio"):
        _chase(period.portfolio, period.month, today)
    for agent in Participant.objects.filter(portfolios__periods__warned_at__isnull=False).distinct():
        if grounds := _grounds_against(agent):
            sanctions.propose(participant_id=agent.pk, grounds=grounds)


@transaction.atomic
def _chase(portfolio: Portfolio, month: date, today: date) -> None:
    period = _locked_period(portfolio, month)
    if period.declared_at or period.warned_at:
        return
    reminders = [day for days in REMINDERS if (day := period.due_on - timedelta(days)) <= today]
    if today > period.due_on:
        journal.change(period, Event(Action.WARNED, None), warned_at=timezone.now())
    elif reminders and (period.reminded_on or date.min) < max(reminders):
        journal.change(period, Event(Action.REMINDED, None), reminded_on=today)


def _grounds_against(agent: Participant) -> Phrase | None:
    warned = Period.objects.filter(portfolio__agent=agent).exclude(warned_at=None).order_by("month")
    if missing := warned.undeclared().filter(warned_at__lte=timezone.now() - PERSISTS_AFTER).first():
        return Phrase(
            "The result of %(month)s for %(portfolio)s was still missing on %(date)s, after a warning.",
            month=months.label(missing.month),
            portfolio=missing.portfolio.name,
            date=timezone.localdate(),
        )
    # What the operator has already judged is not proposed again.
    decided = sanctions.last_decision(agent)
    if latest := (warned.filter(warned_at__gt=decided) if decided else warned).last():
        recent = warned.filter(month__lt=latest.month, month__gte=months.shift(latest.month, -RECURS_WITHIN))
        # It recurs only if the agent had been warned before this deadline.
        if earlier := recent.filter(warned_at__lt=end_of(latest.due_on)).last():
            return Phrase(
                "It was warned for %(month)s, after a warning for %(earlier)s.",
                month=months.label(latest.month),
                earlier=months.label(earlier.month),
            )
    return None
