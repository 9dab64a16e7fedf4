from datetime import time, timedelta
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from phrases import Problem
from pricing.feeds import FEEDS
from registry import background, locks
from registry.market import syncing
from registry.market.models import Outcome, Result, Sync
from registry.market.queries import syncs_daily

#: By then yesterday's DI and Selic are out, and so is a price index on its day.
DAILY_AT = time(10)
RETRY_AFTER = timedelta(hours=2)


def run(sync_id: UUID) -> None:
    def fetch(sync: Sync) -> None:
        syncing.finish(sync, list(syncing.fetch_all()))

    def fail(sync: Sync, problem: Problem) -> None:
        syncing.finish(sync, [Outcome(name, Result.FAILED, problem.message) for name in FEEDS])

    background.advance(Sync.objects.filter(finished_at=None), sync_id, fetch, fail)


def sweep() -> None:
    """Resumes a sync that was cut short, and starts the day's if the operator has switched that on."""
    background.resume(Sync.objects.filter(finished_at=None), syncing.JOB)
    with transaction.atomic():
        locks.hold("sync of rates")
        if syncs_daily() and not syncing.is_demo() and _is_due():
            syncing.begin(None)


def _is_due() -> bool:
    now = timezone.localtime()
    hour = now.combine(now.date(), DAILY_AT, now.tzinfo)
    last = Sync.objects.filter(asked_at__gte=hour).order_by("-asked_at").first()
    return now >= hour and (not last or (last.status == "failed" and now - last.asked_at >= RETRY_AFTER))
