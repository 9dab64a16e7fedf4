"""The registry on trial, and the ways to hurt it. Only processes of its own are ever killed."""

import signal
import threading
from contextlib import suppress
from datetime import UTC, datetime

import psutil
import psycopg

from lastro.runtime.home import Home
from lastro.runtime.postgres import Server as Postgres
from tests.running import Server, eventually, is_alive
from tests.system.postgres import query

KINDS = ("web server", "busy worker", "deciding worker", "idle worker", "database", "supervisor")

#: A worker in a long job holds that job's claim.
_WORKERS = """
SELECT split_part(application_name, ' ', 3)::int, state = 'idle',
    EXISTS (SELECT FROM pg_locks WHERE pg_locks.pid = session.pid AND locktype = 'advisory' AND granted)
FROM pg_stat_activity session WHERE application_name LIKE 'lastro worker %'
"""


#: The holder of the claim on a stored decision that has parts still to do.
_DECIDING = """
SELECT split_part(application_name, ' ', 3)::int FROM requests_decision decision
JOIN pg_locks ON locktype = 'advisory' AND granted
    AND (classid::bigint << 32 | objid::bigint) = hashtextextended('decision ' || decision.id, 0)
JOIN pg_stat_activity USING (pid)
WHERE application_name LIKE 'lastro worker %%' AND EXISTS (
    SELECT FROM parts_part JOIN parts_split split ON split.id = split_id WHERE job = decision.id AND result IS NULL
)
"""


class Registry:
    def __init__(self, home, log):
        self.home, self.log, self.postgres = home, log, Postgres(Home(home))
        self.server, self.everyone = None, set()
        #: Each supervisor has a port of its own, and nothing is sent to one that was given up.
        self.is_listening = threading.Event()

    def start(self):
        self.server = Server("serve", self.home, log=self.log)
        self.server.wait_until_ready()
        self.url = self.postgres.url
        self.is_listening.set()

    def stop(self):
        self.is_listening.clear()
        if self.server and self.server.process.poll() is None:
            self.everyone.update(self.server.family())
            self.server.stop()
        # It outlives a killed supervisor, by design.
        if self.server and self.server.process.returncode:
            self.postgres.stop()

    def call(self, *arguments, **headers):
        if not self.is_listening.wait(1):
            raise ConnectionRefusedError
        return self.server.call(*arguments, **headers)

    def query(self, *statement):
        """No rows while the database is down."""
        with suppress(psycopg.OperationalError):
            return query(self.url, *statement)
        return []

    def kill(self, kind, chance):
        """Returns once the victim is dead."""
        self.everyone.update(self.server.family())
        if kind == "supervisor":
            self.is_listening.clear()
            self.server.stop(signal.SIGKILL)
            self.start()
            return

        def strike():
            with suppress(psutil.NoSuchProcess):
                if candidates := self._candidates(kind, chance):
                    (victim := chance.choice(candidates)).kill()
                    return victim
            return None

        victim = eventually(strike)
        eventually(lambda: not is_alive(victim))

    def _candidates(self, kind, chance):
        if kind in ("web server", "database"):
            head = self.postgres.process() if kind == "database" else self.server.child("gunicorn")
            # The death of a child is as likely, and is mended in another way.
            return head and (head.children() if chance.random() < 0.3 else [head])
        if kind == "deciding worker":
            pids = {pid for (pid,) in self.query(_DECIDING)}
            return [each for each in self.server.family() if each.pid in pids]
        workers = self.query(_WORKERS)
        busy = {pid for pid, _, has_claim in workers if has_claim}
        pids = busy if kind == "busy worker" else {pid for pid, is_idle, _ in workers if is_idle} - busy
        return [each for each in self.server.family() if each.pid in pids]

    def await_workers(self):
        now = datetime.now(UTC)
        eventually(lambda: self.query("SELECT 1 FROM lastro_heartbeat WHERE beaten_at > %s", now))
