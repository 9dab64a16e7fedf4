"""The outbox. A letter is written in the transaction of what it tells, and sent afterwards, at least once."""

import logging
from datetime import timedelta
from smtplib import SMTPRecipientsRefused
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from registry import inputs
from registry.attachments.models import Attachment
from registry.notifications.models import Letter
from registry.participants.models import PasswordLink

RETRY_AFTER = timedelta(minutes=5)
#: Stands for the address in the stored letter, which the operator's staff and a backup's holder can read.
PASSWORD_LINK = "[link]"

logger = logging.getLogger(__name__)


def post(*, to: str, subject: str, body: str, attachment: Attachment | None = None) -> Letter:
    return Letter.objects.create(to=to, subject=" ".join(subject.split()), body=body, attachment=attachment)


def send_due() -> None:
    """Stops at a server that does not answer: the rest would only wait for it too."""
    while _send_next():
        pass


@transaction.atomic
def _send_next() -> bool:
    now = timezone.now()
    letter = Letter.objects.filter(due_at__lte=now).order_by("due_at").select_for_update(skip_locked=True).first()
    if letter is None:
        return False
    try:
        _message(letter).send()
    except (OSError, ValueError) as error:
        logger.warning("Could not send letter %s: %s", letter.pk, type(error).__name__)
        letter.due_at, letter.error = None if _is_final(error) else now + RETRY_AFTER, str(error)
    else:
        letter.due_at, letter.sent_at, letter.error = None, now, ""
    letter.save()
    return letter.due_at is None


def _is_final(error: Exception) -> bool:
    if isinstance(error, SMTPRecipientsRefused):
        return all(code >= 500 for code, _ in error.recipients.values())
    # An address that cannot be written in a header.
    return not isinstance(error, OSError)


def _text(letter: Letter) -> str:
    if link := PasswordLink.objects.filter(pk=letter.pk).first():
        return letter.body.replace(PASSWORD_LINK, settings.SITE_URL + reverse("access:choose", args=[link.secret]))
    return letter.body


def _message(letter: Letter) -> EmailMessage:
    # The same id on every attempt lets a mailbox drop a repeat.
    headers = {
        "Message-ID": f"<{letter.pk}@{urlsplit(settings.SITE_URL).hostname}>",
        "Auto-Submitted": "auto-generated",
    }
    message = EmailMessage(letter.subject, _text(letter), to=[letter.to], headers=headers)
    if letter.attachment:
        message.attach(inputs.file_name(letter.attachment.name), letter.attachment.content)
    return message
