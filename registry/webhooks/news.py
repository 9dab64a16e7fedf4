"""A subscriber is told by other means that its webhook has stopped."""

from collections.abc import Iterator, Sequence

from django.urls import reverse

from phrases import Phrase
from registry.journal.models import Entry
from registry.notifications.news import News
from registry.webhooks.models import Action, Webhook

_WORDS: dict[str, Phrase] = {
    Action.DISABLED: Phrase("The webhook “%(name)s” was disabled, because its receiver is gone or keeps failing."),
    Action.PAUSED: Phrase("The operator paused the webhook “%(name)s”."),
    Action.REMOVED: Phrase("The operator removed the webhook “%(name)s”."),
}
ACTIONS = list(_WORDS)


def news_of(entries: Sequence[Entry]) -> Iterator[News]:
    for entry in entries:
        webhook = Webhook.objects.get(pk=entry.subject_id)
        if entry.participant_id != webhook.participant_id:
            phrase = Phrase(_WORDS[entry.action].template, name=webhook.name)
            path = reverse("webhooks:detail", args=[webhook.pk])
            yield News(webhook.participant_id, entry, str(webhook.pk), phrase, path, path)
