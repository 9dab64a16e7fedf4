"""The outbox. A letter is written in the transaction of what it tells, and sent afterwards, at least once."""

import logging
from datetime import timedelta
from smtplib import SMTPDataError, SMTPRecipientsRefused
from urllib.parse import urlsplit
from uuid import UUID

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from registry import inputs
from registry.attachments.models import Attachment
from registry.notifications.models import Letter, LetterQuerySet
from registry.participants.access import require_role
from registry.participants.models import PasswordLink, Role, User

RETRY_AFTER = timedelta(minutes=5)
#: Stands for the address in the stored letter, which the operator's staff and a backup's holder can read.
PASSWORD_LINK = "[link]"

logger = logging.getLogger(__name__)


def post(
    *, to: str, subject: str, body: str, attachment: Attachment | None = None, about_id: UUID | None = None
) -> Letter:
    subject = " ".join(subject.split())
    return Letter.objects.create(to=to, subject=subject, body=body, attachment=attachment, about_id=about_id)


def try_again(*, by: User, letters: LetterQuerySet) -> int:
    """Queue undelivered letters again, once the operator has removed the cause. Returns how many."""
    require_role(by, Role.OPERATOR)
    return letters.undelivered().update(due_at=timezone.now())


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
    letter.attempts, letter.tried_at, goes_on = letter.attempts + 1, now, True
    try:
        _message(letter).send()
    except (OSError, ValueError) as error:
        logger.warning("Could not send letter %s: %s", letter.pk, type(error).__name__)
        reply = _reply_to_letter(error)
        goes_on = reply is not None
        letter.due_at = None if reply and _is_final(*reply) else now + RETRY_AFTER
        letter.error = f"{reply[0]} {reply[1]}" if reply else str(error) or type(error).__name__
    else:
        letter.due_at, letter.sent_at, letter.error = None, now, ""
    letter.save()
    return goes_on


def _reply_to_letter(error: Exception) -> tuple[int, str] | None:
    """Return the code and text that refused this one letter; or None if the fault would stop any letter."""
    match error:
        case SMTPRecipientsRefused():
            code, text = next(iter(error.recipients.values()))
        case SMTPDataError():
            code, text = error.smtp_code, error.smtp_error  # type: ignore[assignment]
        case OSError():
            return None
        case _:
            # The address cannot be written in a header, which no server would take either.
            return 553, str(error)
    return code, text.decode(errors="replace").replace("\0", "") if isinstance(text, bytes) else text


def _is_final(code: int, text: str) -> bool:
    """A 5.7 refusal (RFC 3463) is about our permission to send, such as to relay. The operator can fix that."""
    return code >= 500 and code != 530 and not text.startswith("5.7.") and "relay" not in text.lower()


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
