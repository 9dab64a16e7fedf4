"""Passwords and API tokens. Users keep their own; a manager, or the operator, can revoke a colleague's."""

import secrets
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.contrib.auth.hashers import make_password
from django.core.signing import BadSignature
from django.db import transaction
from django.utils import timezone

from phrases import Invalid, Phrase
from registry import inputs
from registry.errors import Conflict, Forbidden
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import PasswordLink, Role, Token, User
from tabular.fields import Code, Text

USUAL_TOKEN_DAYS, MAX_TOKEN_DAYS = 90, 366
#: "Last used" is no finer than this, so that a busy client does not write on every call.
_USE_RESOLUTION = timedelta(minutes=5)
#: Short, so that a used link is no way to try passwords.
_REPEAT_WINDOW = timedelta(seconds=30)


def locked(user: User) -> User:
    """The user as it is now. Its lock guards all of its credentials."""
    return User.objects.select_for_update(of=["self"], no_key=True).get(pk=user.pk)


@transaction.atomic
def set_password(*, by: User, user: User, password: str) -> User:
    if user != by:
        require_role(by, Role.OPERATOR)
    user = locked(user)
    end_links(user)
    return journal.change(user, Event("user.password_set", by), password=make_password(password))


def end_links(user: User) -> None:
    now = timezone.now()
    user.password_links.filter(expires_at__gt=now).update(expires_at=now)


def user_of_link(secret: str) -> User:
    live = PasswordLink.objects.filter(expires_at__gt=timezone.now(), user__is_active=True)
    try:
        return live.get(pk=PasswordLink.signer().unsign(secret)).user
    except (BadSignature, PasswordLink.DoesNotExist):
        message = Phrase("This link has expired, or was already used. Ask for another.")
        raise Conflict("link_expired", message) from None


def user_just_served(secret: str, password: str) -> User | None:
    """Return the user whose link set this very password a moment ago, if there is one."""
    now = timezone.now()
    just_ended = PasswordLink.objects.filter(expires_at__range=(now - _REPEAT_WINDOW, now), user__is_active=True)
    try:
        user = just_ended.get(pk=PasswordLink.signer().unsign(secret)).user
    except (BadSignature, PasswordLink.DoesNotExist):
        return None
    return user if password and user.check_password(password) else None


@transaction.atomic
def redeem_link(*, secret: str, password: str) -> User:
    """It signs nobody in, and leaves the second factor as it is: a mailbox alone must not open an account."""
    locked(user_of_link(secret))
    # Read again under the lock, which a twin has to wait for.
    user = user_of_link(secret)
    return set_password(by=user, user=user, password=password)


@transaction.atomic
def issue_token(
    *, by: User, name: str, scope: str = Token.Scope.MANAGE, days: int = MAX_TOKEN_DAYS, until: datetime | None = None
) -> str:
    """Returns the secret, which is not kept and cannot be shown again. The token ends by `until` at the latest."""
    # Under the lock, or a token could slip past the deactivation that revokes the others.
    require_role(locked(by), *Role)
    if not 1 <= days <= MAX_TOKEN_DAYS:
        raise Invalid({"days": Phrase("A token lasts from 1 to %(limit)s days.", limit=MAX_TOKEN_DAYS)})
    secret, end = f"lastro_{secrets.token_urlsafe(32)}", timezone.now() + timedelta(days=days)
    token = Token(
        user=by,
        name=inputs.read("name", name, Text(100)),
        scope=inputs.read("scope", scope, Code(Token.Scope)),
        expires_at=min(end, until or end),
        hint=secret[:11],
        digest=Token.digest_of(secret),
    )
    journal.create(token, Event("token.issued", by))
    return secret


@transaction.atomic
def revoke_token(*, by: User, token_id: UUID) -> Token:
    token = Token.objects.select_for_update().get_for(by, token_id)
    if token.revoked_at:
        raise Conflict("already_revoked", Phrase("It has already been revoked."))
    return journal.change(token, Event("token.revoked", by), revoked_at=timezone.now())


def token_of(secret: str) -> Token | None:
    live = Token.objects.in_force().filter(digest=Token.digest_of(secret))
    token = next(iter(live.select_related("user__participant").order_by()), None)
    if token is None or not token.user.has_access:
        return None
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at > _USE_RESOLUTION:
        live.update(last_used_at=now)
    return token


def user_of_token(secret: str) -> User | None:
    return token.user if (token := token_of(secret)) else None


def require_scope(token: Token, scope: Token.Scope) -> None:
    """Each scope takes in those before it."""
    if Token.Scope.values.index(token.scope) < Token.Scope.values.index(scope):
        message = Phrase("This needs a token of scope %(needed)s, not %(scope)s.", needed=scope, scope=token.scope)
        raise Forbidden("token_scope", message)


def follow_change(*, by: User, before: User, after: User) -> dict[str, Any]:
    """Ends the credentials that must not outlive a change to a locked user. Returns the further values to write."""
    values: dict[str, Any] = {}
    now = timezone.now()
    if after.email != before.email:
        end_links(before)
        values["sso_identity"] = ""
    if before.is_active and not after.is_active:
        # For good: reactivating the user brings back no token, link or session.
        end_links(before)
        tokens = before.tokens.filter(revoked_at=None).select_for_update()
        journal.change_all({each: {"revoked_at": now} for each in tokens}, Event("token.revoked", by))
        values["signed_out_at"] = now
    return values
