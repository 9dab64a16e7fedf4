"""Seeded registries, kept between runs in an embedded PostgreSQL of their own."""

import atexit
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

from django.core.management import call_command
from django.db import connection
from django.utils import timezone

from lastro.runtime.environment import configured, start_django
from lastro.runtime.home import Home


@cache
def start(folder: Path) -> Home:
    """Brings up PostgreSQL and Django for the rest of this process. DATABASE_URL is ignored: it may be real."""
    os.environ.pop("DATABASE_URL", None)
    stack, home = ExitStack(), Home(folder / "registry")
    atexit.register(stack.close)
    stack.enter_context(configured(home))
    start_django(translated=False)
    return home


@contextmanager
def seeded(assets: int) -> Iterator[None]:
    """Connects to a copy of the registry with that many assets, and throws the copy away."""
    # Its history ends with last month, so it serves for one month.
    seed, copy = f"seed_{assets}_{timezone.localdate():%Y%m}", f"run_{os.getpid()}"
    if not _administer(f"SELECT FROM pg_database WHERE datname = '{seed}'"):
        _build(seed, assets)
    _use(seed)
    call_command("migrate", verbosity=0)
    _administer(f"CREATE DATABASE {copy} TEMPLATE {seed} STRATEGY file_copy")
    try:
        _use(copy)
        yield
    finally:
        _administer(f"DROP DATABASE {copy} (FORCE)")


def _build(name: str, assets: int) -> None:
    from benchmarks import seeding

    # Under another name, so that an interrupted build is not taken for a whole one.
    _administer("DROP DATABASE IF EXISTS draft")
    _administer("CREATE DATABASE draft")
    _use("draft")
    call_command("migrate", verbosity=0)
    seeding.fill(assets)
    _administer(f"ALTER DATABASE draft RENAME TO {name}")


def _administer(statement: str) -> int:
    _use("postgres")
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return int(cursor.rowcount)


def _use(name: str) -> None:
    """For this process, and for those that it starts."""
    connection.close()
    connection.settings_dict["NAME"] = name
    os.environ["DATABASE_URL"] = f"{os.environ['DATABASE_URL'].rpartition('/')[0]}/{name}"
