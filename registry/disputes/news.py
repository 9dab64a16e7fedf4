"""Who hears of each step of a dispute."""

from collections.abc import Iterator, Sequence

from django.urls import reverse

from phrases import Phrase
from registry.disputes.models import Action, Dispute
from registry.journal.models import Entry
from registry.notifications.news import News
from registry.participants.models import Participant

_TO_ANSWER = Phrase("Dispute %(dispute)s awaits your answer until %(deadline)s.")
_TO_DECIDE = Phrase("Dispute %(dispute)s awaits your decision.")
_WORDS: dict[str, Phrase] = {
    Action.OPENED: _TO_ANSWER,
    Action.REMINDED: Phrase("Dispute %(dispute)s will be escalated on %(deadline)s, unless you answer it."),
    Action.POSTPONED: Phrase("The deadline of dispute %(dispute)s moved to %(deadline)s."),
    Action.ESCALATED: Phrase("Dispute %(dispute)s had no answer in time, and was escalated to the operator."),
    Action.ANSWERED: Phrase("Dispute %(dispute)s was answered, and awaits the operator’s decision."),
    Action.COMMENTED: Phrase("There is a new message in dispute %(dispute)s."),
    Action.UPHELD: Phrase("Dispute %(dispute)s was upheld."),
    Action.DISMISSED: Phrase("Dispute %(dispute)s was dismissed."),
    Action.WITHDRAWN: Phrase("Dispute %(dispute)s was withdrawn."),
}
ACTIONS = list(_WORDS)


def news_of(entries: Sequence[Entry]) -> Iterator[News]:
    disputes = Dispute.objects.select_related("portfolio").in_bulk([each.subject_id for each in entries])
    operator = Participant.operator().pk
    for entry in entries:
        dispute, words = disputes[entry.subject_id], _WORDS[entry.action]
        agent = dispute.portfolio.agent_id
        if entry.action == Action.OPENED and dispute.deadline is None:
            hearers, words = {operator}, _TO_DECIDE
        elif entry.action in (Action.OPENED, Action.REMINDED):
            hearers = {agent}
        else:
            hearers = {agent, dispute.opener_id, operator} - {entry.participant_id}
        about = f"{dispute.reference} ({dispute.identifier})"
        phrase = Phrase(words.template, dispute=about, deadline=dispute.deadline or "")
        path = reverse("disputes:detail", args=[dispute.pk])
        yield from (News(each, entry, str(dispute.pk), phrase, path, path) for each in hearers)
