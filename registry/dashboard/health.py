"""Whether the service is well. Everyone is told that; only the operator's people see the jobs themselves."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import Case, TextChoices, Value, When
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_q.models import OrmQ, Task

from registry.market.queries import Standing, stale_series
from registry.participants.models import Scoped

#: The same that `/healthz` allows, as a test holds.
SILENCE_ALLOWED = timedelta(minutes=3)


class Health(NamedTuple):
    #: When a worker last took the job that does nothing but say so.
    heartbeat: datetime | None
    stale_series: list[Standing]

    @property
    def workers_alive(self) -> bool:
        return self.heartbeat is not None and self.heartbeat >= timezone.now() - SILENCE_ALLOWED


def check() -> Health:
    # By name, because the package that owns it stands above the registry.
    heartbeat = apps.get_model("lastro", "Heartbeat").objects.values_list("beaten_at", flat=True).first()
    return Health(heartbeat, stale_series(timezone.localdate()))


class State(TextChoices):
    WAITING = "waiting", _("In the queue")
    RUNNING = "running", _("With a worker")


def state() -> Case:
    """A worker that takes a job sets its lock to the time at which another may take it."""
    return Case(When(lock__gt=timezone.now(), then=Value(State.RUNNING)), default=Value(State.WAITING))


def queued_jobs() -> Scoped[Any]:
    return Scoped(OrmQ)


def failed_jobs() -> Scoped[Any]:
    return Scoped(Task).filter(success=False)
