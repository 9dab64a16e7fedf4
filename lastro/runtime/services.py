"""What the supervisor keeps running, and the sign of life of each."""

import os
import socket
import time
from contextlib import suppress

from psycopg import pq

from lastro.runtime.home import Home
from lastro.runtime.postgres import Server
from lastro.runtime.supervisor import Child, Service, is_at_work

_ASK_EVERY_SECONDS = 2
#: A call sent just as the server closes an idle connection is reset. Proxies commonly let go of theirs within a minute.
_KEEP_ALIVE_SECONDS = 75
#: A static file needs a free thread of the web server, and nothing of the database.
_QUESTION = b"HEAD /static/mark.svg HTTP/1.0\r\nHost: localhost\r\n\r\n"


class WebServer(Child):
    """The supervisor holds the port, so a call made during a restart waits, and is not refused."""

    name = "web server"

    def __init__(self, listener: socket.socket, processes: int) -> None:
        self.listener, self.processes = listener, processes
        self._call: socket.socket | None = None
        self._next_call = 0.0

    def start(self) -> None:
        self.spawn(
            *("-m", "gunicorn", "lastro.wsgi", f"--bind=fd://{self.listener.fileno()}", "--preload"),
            *("--no-control-socket", f"--workers={self.processes}", "--threads=4", "--graceful-timeout=4"),
            # By default, gunicorn would kill a process that is only slow.
            *("--timeout=600", f"--keep-alive={_KEEP_ALIVE_SECONDS}", "--log-level=warning"),
            descriptor=self.listener.fileno(),
        )

    def has_answered(self) -> bool:
        """Never waits: a busy server has until the supervisor's patience ends to answer."""
        try:
            if self._call:
                answered = bool(self._call.recv(4096))
                self._hang_up()
                return answered
            if time.monotonic() >= self._next_call:
                self._ask()
        except BlockingIOError:
            pass
        except OSError:
            self._hang_up()
        return False

    def _ask(self) -> None:
        self._next_call = time.monotonic() + _ASK_EVERY_SECONDS
        host, port = self.listener.getsockname()[:2]
        self._call = socket.create_connection(({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port), 1)
        self._call.sendall(_QUESTION)
        self._call.setblocking(False)

    def _hang_up(self) -> None:
        if self._call:
            self._call.close()
            self._call = None


class JobCluster(Child):
    """It writes to a pipe whenever a heartbeat has gone all the way through it."""

    name = "job cluster"

    def __init__(self, long_jobs: int) -> None:
        self.long_jobs = long_jobs
        self._ear, self._pulse = os.pipe()
        for end in (self._ear, self._pulse):
            os.set_blocking(end, False)

    def start(self) -> None:
        # Whatever is in the pipe is its predecessor's.
        self.has_answered()
        self.spawn("-m", "lastro.runtime.worker", str(self._pulse), str(self.long_jobs), descriptor=self._pulse)

    def has_answered(self) -> bool:
        with suppress(BlockingIOError):
            return bool(os.read(self._ear, 2**16))
        return False


class Database(Service):
    """The embedded PostgreSQL."""

    name = "database"

    def __init__(self, home: Home, cluster: JobCluster | None) -> None:
        self.server, self.cluster = Server(home), cluster
        self._next_call = 0.0

    def start(self) -> None:
        self.server.revive()

    def is_running(self) -> bool:
        return self.server.process() is not None

    def has_answered(self) -> bool:
        """A refusal, as during recovery from a crash, is an answer too."""
        if time.monotonic() < self._next_call:
            return False
        answer = pq.PGconn.ping(f"{os.environ['DATABASE_URL']}?connect_timeout=2".encode())
        self._next_call = time.monotonic() + _ASK_EVERY_SECONDS
        return answer in (pq.Ping.OK, pq.Ping.REJECT)

    def is_busy(self) -> bool:
        process = self.server.process()
        return process is not None and is_at_work(process.pid)

    def ask_to_stop(self) -> bool:
        """Other commands may be using it. The last of them stops it."""
        return False

    def kill(self) -> None:
        self.server.kill()
        # Its jobs have just failed, and a new cluster begins by sweeping for them.
        if self.cluster:
            self.cluster.kill()
