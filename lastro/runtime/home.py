"""The data folder: the embedded database, the secret key, and whether it is a demo's."""

import fcntl
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from phrases import Phrase, Problem


def is_root() -> bool:
    return os.geteuid() == 0


def write_private(path: Path, text: str) -> None:
    """For its owner alone, and whole or not at all."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    draft.touch(0o600)
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


@contextmanager
def locked(path: Path, *, wait: bool = True) -> Iterator[None]:
    """Without `wait`, raises BlockingIOError if it is held. The lock dies with its process."""
    with path.open("a") as file:
        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        yield


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def find(cls, given: Path | None, *names: str) -> Self:
        """The folder given, or LASTRO_HOME, or the first default of these names that exists, or else the first."""
        if chosen := given or os.environ.get("LASTRO_HOME"):
            return cls(Path(chosen).expanduser().resolve())
        data = os.environ.get("XDG_DATA_HOME") or ("/var/lib" if is_root() else Path.home() / ".local/share")
        defaults = [Path(data, "lastro", name) for name in names]
        return cls(next(filter(Path.exists, defaults), defaults[0]))

    @property
    def database(self) -> Path:
        return self.path / "postgres"

    @property
    def demo_access(self) -> Path:
        return self.path / "demo-access.json"

    @property
    def mail(self) -> Path:
        return self.path / "mail"

    @property
    def _demo_mark(self) -> Path:
        return self.path / "DEMO"

    @property
    def _secret_file(self) -> Path:
        return self.path / "secret-key"

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)

    def dedicate(self, *, demo: bool) -> None:
        """A demo has published passwords and made-up records, so its folder is never a real registry's."""
        self.create()
        is_demo = self._demo_mark.exists() or self.demo_access.exists()
        if is_demo and not demo:
            message = Phrase(
                "%(home)s holds a demo. Give the registry another folder with --home.", home=str(self.path)
            )
            raise Problem("demo_home", message)
        if demo and not is_demo:
            if self.database.exists() or self._secret_file.exists():
                message = Phrase("%(home)s holds a registry. Give the demo another with --home.", home=str(self.path))
                raise Problem("registry_home", message)
            self._demo_mark.write_text("This folder holds made-up data. Delete it to start the demo afresh.\n")

    def secret_key(self) -> str:
        with locked(self.path / "start.lock"):
            if not self._secret_file.exists():
                write_private(self._secret_file, secrets.token_urlsafe(50))
        return self._secret_file.read_text().strip()
