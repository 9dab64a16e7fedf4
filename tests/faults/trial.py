"""One run: the load, the kills, and the reckoning."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from random import Random

from tests.faults.load import Load
from tests.faults.registry import KINDS, Registry
from tests.running import call_in, eventually, lastro, survivors

#: How late a lapse may be recorded: the sweep's minute, its clock's half minute, and restarts on a busy machine.
LATEST = timedelta(minutes=4)
_SECONDS_BETWEEN_DEADLINES = 3

_RECORD = """
SELECT 'request', id::text, status FROM requests_request WHERE channel = 'api'
UNION ALL SELECT 'asset', identifier, status FROM assets_asset WHERE identifier !~ '^(HELD|DUE)-'
UNION ALL SELECT 'lien', id::text, status FROM liens_lien
UNION ALL SELECT 'certificate', id::text, '' FROM certificates_certificate
UNION ALL SELECT 'import', id::text, status FROM imports_import WHERE uploaded_at > now() - interval '1 day'
UNION ALL SELECT 'rows', batch::text, count(*)::text FROM requests_request WHERE identifier ^@ 'FILE-' GROUP BY batch
UNION ALL SELECT 'position', id::text, status FROM reconciliation_position
UNION ALL SELECT 'reconciliation', id::text, status FROM reconciliation_reconciliation
"""
_DEADLINES = """
SELECT identifier, deadline, status, decided_at, array_remove(array_agg(written_at), NULL)
FROM requests_request request
LEFT JOIN journal_entry ON subject_id = request.id AND action = 'request.lapsed'
WHERE identifier ^@ 'DUE-' GROUP BY request.id
"""


def trial(home, access, kills, seed):
    """Prints what it does, and returns what went wrong."""
    call_in(home, "tests.system.seeding.make_due", 4 * kills, _SECONDS_BETWEEN_DEADLINES)
    with (home / "serve.log").open("w") as log:
        registry = Registry(home, log)
        load = Load(registry, access)
        try:
            registry.start()
            last_kill = _kill_under_load(registry, load, kills, Random(seed))
            faults = [*_losses(registry, load), *_missed_deadlines(registry, last_kill)]
            verdict = lastro("verify", "--home", home)
        except BaseException:
            print((home / "serve.log").read_text()[-5000:])
            raise
        finally:
            registry.stop()
    print(verdict.stdout + verdict.stderr, end="")
    faults += ["lastro verify failed."] if verdict.returncode else []
    return faults + [f"Left running: {each}" for each in survivors(registry.everyone)]


def _kill_under_load(registry, load, kills, chance):
    """Each kind comes once in every round of kills. Returns the time of the last."""
    plan = [kind for _ in range(0, kills, len(KINDS)) for kind in chance.sample(KINDS, len(KINDS))][:kills]
    with ThreadPoolExecutor(len(load.programs)) as pool:
        programs = [pool.submit(load.repeat, each) for each in load.programs]

        def await_service():
            answered = len(load.promised)
            registry.await_workers()
            eventually(lambda: len(load.promised) > answered or any(each.done() for each in programs))
            # A program ends early only on an answer that it should never get.
            for each in programs:
                assert not each.done(), each.result()

        try:
            await_service()
            for number, kind in enumerate(plan, 1):
                time.sleep(chance.uniform(0, 2))
                last_kill = datetime.now(UTC)
                registry.kill(kind, Random(chance.random()))
                await_service()
                print(f"{number:3} {kind}: back in {(datetime.now(UTC) - last_kill).total_seconds():.1f} s")
            load.is_over = True
            for each in programs:
                each.result()
        finally:
            load.is_abandoned = True
    return last_kill


def _losses(registry, load):
    promised, found = Counter(load.promised), Counter(registry.query(_RECORD))
    kinds = Counter(kind for kind, _, _ in load.promised if kind != "rows")
    print("Acknowledged:", ", ".join(f"{number} {kind}s" for kind, number in sorted(kinds.items())))
    print(f"Calls repeated: {len(load.retries)}. Jobs that gave up, and said so: {len(load.given_up)}.")
    yield from (f"Acknowledged, and not in the record: {each}" for each in promised - found)
    yield from (f"In the record, and not acknowledged or there twice: {each}" for each in found - promised)


def _missed_deadlines(registry, until):
    waiting = "SELECT count(*) FROM requests_request WHERE status = 'pending' AND deadline <= %s"
    eventually(lambda: registry.query(waiting, until) == [(0,)] or datetime.now(UTC) > until + LATEST)
    delays = []
    for name, deadline, status, decided_at, written in registry.query(_DEADLINES):
        if deadline > until and status == "pending":
            continue
        if (status, decided_at, len(written)) != ("authorized", deadline, 1):
            yield f"{name}, due at {deadline}, is {status} as of {decided_at}, with {len(written)} lapses."
            continue
        delays.append(written[0] - deadline)
        if not timedelta(0) <= delays[-1] <= LATEST:
            yield f"{name}, due at {deadline}, was recorded at {written[0]}."
    if not delays:
        yield "No request lapsed, so the deadlines were not tried."
        return
    print(f"Deadlines met: {len(delays)}. The slowest was recorded after {max(delays).total_seconds():.0f} s.")
