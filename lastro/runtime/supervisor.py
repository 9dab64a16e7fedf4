"""Keeps the web server and the workers running, and leaves nothing behind."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

logger = logging.getLogger(__name__)

_GRACE_SECONDS = 5
_RESTART_PAUSE_SECONDS = 2
_PR_SET_PDEATHSIG = 1


def _stop_with_parent() -> None:
    """Even a supervisor that is killed outright must not leave a web server holding the port."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


@dataclass
class Child:
    name: str
    #: For the Python interpreter.
    arguments: Sequence[str]
    descriptors: Sequence[int] = ()
    process: subprocess.Popen[bytes] | None = field(default=None, init=False)

    def start(self) -> None:
        # A session of its own: Ctrl-C reaches only the supervisor, which then stops things in order.
        # -P keeps a folder named like one of our packages, in the current directory, from being imported.
        self.process = subprocess.Popen(
            [sys.executable, "-P", *self.arguments],
            stdin=subprocess.DEVNULL,
            pass_fds=self.descriptors,
            start_new_session=True,
            preexec_fn=_stop_with_parent,
        )

    @property
    def is_running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def kill_group(self) -> None:
        if self.process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()


class Supervisor:
    def __init__(self, children: Sequence[Child]) -> None:
        self.children = children

    def __enter__(self) -> "Supervisor":
        for child in self.children:
            child.start()
        return self

    def revive(self) -> None:
        for child in self.children:
            if not child.is_running:
                logger.error("The %s stopped; starting it again.", child.name)
                child.kill_group()
                time.sleep(_RESTART_PAUSE_SECONDS)
                child.start()

    def __exit__(self, *exception: object) -> None:
        for child in self.children:
            if child.process:
                child.process.terminate()
        deadline = time.monotonic() + _GRACE_SECONDS
        while time.monotonic() < deadline and any(child.is_running for child in self.children):
            time.sleep(0.05)
        # A job cut short here rolls back, and a sweep takes it up at the next start.
        for child in self.children:
            child.kill_group()
