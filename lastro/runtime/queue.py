"""How one cluster takes jobs from the table that all clusters share."""

import logging
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django_q.brokers.orm import ORM
from django_q.signing import BadSignature, SignedPackage

from lastro import jobs
from lastro.jobs import Lane
from registry.background import MAX_ATTEMPTS
from registry.parts.services import HELP

logger = logging.getLogger(__name__)

#: A job is its cluster's only while the cluster keeps saying so. After this much silence, any other takes it.
LEASE = timedelta(seconds=15)
PROBE_SECONDS = 3
_POLL_SECONDS = 0.2
_BACKLOG_SECONDS = 1

#: The id of a row, or None for a job that has none, and the signed job.
Delivery = tuple[int | None, str]


class Queue(ORM):
    """Takes a job only when its lane has room, so long work never fills the pool, and no job waits inside a cluster."""

    def __init__(self, room: Mapping[Lane, int]) -> None:
        super().__init__()
        self.room = room
        self._running: dict[int, object] = {}
        self._waiting: dict[int, dict[str, Any]] = {}
        self._next_probe = self._next_look = 0.0

    @property
    def rows(self) -> QuerySet[Any]:
        rows: QuerySet[Any] = self.get_connection().filter(key=self.list_key)
        return rows

    def dequeue(self) -> list[Delivery]:
        self._forget_finished()
        if time.monotonic() >= self._next_look:
            self._next_look = time.monotonic() + _BACKLOG_SECONDS
            jobs.follow_the_journal([*self._running.values(), *(task["func"] for task in self._waiting.values())])
        deliveries = [*self._keep_alive(), *self._take()]
        if not deliveries:
            time.sleep(_POLL_SECONDS / 2 if self._running else _POLL_SECONDS)
        return deliveries

    def give_back(self, pk: int) -> None:
        """For a job whose worker died. It gets a new row, by which the process that takes jobs sees its place free."""
        if row := self.rows.filter(pk=pk).first():
            # PostgreSQL needs a moment to notice the death, and to drop the worker's locks.
            self.rows.create(key=row.key, payload=row.payload, lock=timezone.now() + timedelta(seconds=1))
            row.delete()

    def _forget_finished(self) -> None:
        left = self.rows.filter(pk__in=self._running).values_list("pk", flat=True)
        self._running = {pk: self._running[pk] for pk in left}

    def _keep_alive(self) -> Iterator[Delivery]:
        """Renews the leases, and sends a heartbeat down the whole way that a job goes."""
        if time.monotonic() >= self._next_probe:
            self._next_probe = time.monotonic() + PROBE_SECONDS
            self.rows.filter(pk__in=self._running).update(lock=timezone.now() + LEASE)
            probe = {"id": "probe", "name": "probe", "func": jobs.BEAT, "args": (), "kwargs": {}, "save": False}
            yield None, SignedPackage.dumps(probe | {"started": timezone.now()})

    def _take(self) -> Iterator[Delivery]:
        free = self.rows.filter(lock__lte=timezone.now()).exclude(pk__in=self._running)
        self._read(free)
        busy = Counter(map(jobs.lane_of, self._running.values()))
        # Help for a large job goes last, so that a small one does not queue behind it.
        for pk, task in sorted(self._waiting.items(), key=lambda row: (row[1]["func"] == HELP, row[0])):
            lane = jobs.lane_of(task["func"])
            if busy[lane] >= self.room[lane] or pk not in self._waiting:
                continue
            deliveries = self._waiting.pop(pk).get("deliveries", 0) + 1
            payload = SignedPackage.dumps(task | {"deliveries": deliveries})
            if not free.filter(pk=pk).update(lock=timezone.now() + LEASE, payload=payload):
                continue
            if deliveries > MAX_ATTEMPTS:
                logger.error("Dropped the job %s, which kept being interrupted. Its sweep takes over.", task["func"])
                self.delete(pk)
                continue
            self._drop_twins(task, free)
            self._running[pk] = task["func"]
            busy[lane] += 1
            yield pk, payload

    def _read(self, free: QuerySet[Any]) -> None:
        """Unpacks each waiting job once, however long it waits."""
        ids = set(free.values_list("pk", flat=True))
        self._waiting = {pk: task for pk, task in self._waiting.items() if pk in ids}
        for pk, payload in free.filter(pk__in=ids - self._waiting.keys()).values_list("pk", "payload"):
            try:
                self._waiting[pk] = SignedPackage.loads(payload)
            except BadSignature:
                logger.error("Dropped a job that was signed with another secret key. All processes need the same.")
                self.delete(pk)

    def _drop_twins(self, task: dict[str, Any], free: QuerySet[Any]) -> None:
        """A sweep that is about to start will find all that the same sweep was queued for before now."""
        if task["func"] in jobs.MINUTES:
            call = (task["func"], task["args"], task["kwargs"])
            twins = [pk for pk, each in self._waiting.items() if (each["func"], each["args"], each["kwargs"]) == call]
            free.filter(pk__in=twins).delete()
            for pk in twins:
                del self._waiting[pk]
