import time
from datetime import timedelta

from django.utils import timezone
from django_q.tasks import async_task

from registry import locks
from registry.webhooks import events, sending
from registry.webhooks.models import Backlog, Delivery, Webhook

#: How long deliveries, and their attempts, are kept.
RETENTION = timedelta(days=90)

_CHUNK = 5000


def sweep() -> None:
    """Works in short turns, and goes to the back of the queue between them."""
    ends = time.monotonic() + sending.TURN_SECONDS
    with locks.claim("webhook events") as claimed:
        while claimed and events.fan_out() and time.monotonic() < ends:
            pass
        if claimed:
            _forget_old()
    if sending.send_due() or (time.monotonic() >= ends and Backlog.objects.exists()):
        soon()


def soon() -> None:
    async_task("registry.webhooks.jobs.sweep", save=False)


def _forget_old() -> None:
    old = Delivery.objects.filter(created_at__lt=timezone.now() - RETENTION)
    old = old.exclude(status=Delivery.Status.PENDING, webhook__status=Webhook.Status.ACTIVE)
    Delivery.objects.filter(pk__in=old.values("pk")[:_CHUNK]).delete()
