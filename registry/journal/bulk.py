"""Writes many rows at once. The ORM prepares each value in Python, which for a large file is most of the time."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from operator import itemgetter
from typing import Any, TypeVar

import psycopg
from django.contrib.postgres.fields import ArrayField
from django.db import DEFAULT_DB_ALIAS, connection, models
from django.db.backends.postgresql.base import ServerBindingCursor

from registry.journal.facts import as_json, as_recent_fact

M = TypeVar("M", bound=models.Model)


def new(model: type[M], **values: Any) -> M:
    """Return `model(**values)`, where fields go by their column's name. Given by position, they take half the time."""
    constants, callables = _defaults(model)
    return model(
        *(constants | {name: default() for name, default in callables if name not in values} | values).values()
    )


@cache
def _defaults(model: type[models.Model]) -> tuple[dict[str, Any], list[tuple[str, Callable[[], Any]]]]:
    fields = model._meta.concrete_fields
    callables = [(each.attname, each.default) for each in fields if each.has_default() and callable(each.default)]
    return {each.attname: each.get_default() for each in fields}, callables


def insert(records: Sequence[M]) -> None:
    """Insert records of one model. They get no automatic id back."""
    meta = records[0]._meta
    fields = [each for each in meta.concrete_fields if not isinstance(each, models.AutoField)]
    copy(meta.db_table, [each.attname for each in fields], map(_row_of(fields), records))
    for record in records:
        record._state.adding, record._state.db = False, DEFAULT_DB_ALIAS


def update(records: Sequence[models.Model], names: Collection[str]) -> None:
    """Store these fields of records of one model."""
    meta, quote = records[0]._meta, connection.ops.quote_name
    columns = [each.attname for each in meta.concrete_fields if each.name in names or each.attname in names]
    rows = [{name: vars(record)[name] for name in ("id", *columns)} for record in records]
    table, changes = quote(meta.db_table), ", ".join(f"{quote(name)} = new.{quote(name)}" for name in columns)
    new = f"json_populate_recordset(NULL::{table}, %s) new"
    with connection.cursor() as cursor:
        cursor.execute(f"UPDATE {table} old SET {changes} FROM {new} WHERE old.id = new.id", [as_json(rows)])


def copy(table: str, columns: Iterable[str], rows: Iterable[Sequence[object]]) -> None:
    """JSON goes as text."""
    quote = connection.ops.quote_name
    statement = f"COPY {quote(table)} ({', '.join(map(quote, columns))}) FROM STDIN"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(statement) as stream:
        for row in rows:
            stream.write_row(row)


@contextmanager
def in_binary() -> Iterator[None]:
    """For storing a file. Its bytes go beside the statement, and not inside it at twice their size."""
    connection.ensure_connection()
    driver = connection.connection
    usual, driver.cursor_factory = driver.cursor_factory, ServerBindingCursor
    try:
        yield
    finally:
        driver.cursor_factory = usual


def execute_in_binary(statement: str, *values: object) -> list[tuple[Any, ...]]:
    """Send and read bytes as they are. Django's cursors would spell them out in hexadecimal, and parse that."""
    connection.ensure_connection()
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        cursor.execute(statement.encode(), values, binary=True)
        return cursor.fetchall() if cursor.description else []


def lines_of(rows: models.QuerySet[Any, Any]) -> Iterator[bytes]:
    """Each row as a line of CSV. The connection can do nothing else until the last has been read."""
    statement, values = rows.query.sql_with_params()
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY ({statement}) TO STDOUT (FORMAT csv)", values) as stream,
    ):
        yield from map(bytes, stream)


def _row_of(fields: Sequence[Any]) -> Callable[[models.Model], list[object]]:
    values = itemgetter(*(each.attname for each in fields))
    # The driver would write a member of an enumeration by its name, and is slow with instants.
    spellings: dict[type, Callable[[Any], object]] = {
        models.JSONField: as_json,
        models.CharField: str,
        models.DateTimeField: as_recent_fact,
        ArrayField: lambda values: list(map(str, values)),
    }
    spelled = [
        (place, spell)
        for place, each in enumerate(fields)
        for kind, spell in [*spellings.items(), (models.BinaryField, each.get_prep_value)]
        if isinstance(each, kind)
    ]

    def row_of(record: models.Model) -> list[object]:
        row = list(values(vars(record)))
        for place, spell in spelled:
            if row[place] is not None:
                row[place] = spell(row[place])
        return row

    return row_of
