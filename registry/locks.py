"""PostgreSQL advisory locks, for what has no row to lock; and a steady view, for what needs no lock."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection, transaction


def _call(function: str, name: str) -> object:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(hashtextextended(%s, 0))", [name])
        return cursor.fetchone()[0]


def hold(name: str, *, shared: bool = False) -> None:
    """Wait for a lock, and keep it until the transaction ends."""
    _call("pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock", name)


def try_to_hold(name: str, seconds: float) -> bool:
    """As `hold`, but give up after that long."""
    deadline = time.monotonic() + seconds
    while not _call("pg_try_advisory_xact_lock", name):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


@contextmanager
def claim(name: str) -> Iterator[bool]:
    """Take a lock across transactions, if it is free. It dies with its process, so a killed job can be resumed."""
    taken = bool(_call("pg_try_advisory_lock", name))
    try:
        yield taken
    finally:
        if taken:
            _release(name)


@contextmanager
def in_turn(name: str) -> Iterator[None]:
    """Wait for a lock, and keep it across transactions."""
    _call("pg_advisory_lock", name)
    try:
        yield
    finally:
        _release(name)


def _release(name: str) -> None:
    # A broken connection has lost its locks already, and the error that broke it is the one to report.
    with suppress(Error):
        _call("pg_advisory_unlock", name)


@contextmanager
def one_snapshot() -> Iterator[None]:
    """For several reads that must see a write made meanwhile whole or not at all."""
    owns_transaction = not connection.in_atomic_block
    with transaction.atomic():
        if owns_transaction:
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield
