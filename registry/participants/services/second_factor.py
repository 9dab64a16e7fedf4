"""Codes from an authenticator app (RFC 6238), and the recovery codes that stand in for a lost phone."""

import hashlib
import math
import secrets
from base64 import b64encode
from datetime import datetime
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from phrases import Invalid, Phrase
from registry import inputs
from registry.errors import Conflict, TooManyCalls
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import User
from registry.participants.services import credentials, team

RESET = "user.second_factor_reset"
RECOVERY_CODES = 10
#: No letter that reads as a digit. Sixteen of these are 79 bits.
_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"


def _bare(code: str) -> str:
    return "".join(filter(str.isalnum, code)).lower()


def _digest(code: str) -> str:
    """What is stored in a recovery code's place, cut to the size of django-otp's column."""
    return b64encode(hashlib.sha256(_bare(code).encode()).digest()).decode()[:16]


def _wrong_code(field: str) -> Invalid:
    return Invalid({field: Phrase("This code is wrong, or was already used.")})


def check(*, user: User, code: str, field: str = "code") -> None:
    """Uses up a code of either kind. Call it outside a transaction: rolling back would forget a wrong guess."""
    is_recovery = len(code := _bare(code)) > 6
    with transaction.atomic():
        # Under the lock, a code sent twice at once passes once.
        device = (StaticDevice if is_recovery else TOTPDevice).objects.select_for_update().filter(user=user).first()
        if device is None:
            raise _wrong_code(field)
        is_allowed, why = device.verify_is_allowed()
        if not is_allowed:
            raise _too_soon(why["locked_until"])
        is_right = device.verify_token(_digest(code) if is_recovery else code)
        if is_right and is_recovery:
            TOTPDevice.objects.filter(user=user).update(throttling_failure_count=0)
    if not is_right:
        raise _wrong_code(field)


def _too_soon(until: datetime) -> TooManyCalls:
    seconds = math.ceil((until - timezone.now()).total_seconds())
    return TooManyCalls("too_many_attempts", Phrase("After a wrong code, wait %(seconds)s s more.", seconds=seconds))


@transaction.atomic
def enrol(*, user: User, key: str, code: str) -> list[str]:
    """Takes `key` in place of any earlier one, if the code shows that the app has it. Returns the recovery codes."""
    current = credentials.locked(user)
    # What the caller proved was enough for the user as it then was.
    if current.second_factor_since != user.second_factor_since:
        raise Conflict("second_factor_changed", Phrase("The second factor was changed meanwhile. Sign in again."))
    TOTPDevice.objects.filter(user=user).delete()
    if not TOTPDevice(user=user, name="app", key=key).verify_token(_bare(code)):
        raise _wrong_code("code")
    now = timezone.now()
    journal.change(current, Event("user.second_factor_set", user), second_factor_since=now, signed_out_at=now)
    return _new_recovery_codes(user)


@transaction.atomic
def renew_recovery_codes(*, user: User) -> list[str]:
    journal.change(credentials.locked(user), Event("user.recovery_codes_renewed", user))
    return _new_recovery_codes(user)


def _new_recovery_codes(user: User) -> list[str]:
    StaticDevice.objects.filter(user=user).delete()
    device = StaticDevice.objects.create(user=user, name="recovery")
    codes = [
        "-".join("".join(secrets.choice(_ALPHABET) for _ in range(4)) for _ in range(4)) for _ in range(RECOVERY_CODES)
    ]
    StaticToken.objects.bulk_create(StaticToken(device=device, token=_digest(each)) for each in codes)
    return codes


def recovery_codes_left(user: User) -> int:
    return int(StaticToken.objects.filter(device__user=user).count())


@transaction.atomic
def turn_off(*, user: User) -> User:
    if settings.REQUIRE_SECOND_FACTOR:
        raise Conflict("second_factor_required", Phrase("This registry requires a second factor."))
    return remove(credentials.locked(user), Event("user.second_factor_removed", user))


@transaction.atomic
def reset(*, by: User, user_id: UUID, reason: str) -> User:
    """For a colleague who has lost both phone and codes, and who sets up another at the next sign-in."""
    user = team.managed_by(by, user_id)
    if user == by:
        raise Conflict("own_access", Phrase("Change your own second factor on your account page."))
    return remove(user, Event(RESET, by, inputs.reason(reason)))


def remove(user: User, event: Event) -> User:
    """Also ends the locked user's sessions, and its tie to an identity at the single sign-on provider."""
    for model in (TOTPDevice, StaticDevice):
        model.objects.filter(user=user).delete()
    return journal.change(user, event, second_factor_since=None, sso_identity="", signed_out_at=timezone.now())
