"""Keeps services running: starts again what died or froze, and leaves nothing behind."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import psutil

from phrases import Problem

logger = logging.getLogger(__name__)

GRACE_SECONDS = 5
#: How long a service may give no sign of life, unless LASTRO_PATIENCE says otherwise. A start always gets this long.
PATIENCE_SECONDS = 60
#: A service that keeps wanting the processor may be only slow, and its time runs out this many times more slowly.
_TIMES_IF_BUSY = 10
_LONGEST_PAUSE_SECONDS = 10
#: Between two rounds. Any more, and it is the supervisor that was not listening.
_LONGEST_STEP_SECONDS = 3
_PR_SET_PDEATHSIG = 1


def end_with_parent(how: signal.Signals = signal.SIGTERM) -> None:
    """Even a parent that is killed outright must not leave a web server holding the port."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, how)


def is_at_work(pid: int) -> bool:
    """Whether this process or a child of it is computing, or waiting for a processor or a disk."""
    try:
        family = [parent := psutil.Process(pid), *parent.children()]
    except psutil.Error:
        return False
    for process in family:
        with suppress(psutil.Error):
            # Linux gives each thread a status of its own.
            threads = [psutil.Process(each.id) for each in process.threads()] if sys.platform == "linux" else [process]
            if any(each.status() in (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP) for each in threads):
                return True
    return False


class Service(ABC):
    name: str

    @abstractmethod
    def start(self) -> None: ...

    @abstractmethod
    def is_running(self) -> bool: ...

    @abstractmethod
    def has_answered(self) -> bool:
        """Whether it has given a sign of life since this was last asked."""

    @abstractmethod
    def is_busy(self) -> bool: ...

    @abstractmethod
    def ask_to_stop(self) -> bool:
        """Returns whether it is the supervisor's to stop."""

    @abstractmethod
    def kill(self) -> None: ...


class Child(Service):
    """A Python program, with all that it forks."""

    process: subprocess.Popen[bytes] | None = None

    def spawn(self, *arguments: str, descriptor: int) -> None:
        # A session of its own: Ctrl-C reaches only the supervisor, which then stops things in order.
        # -P keeps a folder named like one of our packages, in the current directory, from being imported.
        self.process = subprocess.Popen(
            [sys.executable, "-P", *arguments],
            stdin=subprocess.DEVNULL,
            pass_fds=[descriptor],
            start_new_session=True,
            preexec_fn=end_with_parent,
        )

    def is_running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def is_busy(self) -> bool:
        return self.process is not None and is_at_work(self.process.pid)

    def ask_to_stop(self) -> bool:
        if self.process:
            self.process.terminate()
        return True

    def kill(self) -> None:
        if self.process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process = None


@dataclass
class _Watch:
    service: Service
    #: While it is down, when to start it.
    start_at: float | None = 0
    #: The seconds of silence that it is still allowed.
    credit: float = 0
    #: Starts since it last answered. The pause before the next grows with them.
    starts: int = 0


class Supervisor:
    def __init__(self, services: Sequence[Service], patience: float = PATIENCE_SECONDS) -> None:
        self.patience = patience
        self._watches = [_Watch(each) for each in services]
        self._last_round = time.monotonic()

    def __enter__(self) -> Self:
        return self

    @property
    def is_ready(self) -> bool:
        return all(each.start_at is None and not each.starts for each in self._watches)

    def revive(self) -> None:
        """One round. Call it a few times a second."""
        now = time.monotonic()
        step, self._last_round = min(now - self._last_round, _LONGEST_STEP_SECONDS), now
        for watch in self._watches:
            if watch.start_at is None:
                self._check(watch, step)
            if watch.start_at is not None and watch.start_at <= time.monotonic():
                self._start(watch)

    def _check(self, watch: _Watch, step: float) -> None:
        if not watch.service.is_running():
            self._put_down(watch, "stopped")
        elif watch.service.has_answered():
            watch.credit, watch.starts = self.patience, 0
        else:
            # Looking at its processes has a cost, which a short silence does not call for.
            is_slow = watch.credit < self.patience / 2 and watch.service.is_busy()
            watch.credit -= step / _TIMES_IF_BUSY if is_slow else step
            if watch.credit < 0:
                self._put_down(watch, "froze")

    def _put_down(self, watch: _Watch, what_happened: str) -> None:
        logger.error("The %s %s; starting it again.", watch.service.name, what_happened)
        watch.service.kill()
        watch.start_at = time.monotonic() + min(watch.starts, _LONGEST_PAUSE_SECONDS)

    def _start(self, watch: _Watch) -> None:
        watch.starts += 1
        try:
            watch.service.start()
        except (Problem, OSError) as error:
            self._put_down(watch, f"did not start ({error})")
            return
        watch.start_at, watch.credit = None, max(self.patience, PATIENCE_SECONDS)

    def __exit__(self, *exception: object) -> None:
        stopping = [each.service for each in self._watches if each.service.ask_to_stop()]
        deadline = time.monotonic() + GRACE_SECONDS
        while time.monotonic() < deadline and any(each.is_running() for each in stopping):
            time.sleep(0.05)
        # A job cut short here rolls back, and is taken up again.
        for each in stopping:
            each.kill()
