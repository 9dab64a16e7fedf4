"""A django-q2 cluster that proves to its supervisor that jobs get through it, and ends when it cannot go on."""

import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import Any
from uuid import uuid4

from django.db import connection
from django.urls import reverse
from django.utils.module_loading import import_string
from django_q.cluster import Sentinel
from django_q.conf import Conf
from django_q.signals import post_execute, post_spawn, pre_execute

from lastro import jobs
from lastro.jobs import Lane
from lastro.runtime.queue import Queue
from lastro.runtime.supervisor import GRACE_SECONDS, end_with_parent

logger = logging.getLogger(__name__)

#: What django-q2 keeps in a worker's timer between jobs, and once the worker has retired.
_IDLE, _RETIRED = -1, -2
#: Any worker may get a long job, and Python seldom gives memory back. One that has grown past this retires.
_RETIRE_AT_KILOBYTES = 400_000


class Cluster(Sentinel):
    def __init__(self, pulse: int, long_jobs: int) -> None:
        room = {Lane.DEADLINES: 1, Lane.SHORT: 2, Lane.DAILY: 1, Lane.LONG: long_jobs}
        super().__init__(threading.Event(), threading.Event(), uuid4(), Queue(room), start=False)
        # One more, for the heartbeat.
        self.pool_size = sum(room.values()) + 1
        self._pulse = pulse
        self._answered = multiprocessing.RawValue("b")
        self._job_of: dict[BaseProcess, Any] = {}
        post_spawn.connect(self._name_connection)
        pre_execute.connect(self._note_job)
        post_execute.connect(self._note_answer)

    def status(self) -> Any:
        """Asked once in each turn of the guard's loop. So a pulse vouches for the guard and for a job's whole way."""
        if self._answered.value:
            self._answered.value = False
            with suppress(BlockingIOError):
                os.write(self._pulse, b".")
        return super().status()

    def spawn_process(self, target: Callable[..., None], *args: Any) -> BaseProcess:
        self._job = multiprocessing.RawValue("q")
        process: BaseProcess = super().spawn_process(target, *args)
        self._job_of[process] = self._job
        return process

    def reincarnate(self, process: Any) -> None:
        """Only a worker that retired or was at a job is replaced. Any other process may have died holding a queue."""
        if process not in self.pool or process.timer.value == _IDLE:
            logger.error("Process %s of the job cluster died.", process.pid)
            _end_all()
        job = self._job_of.pop(process).value
        if process.timer.value != _RETIRED:
            # One that ran out of time may heed no gentler signal, and it holds its job's locks.
            process.kill()
            self.broker.give_back(job)
        super().reincarnate(process)

    def _name_connection(self, **signal: Any) -> None:
        """So that pg_stat_activity says which process holds a lock."""
        connection.settings_dict["OPTIONS"]["application_name"] = f"lastro worker {os.getpid()}"

    def _note_job(self, task: dict[str, Any], **signal: Any) -> None:
        self._job.value = task["ack_id"] or 0

    def _note_answer(self, task: dict[str, Any], **signal: Any) -> None:
        if task["func"] == jobs.BEAT and task["success"]:
            self._answered.value = True


def _end_all(*signal_and_frame: object) -> None:
    """The supervisor made this process the leader of its own group."""
    os.killpg(os.getpid(), signal.SIGKILL)


def _as_a_member() -> None:
    for each in (signal.SIGTERM, signal.SIGALRM):
        signal.signal(each, signal.SIG_DFL)
    end_with_parent(signal.SIGKILL)


def run(pulse: int, long_jobs: int) -> None:
    if sys.platform == "linux":
        Conf.MAX_RSS = _RETIRE_AT_KILOBYTES
    # Before forking, so that the workers share the code and none loads it during its first job.
    for job in jobs.MINUTES:
        import_string(job)
    # Notifications have addresses in them, and the first address loads every view.
    reverse("home")
    gc.freeze()
    jobs.catch_up()
    cluster = Cluster(pulse, long_jobs)

    def stop(*signal_and_frame: object) -> None:
        signal.alarm(GRACE_SECONDS)
        cluster.stop_event.set()

    signal.signal(signal.SIGALRM, _end_all)
    signal.signal(signal.SIGTERM, stop)
    os.register_at_fork(after_in_child=_as_a_member)
    cluster.start()
