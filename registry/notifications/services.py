"""Turns the journal into notifications, and those into letters."""

from collections import defaultdict
from collections.abc import Iterable
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.text import Truncator

from phrases import Phrase
from registry import locks
from registry.notifications import mail
from registry.notifications.models import Backlog, Notification
from registry.notifications.news import News, news_of
from registry.participants.models import Role, User
from registry.parts.services import writing

_CHUNK, _STATEMENTS = 10_000, 1000
#: A refusal's reason can be a paragraph. The body has all of it.
_SUBJECT_LENGTH = 200
_HEARERS = (Role.AGENT, Role.PROVIDER, Role.OPERATOR)


def dispatch() -> None:
    """The job. Each chunk leaves the backlog in the transaction that tells it, so a crash loses and repeats nothing."""
    while _advance():
        pass
    mail.send_due()


@transaction.atomic
def _advance() -> bool:
    locks.hold("notifications")
    # It is read first: a job that ends in between has added to the backlog, and is told whole.
    unfinished, taken = list(filter(None, writing().values_list("effective_at", flat=True))), 0
    ids: list[int] = []
    for first, size in Backlog.objects.order_by("pk").values_list("pk", "entry_ids__len")[:_STATEMENTS]:
        ids.append(first)
        if (taken := taken + size) >= _CHUNK:
            break
    if ids:
        rows = Backlog.objects.filter(pk__any=ids)
        _tell(news_of([pk for row in rows for pk in row.entry_ids or [row.pk]]))
        rows.delete()
    else:
        # Only now is each count whole.
        _write_letters(Notification.objects.filter(is_mailed=False).exclude(happened_at__in=unfinished))
    return bool(ids)


def _tell(news: Iterable[News]) -> None:
    grouped = defaultdict(list)
    for each in news:
        key = f"{each.topic} {each.entry.action} {each.entry.effective_at.isoformat()}"
        grouped[each.participant_id, key].append(each)
    for (participant_id, key), (first, *others) in grouped.items():
        for user in User.objects.filter(participant=participant_id, role__in=_HEARERS):
            if not user.has_access:
                continue
            blank = {"action": first.entry.action, "happened_at": first.entry.effective_at, "count": 0}
            notification, _ = user.notifications.get_or_create(
                key=key, is_mailed=False, defaults={"phrase": first.phrase.to_json(), **blank}
            )
            notification.count += sum(each.entries for each in (first, *others))
            notification.path = first.path if notification.count == 1 else first.list_path
            notification.save(update_fields=["count", "path"])


def _write_letters(unmailed: QuerySet[Notification]) -> None:
    for notification in unmailed.exclude(user__email="").select_related("user"):
        # Until an invitation is accepted, nothing shows that the address is the right one.
        if notification.user.is_invited:
            continue
        # An email has no browser to ask, so it speaks both languages.
        texts = []
        for language, _ in settings.LANGUAGES:
            with translation.override(language):
                when = Phrase("%(when)s, São Paulo time.", when=notification.happened_at)
                texts.append((str(notification), f"{notification}\n{when}"))
        body = "\n\n".join([*(text for _, text in texts), f"{settings.SITE_URL}{notification.path}"])
        mail.post(to=notification.user.email, subject=Truncator(texts[0][0]).chars(_SUBJECT_LENGTH), body=body)
    unmailed.update(is_mailed=True)


def mark_read(*, by: User, notification_id: UUID | None = None) -> None:
    """One, or all."""
    unread = Notification.objects.visible_to(by).filter(read_at=None)
    (unread.filter(pk=notification_id) if notification_id else unread).update(read_at=timezone.now())
