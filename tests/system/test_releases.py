"""What an earlier release stored keeps opening. tests/fixtures has a backup from each."""

import json
from pathlib import Path

import pytest

from lastro.backups.archive import Archive
from lastro.backups.restoring import unpack
from lastro.runtime.home import Home
from tests.fixtures.make import HERE, SECRET_KEY
from tests.running import call_in, eventually, lastro, running, succeeds
from tests.system.postgres import query, tables_in, url_of

FIRST = HERE / "release-0.1.0.zip"


def changes(then, now, place=""):
    """An answer may gain fields, and nothing else."""
    if isinstance(then, dict) and isinstance(now, dict):
        return [each for name in then for each in changes(then[name], now.get(name, "(gone)"), f"{place} {name}")]
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return [each for at in range(len(then)) for each in changes(then[at], now[at], f"{place} {at}")]
    return [] if then == now else [f"{place}: {then} is now {now}"]


def as_it_was_left(home):
    with Archive.read(FIRST) as archive:
        unpack(archive, Home(Path(home)))


@pytest.mark.parametrize("backup", sorted(HERE.glob("release-*.zip")), ids=lambda path: path.stem)
def test_a_releases_backup_verifies_and_gives_the_same_answers(backup, folder):
    then = json.loads(backup.with_suffix(".json").read_text())
    assert "The journal is whole" in succeeds("restore", backup, "--home", folder)
    now = call_in(folder, "tests.fixtures.sample.ask", then["token"], list(then["answers"]))
    assert changes(then["answers"], now) == []


def test_an_upgrade_backs_up_first_and_carries_on_what_was_pending(folder):
    call_in(folder, f"{__name__}.as_it_was_left", str(folder), LASTRO_SECRET_KEY=SECRET_KEY)
    assert "The journal is whole" in succeeds("verify", "--home", folder)
    (folder / "backups").write_text("A file, where the backup needs a folder.")
    assert lastro("upgrade", "--home", folder).returncode == 2
    (folder / "backups").unlink()

    with running("serve", folder) as server:
        (backup,) = (folder / "backups").iterdir()
        assert str(backup) in server.output
        # So neither the check nor the upgrade that failed changed a row.
        assert tables_in(backup) == tables_in(FIRST)
        silent = "SELECT status FROM requests_request WHERE deadline IS NOT NULL AND decided_by_id IS NULL"
        eventually(lambda: ("pending",) not in query(url_of(folder), silent))
        assert query(url_of(folder), silent) == [("authorized",)] * 2
        succeeds("verify", "--home", folder)
