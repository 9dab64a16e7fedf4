"""Passwords and API tokens. Users keep their own, and the operator can reset or revoke anyone's."""

import secrets
from datetime import timedelta
from uuid import UUID

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.utils import timezone

from phrases import Phrase
from registry import inputs
from registry.errors import Conflict, NotFound
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import Role, Token, User
from tabular.fields import Text

#: "Last used" is no finer than this, so that a busy client does not write on every call.
_USE_RESOLUTION = timedelta(minutes=5)


@transaction.atomic
def set_password(*, by: User, user: User, password: str) -> User:
    if user != by:
        require_role(by, Role.OPERATOR)
    user = User.objects.select_for_update(of=["self"], no_key=True).get(pk=user.pk)
    return journal.change(user, Event("user.password_set", by), password=make_password(password))


@transaction.atomic
def issue_token(*, by: User, name: str) -> str:
    """Returns the secret, which is not kept and cannot be shown again."""
    secret = f"lastro_{secrets.token_urlsafe(32)}"
    token = Token(user=by, name=inputs.read("name", name, Text(100)), hint=secret[:11], digest=Token.digest_of(secret))
    journal.create(token, Event("token.issued", by))
    return secret


@transaction.atomic
def revoke_token(*, by: User, token_id: UUID) -> Token:
    tokens = Token.objects.all() if by.is_staff else by.tokens.all()
    token = tokens.select_for_update().filter(pk=token_id).first()
    if token is None:
        raise NotFound
    if token.revoked_at:
        raise Conflict("already_revoked", Phrase("It has already been revoked."))
    return journal.change(token, Event("token.revoked", by), revoked_at=timezone.now())


def user_of_token(secret: str) -> User | None:
    live = Token.objects.filter(digest=Token.digest_of(secret), revoked_at=None)
    token = live.select_related("user__participant").first()
    if token is None or not token.user.has_access:
        return None
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at > _USE_RESOLUTION:
        live.update(last_used_at=now)
    return token.user
