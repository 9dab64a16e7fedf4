"""Reminders and warnings, for the agent and the providers that reconcile for it."""

from collections.abc import Iterator, Sequence
from uuid import UUID

from django.db.models import Q
from django.urls import reverse

from phrases import Phrase
from reconciliation import months
from reconciliation.models import Period, Resolution
from reconciliation.models.periods import Action
from reconciliation.services.resolving import REOPENED
from registry.journal.models import Entry
from registry.notifications.news import News
from registry.participants.models import Function, Participant
from registry.requests.models import Action as RequestAction

_WORDS: dict[str, Phrase] = {
    Action.REMINDED: Phrase("The reconciliation of %(month)s for %(portfolio)s is due by %(date)s."),
    Action.WARNED: Phrase(
        "Warning: the reconciliation of %(month)s for %(portfolio)s was due by %(date)s. A lapse that persists or "
        "recurs can lead to suspension or exclusion."
    ),
    Action.CAUTIONED: Phrase("Warning from the operator: %(portfolio)s has had differences for months. %(reason)s"),
}
ACTIONS = list(_WORDS)
#: These can open a difference again.
SETBACKS = (RequestAction.REFUSED, RequestAction.WITHDRAWN, RequestAction.FAILED, REOPENED)


def news_of(entries: Sequence[Entry]) -> Iterator[News]:
    for entry in entries:
        period = Period.objects.get(pk=entry.subject_id)
        portfolio = period.portfolio
        phrase = Phrase(
            _WORDS[entry.action].template,
            month=months.label(period.month),
            portfolio=portfolio.name,
            reason=entry.reason,
            date=months.last_chance(period.month) if entry.action == Action.REMINDED else period.due_on,
        )
        yield from _tell(period, entry, phrase)


def news_of_setbacks(entries: Sequence[Entry]) -> Iterator[News]:
    by_subject, told = {entry.subject_id: entry for entry in entries}, set()
    for resolution in Resolution.objects.filter(Q(request__id__any=by_subject) | Q(pk__any=by_subject)):
        run = resolution.reconciliation
        period = Period.objects.filter(portfolio=run.portfolio_id, month=run.month).first()
        if period and period not in told and period.is_reopened:
            told.add(period)
            phrase = Phrase(
                "%(month)s of %(portfolio)s was declared reconciled, and a difference is open again.",
                month=months.label(period.month),
                portfolio=str(period.portfolio),
            )
            yield from _tell(
                period, by_subject[resolution.request_id or resolution.pk], phrase, Participant.operator().pk
            )


def _tell(period: Period, entry: Entry, phrase: Phrase, *others: UUID) -> Iterator[News]:
    portfolio = period.portfolio
    path = reverse("reconciliation:month", args=[portfolio.pk], query={"month": f"{period.month:%Y-%m}"})
    mandates = portfolio.mandates.in_force().filter(functions__contains=[Function.RECONCILE])
    for hearer in (portfolio.agent_id, *mandates.values_list("provider", flat=True), *others):
        yield News(hearer, entry, str(period.pk), phrase, path, path)
