"""Prometheus metrics. The registry's state is read from the database at each scrape; answers are counted by machine."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Iterator
from datetime import datetime
from functools import cache

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.db.models import Max, Min, Sum
from django.db.models.functions import Greatest
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe
from django_q.models import OrmQ
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Histogram, generate_latest, values
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from lastro.jobs import workers_are_alive
from lastro.models import Heartbeat
from registry.errors import NotFound
from registry.notifications.models import Backlog, Letter
from registry.participants.models import Token
from registry.requests.models import Request

_FOLDER = "PROMETHEUS_MULTIPROC_DIR"


@cache
def answers() -> Histogram:
    """First called before the web server forks, so that its processes share one scratch folder."""
    if _FOLDER not in os.environ:
        os.environ[_FOLDER] = tempfile.mkdtemp(prefix="lastro-metrics-")
        atexit.register(_clear_away, os.environ[_FOLDER], os.getpid())
    values.ValueClass = values.MultiProcessValue()  # type: ignore[no-untyped-call]
    about, buckets = "Time taken to answer.", (0.025, 0.1, 0.25, 1, 2.5, 10)
    return Histogram("lastro_answer_seconds", about, ["method", "route", "status"], buckets=buckets, registry=None)


def _clear_away(folder: str, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def _state() -> Iterator[tuple[str, str, float]]:
    now = timezone.now()

    def age(moment: datetime | None) -> float:
        return max((now - moment).total_seconds(), 0) if moment else 0

    pending, unsent = Request.objects.pending(), Letter.objects.exclude(due_at=None)
    yield "workers_up", "Whether a worker has lately taken a job.", workers_are_alive()
    if beat := Heartbeat.objects.aggregate(last=Max("beaten_at"))["last"]:
        yield "heartbeat_age_seconds", "Since a worker last proved that it is alive.", age(beat)
    yield "jobs_queued", "Jobs that wait or run.", OrmQ.objects.count()
    yield "requests_pending", "Requests that await a decision.", pending.count()
    earliest = pending.aggregate(first=Min("deadline"))["first"]
    yield "lapse_delay_seconds", "Since the oldest deadline that has passed and is not yet recorded.", age(earliest)
    unread = Backlog.objects.aggregate(count=Sum(Greatest("entry_ids__len", 1), default=0))["count"]
    yield "notifications_backlog", "Journal entries not yet read for notifications.", unread
    yield "letters_unsent", "Emails that wait for the mail server.", unsent.count()
    yield "letters_failing", "Of those, the ones already tried.", unsent.exclude(error="").count()
    expiring = Token.objects.in_force().filter(expires_at__lte=now + Token.NOTICE).exclude(last_used_at=None)
    yield "tokens_expiring", "Tokens that have been used, and end within two weeks.", expiring.count()


class State(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            state = list(_state())
        except Error:
            state = []
        for name, about, value in [("database_up", "Whether the database answers.", bool(state)), *state]:
            yield GaugeMetricFamily(f"lastro_{name}", about, value)


@login_not_required
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    """Its token is a setting, so that it can be checked while the database is down."""
    if not settings.METRICS_TOKEN:
        raise NotFound
    if not constant_time_compare(request.headers.get("Authorization", ""), f"Bearer {settings.METRICS_TOKEN}"):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    registry = CollectorRegistry()
    registry.register(State())
    MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    return HttpResponse(generate_latest(registry), CONTENT_TYPE_LATEST)
