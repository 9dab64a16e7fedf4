"""Loads a backup into an empty database."""

from collections.abc import Iterator
from contextlib import contextmanager
from shutil import copyfileobj

from django.db import connection, transaction
from psycopg import sql

from lastro.backups import schema
from lastro.backups.archive import Archive, Table, damaged, from_a_later_release
from lastro.backups.saving import copy_statement
from lastro.runtime.home import Home
from phrases import Phrase, Problem
from registry import locks

_FOREIGN_KEYS = """
SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid)
FROM pg_constraint WHERE contype = 'f' AND connamespace = current_schema()::regnamespace
"""


def restore(archive: Archive, home: Home) -> None:
    """All of it or none, as the release that saved it had it. Then the migrations since."""
    with locks.in_turn(schema.LOCK):
        if connection.introspection.table_names():
            message = Phrase("The database is not empty. Restore into a new folder, or a new database.")
            raise Problem("database_not_empty", message)
        unpack(archive, home)
        schema.migrate()
        # Until it has statistics, the planner takes every table to be small.
        for table in connection.introspection.table_names():
            _run("ANALYZE {}", table)


@transaction.atomic
def unpack(archive: Archive, home: Home) -> None:
    connection.cursor().execute("SET LOCAL statement_timeout = 0")
    schema.build(archive.manifest.migrations)
    _load(archive)
    archive.write_keys(home)


def _load(archive: Archive) -> None:
    tables = [each.name for each in archive.manifest.tables]
    if set(tables) - set(connection.introspection.table_names()):
        raise from_a_later_release()
    with _unguarded(tables), connection.cursor() as cursor:
        for table in archive.manifest.tables:
            # A migration may have put rows there.
            _run("DELETE FROM {}", table.name)
            statement = copy_statement(table.name, table.columns, "FROM STDIN")
            with archive.zipped.open(Table.member(table.name)) as rows, cursor.copy(statement) as copy:
                copyfileobj(rows, copy)
            if cursor.rowcount != table.rows:
                raise damaged(archive.zipped.filename)
        for name, last in archive.manifest.sequences.items():
            cursor.execute("SELECT setval(quote_ident(%s), %s)", [name, last])


@contextmanager
def _unguarded(tables: list[str]) -> Iterator[None]:
    """Triggers would take old entries for news. Foreign keys are checked at the end, a table at a time."""
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        cursor.execute(_FOREIGN_KEYS)
        keys = cursor.fetchall()
        for table, name, _ in keys:
            cursor.execute(f"ALTER TABLE {table} DROP CONSTRAINT {name}")
        for table in tables:
            _run("ALTER TABLE {} DISABLE TRIGGER USER", table)
        yield
        for table in tables:
            _run("ALTER TABLE {} ENABLE TRIGGER USER", table)
        for table, name, definition in keys:
            cursor.execute(f"ALTER TABLE {table} ADD CONSTRAINT {name} {definition}")


def _run(statement: str, table: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(sql.SQL(statement).format(sql.Identifier(table)).as_string())
