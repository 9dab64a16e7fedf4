"""The embedded PostgreSQL: no TCP, a socket in a private folder, and fsync on.

Several commands can use it at once. The first starts it and the last to leave stops it, so a server that a killed
process left behind is simply adopted by the next.
"""

import fcntl
import os
import pwd
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import psutil

from lastro.runtime.binaries import binaries
from lastro.runtime.home import Home, is_root, locked
from phrases import Phrase, Problem

_SETTINGS = (
    "--listen_addresses=",
    # The detail of an error, and its statement, could put a CPF in the log.
    *("--log_error_verbosity=terse", "--log_min_error_statement=panic"),
    # Otherwise the query of a killed worker runs to its end, and keeps the job's locks until then.
    "--client_connection_check_interval=1s",
    # Compiling a query takes longer than a page may, and the default log forces checkpoints on a large import.
    *("--jit=off", "--max_wal_size=4GB", "--shared_buffers=256MB", "--work_mem=32MB", "--random_page_cost=1.1"),
)
#: Recovery after a crash can be slow.
_PATIENCE_SECONDS = 300


@contextmanager
def embedded_postgres(home: Home) -> Iterator[str]:
    """Yields the database's URL."""
    server = Server(home)
    with (home.path / "postgres.users").open("a") as users:
        with locked(home.path / "start.lock"):
            fcntl.flock(users, fcntl.LOCK_SH)
            server.start()
        try:
            yield server.url
        finally:
            with locked(home.path / "start.lock"), suppress(BlockingIOError):
                fcntl.flock(users, fcntl.LOCK_UN)
                fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
                server.stop()
                fcntl.flock(users, fcntl.LOCK_UN)


class Server:
    def __init__(self, home: Home) -> None:
        self.data = home.database
        self.log = home.path / "postgres.log"
        self._start_lock = home.path / "start.lock"
        self._socket_note = home.path / "postgres.socket"
        self._child: subprocess.Popen[bytes] | None = None

    @property
    def url(self) -> str:
        return f"postgresql://lastro@{quote(self._about()['socket'], safe='')}:5432/postgres"

    def process(self) -> psutil.Process | None:
        """The running server. Its pid file outlives a crash, and the number may by now be another program's."""
        with suppress(KeyError, ValueError, psutil.Error):
            process = psutil.Process(int(self._about()["pid"]))
            if process.name() == "postgres" and process.status() != psutil.STATUS_ZOMBIE:
                # As root, the server's folder may be unreadable to us in a container without CAP_SYS_PTRACE.
                with suppress(psutil.AccessDenied):
                    return process if self.data.samefile(process.cwd()) else None
                return process
        return None

    def start(self) -> None:
        if self._child and self._child.poll() is not None:
            self._child = None
        if (leftover := self.process()) and self._about().get("status") == "stopping":
            self._wait_for_exit(leftover)
        if not self.process():
            self._forget_crashed_server()
            if not self.data.exists():
                self._initialise()
            socket = self._socket_folder()
            self._child = self._run("postgres", self.data, "-k", str(socket), "-p", "5432", *_SETTINGS)
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self._about().get("status") != "ready":
            if time.monotonic() > deadline or (self._child and self._child.poll() is not None):
                raise self._failure()
            time.sleep(0.02)

    def revive(self) -> None:
        """For a command that is already using it."""
        with locked(self._start_lock):
            self.start()

    def kill(self) -> None:
        """For a server that no longer heeds a signal. Its log of writes has all that was committed."""
        if process := self.process():
            for each in (*process.children(), process):
                with suppress(psutil.NoSuchProcess):
                    each.kill()
            self._wait_for_exit(process)

    def stop(self) -> None:
        if process := self.process():
            process.send_signal(signal.SIGINT)
            self._wait_for_exit(process)
        if self._child:
            self._child.poll()
        if socket := self._noted_socket_folder():
            with suppress(OSError):
                _empty(socket)
                socket.rmdir()
        self._socket_note.unlink(missing_ok=True)

    @property
    def _socket_prefix(self) -> str:
        # A copy of the home must not take the original's folder for its own.
        return f"lastro-{zlib.crc32(bytes(self.data)):08x}-"

    def _noted_socket_folder(self) -> Path | None:
        with suppress(FileNotFoundError):
            folder = Path(self._socket_note.read_text())
            # After a reboot, anyone could have made one of that name.
            about = folder.lstat()
            is_private = (about.st_uid, about.st_mode) == (self.data.stat().st_uid, stat.S_IFDIR | 0o700)
            return folder if is_private and folder.name.startswith(self._socket_prefix) else None
        return None

    def _socket_folder(self) -> Path:
        """The same as before a crash, since the running processes know no other."""
        if folder := self._noted_socket_folder():
            _empty(folder)
            return folder
        # A socket's path has room for about a hundred bytes, which a home or TMPDIR could exceed.
        folder = Path(tempfile.mkdtemp(prefix=self._socket_prefix, dir="/tmp"))
        _hand_over(folder)
        self._socket_note.write_text(str(folder))
        return folder

    def _wait_for_exit(self, process: psutil.Process) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        with suppress(psutil.NoSuchProcess):
            while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                time.sleep(0.02)

    def _about(self) -> dict[str, str]:
        names = ("pid", "data", "started", "port", "socket", "address", "memory", "status")
        try:
            lines = (self.data / "postmaster.pid").read_text().splitlines()
        except FileNotFoundError:
            return {}
        return dict(zip(names, map(str.strip, lines), strict=False))

    def _forget_crashed_server(self) -> None:
        # PostgreSQL still refuses to start if the old server's backends hold its shared memory.
        (self.data / "postmaster.pid").unlink(missing_ok=True)

    def _initialise(self) -> None:
        # Under another name, so that an interrupted first start leaves no half-made database.
        draft = self.data.with_suffix(".new")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700)
        _hand_over(draft)
        options = ("--username=lastro", "--auth=trust", "--encoding=UTF8", "--locale=C", "--locale-provider=builtin")
        if self._run("initdb", draft, *options, "--builtin-locale=C.UTF-8").wait():
            raise self._failure()
        draft.rename(self.data)

    def _run(self, program: str, data: Path, *arguments: str) -> subprocess.Popen[bytes]:
        options: dict[str, Any] = {"cwd": "/", "env": {"PATH": os.defpath}, "start_new_session": True}
        folder, path = os.open(data, os.O_RDONLY), str(data)
        if is_root():
            owner = data.stat()
            options |= {"user": owner.st_uid, "group": owner.st_gid, "extra_groups": []}
            if sys.platform == "linux":
                # Through an open descriptor, the server reaches its folder without any right to the ones above it.
                options["pass_fds"], path = [folder], f"/proc/self/fd/{folder}/."
        try:
            with self.log.open("ab") as log:
                command = [str(binaries() / program), "-D", path, *arguments]
                return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options)
        finally:
            os.close(folder)

    def _failure(self) -> Problem:
        tail = "\n".join(self.log.read_text(errors="replace").splitlines()[-5:])
        message = Phrase("PostgreSQL did not start. %(log)s ends with: %(tail)s", log=str(self.log), tail=f"\n{tail}")
        return Problem("postgres_failed", message)


def _empty(socket_folder: Path) -> None:
    for each in socket_folder.glob(".s.PGSQL.*"):
        each.unlink()


def _hand_over(folder: Path) -> None:
    """PostgreSQL refuses to run as root. It runs as `lastro` where that account exists, and else as `nobody`."""
    if is_root():
        try:
            account = pwd.getpwnam("lastro")
        except KeyError:
            account = pwd.getpwnam("nobody")
        os.chown(folder, account.pw_uid, account.pw_gid)
