"""Which release a database is from."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.core.management import call_command
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from lastro.backups.archive import from_a_later_release
from phrases import Phrase, Problem

#: Held by whatever changes the schema, or needs it to stand still.
LOCK = "schema"

_OTHER_CLIENTS = """
SELECT count(*) FROM pg_stat_activity
WHERE datname = current_database() AND usesysid IS NOT NULL AND pid <> pg_backend_pid()
    AND backend_type IS DISTINCT FROM 'autovacuum worker'
"""

Key = tuple[str, str]


def applied() -> list[Key]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def is_empty() -> bool:
    return not applied()


def is_current() -> bool:
    executor = _executor_that_knows(applied())
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def require_current() -> None:
    if not is_current():
        message = Phrase("The database is empty, or from an earlier release. Run lastro upgrade first.")
        raise Problem("not_migrated", message)


def migrate() -> None:
    call_command("migrate", verbosity=0, skip_checks=True)


@contextmanager
def as_if_current() -> Iterator[None]:
    """For reading an earlier release's database, which is migrated in a transaction that is then rolled back.

    That locks its tables, so it is done only to a database that nobody else is using.
    """
    if is_empty() or is_current() or _is_in_use():
        require_current()
        yield
        return
    with transaction.atomic():
        # A table cannot be altered while a check of its rows is put off.
        connection.cursor().execute("SET CONSTRAINTS ALL IMMEDIATE")
        migrate()
        yield
        transaction.set_rollback(True)


def _is_in_use() -> bool:
    with connection.cursor() as cursor:
        cursor.execute(_OTHER_CLIENTS)
        return bool(cursor.fetchone()[0])


def build(migrations: Collection[Key]) -> None:
    """Gives an empty database the tables that it had with just these migrations."""
    executor = _executor_that_knows(migrations)
    leaves = executor.loader.graph.leaf_nodes()
    plan = [(each, False) for each, _ in executor.migration_plan(leaves) if (each.app_label, each.name) in migrations]
    executor.migrate(leaves, plan=plan)


def _executor_that_knows(migrations: Collection[Key]) -> MigrationExecutor:
    executor = MigrationExecutor(connection)
    # An app that is not installed may be an optional one, switched off.
    ours = {each for each in migrations if each[0] in executor.loader.migrated_apps}
    if ours - executor.loader.disk_migrations.keys():
        raise from_a_later_release()
    return executor
