"""Two web servers and two job clusters, which share a database and a secret key, and nothing else."""

from contextlib import ExitStack, contextmanager, suppress

import psutil
import psycopg

from tests.running import call_in, eventually, lastro, running, starting, succeeds
from tests.system.client import Client
from tests.system.postgres import query
from tests.system.seeding import HELD

ROWS = 300
_GATE = """
CREATE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN NEW; END';
CREATE TRIGGER gate BEFORE INSERT ON journal_entry FOR EACH ROW
    WHEN (NEW.action = 'import.sent') EXECUTE FUNCTION gate();
CREATE FUNCTION is_of_a_position(uuid) RETURNS boolean
    RETURN EXISTS (SELECT FROM parts_split WHERE id = $1 AND job IN (SELECT id FROM reconciliation_position));
CREATE TRIGGER gate BEFORE UPDATE ON parts_part FOR EACH ROW
    WHEN (is_of_a_position(NEW.split_id)) EXECUTE FUNCTION gate();
"""
_AT_THE_GATE = """
SELECT split_part(application_name, ' ', 3)::int FROM pg_locks JOIN pg_stat_activity USING (pid)
WHERE locktype = 'advisory' AND (classid, objid) = (0, 1) AND NOT granted
"""


@contextmanager
def jobs_held_back(url):
    """An import stops with all its rows written and none committed, and a position inside one of its parts.

    Yields a function that gives their workers' pids.
    """
    with psycopg.connect(url, autocommit=True) as keeper:
        keeper.execute("SELECT pg_advisory_lock(1)")
        keeper.execute(_GATE)
        yield lambda: {pid for (pid,) in query(url, _AT_THE_GATE)}


def test_a_job_outlives_its_cluster_and_holds_up_no_deadline(home, access, folder, outside):
    succeeds("backup", folder / "backup.zip", "--home", home)
    succeeds("restore", folder / "backup.zip", "--home", folder / "restored", DATABASE_URL=outside)
    shared = {"DATABASE_URL": outside, "LASTRO_SECRET_KEY": (home / "secret-key").read_text()}
    unused = folder / "unused"

    with ExitStack() as stack:
        webs = [stack.enter_context(starting("web", unused, "--processes=1", **shared)) for _ in range(2)]
        doomed = stack.enter_context(running("worker", unused, "--long-jobs=2", **shared))
        one, other = (Client(each.wait_until_ready(), access) for each in webs)
        assert one.register("A-1", key="twice") == other.register("A-1", key="twice")

        with jobs_held_back(outside) as held:
            files = [one.upload("ONE", ROWS)]
            eventually(held)
            position = one.for_last_month("positions/")
            workers = eventually(lambda: len(held()) == 2 and held())
            # The long lane is full, and this waits.
            files.append(other.upload("OTHER", ROWS))
            call_in(unused, "tests.system.seeding.make_due", 1, 0, **shared)
            # Its minute may have only just begun.
            query(outside, "UPDATE django_q_schedule SET next_run = now()")
            eventually(lambda: other.get("assets/?identifier=DUE-0")["results"])
            assert held() == workers

            stack.enter_context(running("worker", unused, **shared))
            machine = [psutil.Process(doomed.process.pid), *doomed.family()]
            assert workers < {each.pid for each in machine}
            for each in machine:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
            assert query(outside, "SELECT count(*) FROM assets_asset") == [(HELD + 2,)]

        assert [other.outcome("imports/", each)["accepted"] for each in files] == [ROWS, ROWS]
        assert query(outside, "SELECT count(*) FROM assets_asset") == [(HELD + 2 + 2 * ROWS,)]
        webs[0].stop()
        assert other.outcome("positions/", position)["status"] == "done"
        assert other.download(f"positions/{position['id']}/file/").count(b"HELD-") == HELD
    assert not unused.exists()
    succeeds("verify", **shared)


def test_a_machine_that_would_be_on_its_own_is_refused(folder):
    assert "Set DATABASE_URL" in lastro("worker", "--home", folder).stderr
    nowhere = f"postgresql:///lastro?host={folder}"
    assert "Set LASTRO_SECRET_KEY" in lastro("web", "--home", folder, DATABASE_URL=nowhere).stderr
    assert list(folder.iterdir()) == []
