import json
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from zipfile import ZipFile

from certificates.signing import generate
from lastro.runtime.home import Home
from lastro.runtime.postgres import embedded_postgres
from tests.running import eventually, lastro, running, succeeds
from tests.system.client import Client
from tests.system.postgres import query, tables_in


def rewritten(backup, path, member, change):
    with ZipFile(backup) as old, ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return path


def test_a_running_registry_moves_to_an_outside_database_with_its_files_and_keys(home, access, folder, outside):
    key, backup, checkpoint = folder / "key.p12", folder / "backup.zip", folder / "checkpoint.json"
    key.write_bytes(generate("The operator", "open sesame"))
    passphrase, acknowledged, enough = {"LASTRO_SIGNING_PASSPHRASE": "open sesame"}, [], threading.Event()
    signing = {"LASTRO_SIGNING_KEY": str(key), **passphrase}

    with running("serve", home, **signing) as server, ThreadPoolExecutor(1) as background:
        client = Client(server, access)
        asset = client.register("PLEDGED", key="first")["asset"]
        client.pledge(asset)
        certificate = client.post("certificates/", {"asset": asset})["id"]
        position = client.outcome("positions/", client.for_last_month("positions/"))["id"]
        files = {
            path: client.download(path) for path in (f"certificates/{certificate}/pdf/", f"positions/{position}/file/")
        }

        def keep_writing():
            for number in count():
                acknowledged.append(client.register(f"MEANWHILE-{number}")["id"])
                if enough.wait(0.02):
                    return

        writer = background.submit(keep_writing)
        try:
            eventually(lambda: acknowledged or writer.done())
            succeeds("checkpoint", checkpoint, "--home", home, **signing)
            before = set(acknowledged)
            succeeds("backup", backup, "--home", home, **signing)
        finally:
            enough.set()
        writer.result()
    assert len(acknowledged) > len(before) > 0
    assert backup.stat().st_mode & 0o777 == 0o600
    original = key.read_bytes()
    key.unlink()

    moved, there = folder / "moved", {"DATABASE_URL": outside, **passphrase}
    assert "The journal is whole" in succeeds("restore", backup, "--home", moved, **there)
    assert ((moved / "signing-key.p12").read_bytes(), (moved / "postgres").exists()) == (original, False)
    assert before <= {pk for (pk,) in query(outside, "SELECT id::text FROM requests_request")}
    succeeds("backup", folder / "again.zip", "--home", moved, **there)
    assert tables_in(folder / "again.zip") == tables_in(backup)

    with running("serve", moved, **there) as server:
        client = Client(server, access)
        assert {path: client.download(path) for path in files} == files
        assert client.register("PLEDGED", key="first")["asset"] == asset
        client.pledge(asset)
        fresh = client.post("certificates/", {"asset": asset})["id"]
        assert b"The operator".hex() in client.download(f"certificates/{fresh}/pdf/").decode("latin-1").lower()
        assert "are there, unchanged" in succeeds("verify", "--home", moved, "--checkpoint", checkpoint, **there)
    assert "append_only" in str(query(outside, "SELECT tgname FROM pg_trigger WHERE tgenabled = 'O'"))


def test_a_restore_is_whole_or_nothing_and_overwrites_nothing(home, folder):
    backup, new = folder / "backup.zip", folder / "new"
    succeeds("backup", backup, "--home", home)
    (folder / "cut.zip").write_bytes(backup.read_bytes()[:-1000])

    def later(manifest):
        stored = json.loads(manifest)
        return json.dumps(stored | {"migrations": [*stored["migrations"], ["assets", "9999_later"]]})

    short = rewritten(backup, folder / "short.zip", "tables/journal_entry.tsv", lambda rows: rows.partition(b"\n")[2])
    for cause, arguments in {
        "exists already": ("backup", backup, "--home", home),
        "no registry": ("backup", "--home", folder / "mistyped"),
        "not empty": ("restore", backup, "--home", home),
        "cut.zip is not a backup": ("restore", folder / "cut.zip", "--home", new),
        "later release": ("restore", rewritten(backup, folder / "later.zip", "manifest.json", later), "--home", new),
        "short.zip is not a backup": ("restore", short, "--home", new),
    }.items():
        refusal = lastro(*arguments)
        assert (refusal.returncode, cause in refusal.stderr) == (2, True), refusal.stderr
    assert not (new / "secret-key").exists()

    # A checkpoint taken since the backup shows what the restore has lost.
    with embedded_postgres(Home(home)):
        for name in ("first.json", "second.json"):
            succeeds("checkpoint", folder / name, "--home", home)
    assert "The journal is whole" in succeeds("restore", backup, "--home", new)
    verdict = lastro("verify", "--home", new, "--checkpoint", folder / "second.json")
    assert (verdict.returncode, "the journal has lost 2" in verdict.stdout) == (1, True), verdict.stdout
