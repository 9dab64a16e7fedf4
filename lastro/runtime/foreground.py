"""What the commands that run until they are stopped have in common."""

import os
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from tempfile import TemporaryDirectory

from lastro.runtime.supervisor import PATIENCE_SECONDS, Service, Supervisor
from phrases import Phrase, Problem

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
#: Twice the time between two signs of life.
_LEAST_PATIENCE_SECONDS = 6


@contextmanager
def until_stopped() -> Iterator[ExitStack]:
    for each in _STOP_SIGNALS:
        signal.signal(each, _interrupt)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        yield stack


def _interrupt(number: int, frame: object) -> None:
    # A second Ctrl-C must not cut the clean-up short.
    for each in _STOP_SIGNALS:
        signal.signal(each, signal.SIG_IGN)
    raise KeyboardInterrupt


def supervise(services: Sequence[Service], greeting: str) -> None:
    """Prints the greeting once all have answered, and never returns."""
    from django.db import connection

    connection.close()
    with TemporaryDirectory(prefix="lastro-metrics-") as counters, Supervisor(services, _patience()) as supervisor:
        # Through this folder, whichever process answers for the metrics adds up those of the others.
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = counters
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not supervisor.is_ready and time.monotonic() < deadline:
            supervisor.revive()
            time.sleep(0.05)
        if not supervisor.is_ready:
            print(Phrase("The workers have not answered yet."), file=sys.stderr)
        print(greeting, flush=True)
        while True:
            supervisor.revive()
            time.sleep(0.25)


def _patience() -> int:
    text = os.environ.get("LASTRO_PATIENCE") or str(PATIENCE_SECONDS)
    if not text.isdecimal() or int(text) < _LEAST_PATIENCE_SECONDS:
        message = Phrase("LASTRO_PATIENCE must be a number of seconds, from %(least)s.", least=_LEAST_PATIENCE_SECONDS)
        raise Problem("bad_patience", message)
    return int(text)
