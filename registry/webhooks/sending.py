"""Sends what is due, at least once. Threads wait on the receivers, and only the job's own thread uses the database."""

import logging
import random
import time
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import datetime, timedelta
from email.utils import parsedate_to_datetime
from http import HTTPStatus

from django.db import transaction
from django.db.models import OuterRef, Subquery
from django.utils import timezone

from phrases import Phrase, Problem
from registry import locks
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import Participant
from registry.webhooks import guard, signing, transport
from registry.webhooks.models import Action, Allowance, Attempt, Delivery, Webhook

#: The wait after each failure: ten attempts in all, over a little more than three days.
BACKOFF = [timedelta(minutes=each) for each in (1, 5, 30, 120, 300, 600, 840, 1200, 1440)]
#: A webhook that has done nothing but fail for this long is disabled.
PATIENCE = timedelta(days=3)
SHORTEST_REST, LONGEST_REST = timedelta(minutes=1), timedelta(hours=1)
RECEIVERS_AT_ONCE = 16
TURN_SECONDS = 30

_OVERLOADED = (429, 502, 503, 504)

logger = logging.getLogger(__name__)

Outcome = tuple[Attempt, str]


def send_due() -> bool:
    """Returns whether its turn ran out. One worker sends at a time, so slow receivers never occupy a second."""
    ends = time.monotonic() + TURN_SECONDS
    flying: dict[Future[Outcome], Delivery] = {}
    with locks.claim("webhook deliveries") as claimed, ThreadPoolExecutor(RECEIVERS_AT_ONCE) as pool:
        while claimed:
            if time.monotonic() < ends:
                for delivery in _next_besides(list(flying.values())):
                    allowances = list(Allowance.objects.in_force().filter(participant=delivery.webhook.participant_id))
                    flying[pool.submit(_attempt, delivery, allowances)] = delivery
            if not flying:
                break
            for future in wait(flying, timeout=1, return_when=FIRST_COMPLETED).done:
                _record(flying.pop(future), *future.result())
    return time.monotonic() >= ends


def _next_besides(flying: list[Delivery]) -> list[Delivery]:
    """The oldest that is due of each webhook that is free. Those that work come before those that fail."""
    now = timezone.now()
    due = Delivery.objects.filter(webhook=OuterRef("pk"), status=Delivery.Status.PENDING, due_at__lte=now)
    heads = (
        Webhook.objects.filter(status=Webhook.Status.ACTIVE, participant__status__in=Participant.WITH_ACCESS)
        .exclude(pk__in=[each.webhook_id for each in flying])
        .exclude(rests_until__gt=now)
        .values(head=Subquery(due.order_by("due_at", "entry_id").values("pk")[:1]))
    )
    found = Delivery.objects.filter(pk__in=heads).select_related("webhook")
    return list(found.order_by("-webhook__failing_since", "due_at")[: RECEIVERS_AT_ONCE - len(flying)])


def _attempt(delivery: Delivery, allowances: list[Allowance]) -> Outcome:
    webhook, body, start = delivery.webhook, delivery.body.encode(), time.monotonic()
    attempt, retry_after = Attempt(delivery=delivery, at=timezone.now()), ""
    try:
        headers = signing.headers(webhook.sealed_secrets, delivery.message_id, int(attempt.at.timestamp()), body)
        attempt.http_status, retry_after = transport.post(guard.check(webhook.url, allowances), headers, body)
    except Problem as problem:
        attempt.error = problem.errors.get("url", problem.message).to_json()
    except Exception:
        # One webhook must not stop everyone's.
        logger.exception("Could not send %s", delivery)
        attempt.error = Phrase("The registry failed while sending.").to_json()
    attempt.milliseconds = round((time.monotonic() - start) * 1000)
    return attempt, retry_after


@transaction.atomic
def _record(delivery: Delivery, attempt: Attempt, retry_after: str) -> None:
    webhook, now = Webhook.objects.select_for_update(no_key=True).get(pk=delivery.webhook_id), timezone.now()
    this = Delivery.objects.filter(pk=delivery.pk)
    attempt.save()
    if attempt.succeeded:
        this.update(status=Delivery.Status.DELIVERED, due_at=None)
        Webhook.objects.filter(pk=webhook.pk).exclude(failing_since=None).update(failing_since=None)
        return
    if webhook.url != delivery.webhook.url or webhook.status == Webhook.Status.REMOVED:
        # It changed meanwhile, and this failure says nothing of the new address.
        return
    is_gone = attempt.http_status == HTTPStatus.GONE
    if is_gone or delivery.failures >= len(BACKOFF):
        this.update(status=Delivery.Status.FAILED, due_at=None, failures=delivery.failures + 1)
    else:
        this.update(due_at=now + BACKOFF[delivery.failures] * random.uniform(1, 1.1), failures=delivery.failures + 1)
    webhook.failing_since = webhook.failing_since or now
    # Any other answer may be about this one event, which must not keep the next ones waiting.
    if attempt.http_status is None or attempt.http_status in _OVERLOADED:
        webhook.rests_until = now + rest_asked(retry_after, now)
    webhook.save(update_fields=["failing_since", "rests_until"])
    if webhook.status == Webhook.Status.ACTIVE and (is_gone or now - webhook.failing_since >= PATIENCE):
        journal.change(webhook, Event(Action.DISABLED, None, str(attempt)), status=Webhook.Status.DISABLED)


def rest_asked(retry_after: str, now: datetime) -> timedelta:
    """`Retry-After` is a number of seconds, or a date."""
    asked = SHORTEST_REST
    with suppress(ValueError, TypeError, OverflowError):
        is_number = retry_after.isdecimal()
        asked = timedelta(seconds=int(retry_after)) if is_number else parsedate_to_datetime(retry_after) - now
    return min(max(asked, SHORTEST_REST), LONGEST_REST)
