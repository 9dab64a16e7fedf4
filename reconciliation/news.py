"""Reminders and warnings, for the agent and the providers that reconcile for it."""

from collections.abc import Iterator, Sequence

from django.urls import reverse

from phrases import Phrase
from reconciliation import months
from reconciliation.models import Period
from reconciliation.models.periods import Action
from registry.journal.models import Entry
from registry.notifications.news import News
from registry.participants.models import Function

_WORDS: dict[str, Phrase] = {
    Action.REMINDED: Phrase("The reconciliation of %(month)s for %(portfolio)s is due by %(date)s."),
    Action.WARNED: Phrase(
        "Warning: the reconciliation of %(month)s for %(portfolio)s was due by %(date)s. A lapse that persists or "
        "recurs can lead to suspension or exclusion."
    ),
}
ACTIONS = list(_WORDS)


def news_of(entries: Sequence[Entry]) -> Iterator[News]:
    for entry in entries:
        period = Period.objects.get(pk=entry.subject_id)
        portfolio = period.portfolio
        phrase = Phrase(
            _WORDS[entry.action].template,
            month=months.label(period.month),
            portfolio=portfolio.name,
            date=months.last_chance(period.month) if entry.action == Action.REMINDED else period.due_on,
        )
        path = reverse("reconciliation:month", args=[portfolio.pk], query={"month": f"{period.month:%Y-%m}"})
        mandates = portfolio.mandates.in_force().filter(functions__contains=[Function.RECONCILE])
        for hearer in (portfolio.agent_id, *mandates.values_list("provider", flat=True)):
            yield News(hearer, entry, str(period.pk), phrase, path, path)
