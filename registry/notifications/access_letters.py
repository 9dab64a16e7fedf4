"""Letters about access: invitations, links to choose a password, and word of a control that was dropped."""

from datetime import timedelta
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone, translation
from django_q.tasks import async_task

from phrases import Phrase
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.notifications import mail
from registry.notifications.models import Letter
from registry.participants.models import Participant, PasswordLink, Role, User
from registry.participants.services import credentials, second_factor, team

INVITATION_LIFE, RESET_LIFE = timedelta(days=7), timedelta(hours=1)


@transaction.atomic
def invite(*, by: User, **fields: Any) -> User:
    user = team.add(by=by, **fields)
    _post_invitation(by, user)
    return user


@transaction.atomic
def send_link(*, by: User, user_id: UUID) -> User:
    """The invitation again, or a link to choose another password. Earlier links stop working."""
    user = team.managed_by(by, user_id)
    if not (user.is_active and user.email):
        raise Conflict("no_address", Phrase("%(name)s is not active, or has no email address.", name=user.name))
    credentials.end_links(user)
    if user.is_invited:
        _post_invitation(by, user)
    else:
        _post_reset(user)
    return journal.change(user, Event("user.link_sent", by))


@transaction.atomic
def request_reset(*, who: str) -> None:
    """By username or address. Anybody may ask, so it tells nothing, and leaves earlier links alone."""
    for user in User.objects.filter(Q(username__iexact=who) | Q(email__iexact=who)).exclude(email=""):
        # One who signs in only through the provider must lose access when the provider says so.
        if user.has_access and (user.has_usable_password() or not user.sso_identity):
            _post_reset(user)


@transaction.atomic
def reset_second_factor(*, by: User, user_id: UUID, reason: str) -> User:
    user = second_factor.reset(by=by, user_id=user_id, reason=reason)
    _tell(user, Phrase("%(name)s has reset your second factor.", name=by.name))
    return user


@transaction.atomic
def set_second_user(*, by: User, required: bool, reason: str = "") -> Participant:
    """One manager can drop the control, but not quietly."""
    before = Participant.objects.get(pk=by.participant_id)
    agent = team.set_second_user(by=by, required=required, reason=reason)
    if agent.revision != before.revision and not required:
        for user in agent.users.filter(role=Role.AGENT, is_active=True).exclude(pk=by.pk):
            _tell(user, Phrase("%(name)s has stopped requiring a second user for your requests.", name=by.name))
    return agent


def _tell(user: User, news: Phrase) -> None:
    """Of a change to access that its owner should hear about, in case it was somebody else's doing."""
    if user.email:
        _post(user, news, news, Phrase("If this is unexpected, tell your manager or the registry’s operator at once."))


def _post_invitation(by: User, user: User) -> None:
    subject = Phrase("Your access to Lastro")
    text = Phrase(
        "%(inviter)s, of %(institution)s, invites you to use the registry.",
        inviter=by.name,
        institution=by.participant.name,
    )
    _post_link(user, subject, text, INVITATION_LIFE)


def _post_reset(user: User) -> None:
    text = Phrase("Somebody asked to change your password. If you do not want that, ignore this message.")
    _post_link(user, Phrase("Choose a new password"), text, RESET_LIFE)


def _post_link(user: User, subject: Phrase, text: Phrase, life: timedelta) -> None:
    end = timezone.now() + life
    how = Phrase(
        "Your username is %(username)s. Choose a password at this address, by %(end)s, São Paulo time:",
        username=user.username,
        end=end,
    )
    letter = _post(user, subject, text, how, mail.PASSWORD_LINK)
    PasswordLink.objects.create(pk=letter.pk, user=user, expires_at=end)


def _post(user: User, subject: Phrase, *lines: Phrase | str) -> Letter:
    # An email has no browser to ask, so it speaks both languages.
    subjects, texts = [], []
    for language, _ in settings.LANGUAGES:
        with translation.override(language):
            subjects.append(str(subject))
            texts.append("\n".join(map(str, lines)))
    async_task("registry.notifications.mail.send_due", save=False)
    return mail.post(to=user.email, subject=subjects[0], body="\n\n".join(texts) + "\n")
