"""The backup's file: a ZIP of a manifest, the keys, and each table as COPY writes it.

It holds no schema, only the names of the migrations that make it. So it loads into any PostgreSQL that Lastro runs on,
older ones too, and a restore runs no statement that came from the file.
"""

import json
import os
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Self
from zipfile import BadZipFile, ZipFile

from lastro.runtime.home import Home, write_private
from phrases import Phrase, Problem

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
SECRET_KEY, SIGNING_KEY, DEMO_MARK, DEMO_ACCESS = "secret-key", "signing-key.p12", "DEMO", "demo-access.json"


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[str]
    rows: int

    @staticmethod
    def member(name: str) -> str:
        return f"tables/{name}.tsv"


@dataclass(frozen=True)
class Manifest:
    taken_at: datetime
    #: Each is an app and a name.
    migrations: list[tuple[str, str]]
    tables: list[Table]
    sequences: dict[str, int]

    def dumps(self) -> str:
        return json.dumps({"format": FORMAT_VERSION, **asdict(self), "taken_at": self.taken_at.isoformat()})

    @classmethod
    def loads(cls, content: bytes) -> Self:
        stored = json.loads(content)
        if stored["format"] > FORMAT_VERSION:
            raise from_a_later_release()
        return cls(
            datetime.fromisoformat(stored["taken_at"]),
            [(app, name) for app, name in stored["migrations"]],
            [Table(**each) for each in stored["tables"]],
            dict(stored["sequences"]),
        )


def from_a_later_release() -> Problem:
    return Problem("later_release", Phrase("This data is from a later release of Lastro. Install that release."))


def damaged(path: object) -> Problem:
    return Problem("damaged_backup", Phrase("%(path)s is not a backup of Lastro, or it is damaged.", path=str(path)))


class Archive:
    """A backup whose every byte has passed its checksum."""

    def __init__(self, zipped: ZipFile) -> None:
        self.zipped = zipped
        self.manifest = Manifest.loads(zipped.read(MANIFEST))
        self.secret_key = zipped.read(SECRET_KEY).decode()
        self.is_demo = DEMO_MARK in zipped.namelist()
        if zipped.testzip() or {Table.member(each.name) for each in self.manifest.tables} - set(zipped.namelist()):
            raise BadZipFile

    @classmethod
    @contextmanager
    def read(cls, path: Path) -> Iterator[Self]:
        with ExitStack() as stack:
            try:
                archive = cls(stack.enter_context(ZipFile(path)))
            except (BadZipFile, zlib.error, EOFError, RuntimeError, KeyError, TypeError, ValueError):
                raise damaged(path) from None
            yield archive

    def require_room_in(self, home: Home) -> None:
        """Another registry's keys are never replaced, and its secret key would not open what this one sealed."""
        if os.environ.get("LASTRO_SECRET_KEY", "") not in ("", self.secret_key):
            message = Phrase("LASTRO_SECRET_KEY is not the backup’s. Unset it, and the restore writes the right one.")
            raise Problem("other_secret_key", message)
        differs = any(path.exists() and path.read_bytes().strip() != held.strip() for path, held in self._keys(home))
        if differs or (home.demo_mark.exists() and not self.is_demo):
            message = Phrase("%(home)s has another registry’s keys. Give a new folder in --home.", home=str(home.path))
            raise Problem("other_home", message)

    def write_keys(self, home: Home) -> None:
        for path, content in self._keys(home):
            write_private(path, content)

    def _keys(self, home: Home) -> list[tuple[Path, bytes]]:
        places = {
            SECRET_KEY: home.secret_file,
            SIGNING_KEY: home.signing_key,
            DEMO_MARK: home.demo_mark,
            DEMO_ACCESS: home.demo_access,
        }
        return [(path, self.zipped.read(name)) for name, path in places.items() if name in self.zipped.namelist()]
