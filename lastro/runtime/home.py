"""The data folder: the embedded database, the secret key, and whether it is a demo's."""

import fcntl
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self

from phrases import Phrase, Problem


def is_root() -> bool:
    return os.geteuid() == 0


@contextmanager
def private_file(path: Path) -> Iterator[IO[bytes]]:
    """For its owner alone, whole or not at all, and on the disk before it has its name."""
    _remove_abandoned_drafts(path.parent)
    descriptor, draft = tempfile.mkstemp(prefix=".lastro-draft.", dir=path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            # The lock dies with this process, which tells the next one that the draft was abandoned.
            fcntl.flock(file, fcntl.LOCK_EX)
            yield file
            file.flush()
            os.fsync(file)
            Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def _remove_abandoned_drafts(folder: Path) -> None:
    """A killed process leaves its draft behind, and a backup's has the keys in it."""
    for draft in folder.glob(".lastro-*.????????"):
        with suppress(OSError), draft.open("rb") as file:
            # An empty one may have been made this instant, and not be locked yet.
            if draft.stat().st_size:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                draft.unlink()


def write_private(path: Path, text: str | bytes) -> None:
    with private_file(path) as file:
        file.write(text.encode() if isinstance(text, str) else text)


def require_new(path: Path) -> None:
    """For what a command is about to write: an older backup or checkpoint is never replaced."""
    if path.exists():
        raise Problem("file_exists", Phrase("%(path)s exists already. Give another name.", path=str(path)))
    if not path.parent.is_dir():
        raise Problem("no_folder", Phrase("There is no folder %(path)s.", path=str(path.parent)))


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
    def demo_mark(self) -> Path:
        return self.path / "DEMO"

    @property
    def secret_file(self) -> Path:
        return self.path / "secret-key"

    @property
    def signing_key(self) -> Path:
        """Where a restore puts the operator's key."""
        return self.path / "signing-key.p12"

    @property
    def backups(self) -> Path:
        return self.path / "backups"

    @contextmanager
    def reserved(self) -> Iterator[None]:
        """For a server or a restore, of which there is one at a time."""
        with ExitStack() as stack:
            try:
                stack.enter_context(locked(self.path / "server.lock", wait=False))
            except BlockingIOError:
                message = Phrase("Lastro is already running on %(home)s.", home=str(self.path))
                raise Problem("running", message) from None
            yield

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)

    def dedicate(self, *, demo: bool) -> None:
        """A demo has published passwords and made-up records, so its folder is never a real registry's."""
        self.create()
        is_demo = self.demo_mark.exists() or self.demo_access.exists()
        if is_demo and not demo:
            message = Phrase(
                "%(home)s holds a demo. Give the registry another folder with --home.", home=str(self.path)
            )
            raise Problem("demo_home", message)
        if demo and not is_demo:
            if self.database.exists() or self.secret_file.exists():
                message = Phrase("%(home)s holds a registry. Give the demo another with --home.", home=str(self.path))
                raise Problem("registry_home", message)
            self.demo_mark.write_text("This folder holds made-up data. Delete it to start the demo afresh.\n")

    def secret_key(self) -> str:
        if not self.secret_file.exists():
            self.create()
            with locked(self.path / "start.lock"):
                if not self.secret_file.exists():
                    write_private(self.secret_file, secrets.token_urlsafe(50))
        return self.secret_file.read_text().strip()
