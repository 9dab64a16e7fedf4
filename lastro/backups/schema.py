"""Which release a database is from."""

from collections.abc import Collection

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from lastro.backups.archive import from_a_later_release
from phrases import Phrase, Problem

#: Held by whatever changes the schema, or needs it to stand still.
LOCK = "schema"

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
