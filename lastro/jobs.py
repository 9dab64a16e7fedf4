"""The sweeps. Each finds what is due by a column, so it can run late, twice, or on two machines."""

from collections.abc import Collection
from datetime import timedelta
from enum import Enum, auto
from typing import Any

from django.apps import apps
from django.db import connection
from django.utils import timezone
from django_q.models import Schedule
from django_q.tasks import async_task

from lastro.models import Heartbeat

BEAT = "lastro.jobs.beat"
DEADLINES = (
    "registry.requests.services.deadlines.authorize_lapsed",
    "registry.requests.services.deadlines.remind",
    "registry.assets.services.mark_matured",
    "registry.disputes.jobs.sweep",
)
EVERY_MINUTE = (
    BEAT,
    *DEADLINES,
    "registry.notifications.services.dispatch",
    "registry.imports.jobs.resume",
    "registry.requests.services.storing.resume",
    "registry.webhooks.jobs.sweep",
    "reconciliation.jobs.resume",
    "registry.dashboard.counters.merge",
)
#: These find work once a day, or after an upload of rates.
EVERY_QUARTER_HOUR = (
    "lastro.access.sessions.forget_expired",
    "registry.kit.kept_files.forget_old",
    "reconciliation.services.periods.control",
    "registry.billing.jobs.sweep",
    "registry.market.jobs.sweep",
    "registry.valuations.services.store_daily_totals",
)
MINUTES = dict.fromkeys(EVERY_MINUTE, 1) | dict.fromkeys(EVERY_QUARTER_HOUR, 15)
#: These sweeps do not wait for their minute while their table has a row.
BACKLOGS = {
    "registry.notifications.services.dispatch": "notifications.Backlog",
    "registry.webhooks.jobs.sweep": "webhooks.Backlog",
}
SILENCE_ALLOWED = timedelta(minutes=3)
_BEAT = """
INSERT INTO lastro_heartbeat (id, beaten_at) VALUES (1, %s)
ON CONFLICT (id) DO UPDATE SET beaten_at = excluded.beaten_at
"""


class Lane(Enum):
    """Each has workers of its own in every cluster, so nothing in one holds up another."""

    DEADLINES = auto()
    SHORT = auto()
    DAILY = auto()
    LONG = auto()


def lane_of(job: object) -> Lane:
    """What is not a sweep is taken to be long."""
    lanes = ((DEADLINES, Lane.DEADLINES), (EVERY_MINUTE, Lane.SHORT), (EVERY_QUARTER_HOUR, Lane.DAILY))
    return next((lane for sweeps, lane in lanes if job in sweeps), Lane.LONG)


def beat() -> None:
    # One statement: a worker that froze inside a transaction would keep this row from every other cluster.
    with connection.cursor() as cursor:
        cursor.execute(_BEAT, [timezone.now()])


def workers_are_alive() -> bool:
    return Heartbeat.objects.filter(beaten_at__gte=timezone.now() - SILENCE_ALLOWED).exists()


def install_schedules(**signal: Any) -> None:
    # After migrating to an earlier state, the table may not be there.
    if "apps" in signal and "django_q" not in signal["apps"].app_configs:
        return
    for job, minutes in MINUTES.items():
        Schedule.objects.update_or_create(
            name=job, defaults={"func": job, "schedule_type": Schedule.MINUTES, "minutes": minutes}
        )


def follow_the_journal(busy: Collection[object] = ()) -> None:
    """Queue each sweep that has entries to read, unless it is among those that are waiting or running."""
    for job, backlog in BACKLOGS.items():
        if job not in busy and apps.get_model(backlog).objects.exists():
            async_task(job, save=False)


def catch_up() -> None:
    """When a cluster starts: sweep now, not at the first tick."""
    for job in MINUTES:
        async_task(job)
