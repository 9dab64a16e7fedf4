"""Limits on guessing. An attempt is counted before it is judged, so sending many at once gains nothing."""

import math
from collections.abc import Mapping
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from phrases import Phrase
from registry import locks
from registry.errors import TooManyCalls
from registry.participants.models import Attempt

WINDOW = timedelta(minutes=15)


def _key(name: str) -> str:
    return salted_hmac("attempt", name.casefold(), algorithm="sha256").hexdigest()


@transaction.atomic
def admit(limits: Mapping[str, int]) -> list[Attempt]:
    """Counts one attempt under each name, unless a name has had its limit within the window."""
    locks.hold("attempts")
    now = timezone.now()
    Attempt.objects.filter(made_at__lte=now - WINDOW).delete()
    for name, limit in limits.items():
        times = Attempt.objects.filter(key=_key(name)).order_by("-made_at").values_list("made_at", flat=True)
        for oldest in times[limit - 1 : limit]:
            minutes = math.ceil((oldest + WINDOW - now) / timedelta(minutes=1))
            message = Phrase("Too many attempts. Try again in %(minutes)s min.", minutes=minutes)
            raise TooManyCalls("too_many_attempts", message)
    return Attempt.objects.bulk_create(Attempt(key=_key(name), made_at=now) for name in limits)


def forgive(attempts: list[Attempt]) -> None:
    """For one that proved right. It also clears what was counted under the first name, and only under that."""
    Attempt.objects.filter(key=attempts[0].key).delete()
    Attempt.objects.filter(pk__in=[each.pk for each in attempts]).delete()
