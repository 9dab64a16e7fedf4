"""Makes a backup. It reads the catalogue and not the models, so it can save a database of an earlier release."""

from datetime import UTC
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.db import connection
from django.utils import timezone
from psycopg import sql

from lastro.backups import archive, schema
from lastro.backups.archive import Manifest, Table
from lastro.runtime.home import Home, private_file, require_new
from phrases import Phrase, Problem
from registry import locks

_TABLES = """
SELECT relname::text, array_agg(attname::text ORDER BY attnum)
FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r'
    AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
GROUP BY relname ORDER BY relname
"""
_SEQUENCES = "SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = current_schema() AND last_value > 0"
#: COPY sends a row at a time, and compressing each by itself is slow.
_BUFFER_BYTES = 2**20


def save(home: Home, path: Path | None = None, *, label: str = "lastro") -> Path:
    """Everything as it was at one instant. No writer waits for it. Returns where it is."""
    if schema.is_empty():
        raise Problem("empty_database", Phrase("The database is empty: there is nothing to back up."))
    if path is None:
        home.create()
        home.backups.mkdir(mode=0o700, exist_ok=True)
        path = home.backups
    if path.is_dir():
        path /= f"{label}-{timezone.now().astimezone(UTC):%Y%m%dT%H%M%SZ}.zip"
    require_new(path)
    with private_file(path) as file, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as zipped:
        _save_keys(zipped, home)
        with locks.in_turn(schema.LOCK), locks.one_snapshot():
            zipped.writestr(archive.MANIFEST, _save_database(zipped).dumps())
    return path


def _save_keys(zipped: ZipFile, home: Home) -> None:
    zipped.writestr(archive.SECRET_KEY, settings.SECRET_KEY)
    if home.demo_mark.exists():
        for name, path in ((archive.DEMO_MARK, home.demo_mark), (archive.DEMO_ACCESS, home.demo_access)):
            if path.exists():
                zipped.writestr(name, path.read_bytes())
    elif settings.SIGNING_KEY:
        zipped.writestr(archive.SIGNING_KEY, Path(settings.SIGNING_KEY).read_bytes())


def _save_database(zipped: ZipFile) -> Manifest:
    taken_at = timezone.now()
    with connection.cursor() as cursor:
        # Whatever the server's own settings: dates that any server reads back, and time enough for a large table.
        cursor.execute("SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres; SET LOCAL statement_timeout = 0")
        cursor.execute(_TABLES)
        tables = [_save_table(zipped, name, columns) for name, columns in cursor.fetchall()]
        cursor.execute(_SEQUENCES)
        return Manifest(taken_at, schema.applied(), tables, dict(cursor.fetchall()))


def _save_table(zipped: ZipFile, name: str, columns: list[str]) -> Table:
    with connection.cursor() as cursor, zipped.open(Table.member(name), "w", force_zip64=True) as member:
        buffer = bytearray()
        with cursor.copy(copy_statement(name, columns, "TO STDOUT")) as copy:
            for row in copy:
                buffer += row
                if len(buffer) >= _BUFFER_BYTES:
                    member.write(buffer)
                    buffer.clear()
        member.write(buffer)
        return Table(name, columns, cursor.rowcount)


def copy_statement(table: str, columns: list[str], direction: str) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(table), names, sql.SQL(direction))
