"""Writes many rows at once. The ORM prepares each value in Python, which for a large file is most of the time."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import attrgetter
from typing import Any, TypeVar

import orjson
from django.db import connection, models
from django.db.backends.postgresql.base import ServerBindingCursor
from django.db.models.base import ModelState

#: Under this, the ORM is as quick, and it takes any kind of field.
MANY = 20

M = TypeVar("M", bound=models.Model)

_as_ascii_json = json.JSONEncoder(sort_keys=True, separators=(",", ":")).encode


def as_json(value: object) -> str:
    """A stored format, since seals are made of it. orjson writes the same, sooner, wherever nothing needs escaping."""
    try:
        text = orjson.dumps(value, option=orjson.OPT_SORT_KEYS).decode()
    except TypeError:
        return _as_ascii_json(value)
    return text if text.isascii() and "\x7f" not in text else _as_ascii_json(value)


def maker(model: type[M], **shared: Any) -> Callable[..., M]:
    """Makes new records as the model's constructor does, in a tenth of the time. Fields go by their column's name."""
    pattern = vars(model(**shared)).copy()
    related = pattern.pop("_state").fields_cache
    unset = [each for each in model._meta.concrete_fields if not {each.name, each.attname} & shared.keys()]
    own_defaults = [(each.attname, each.default) for each in unset if each.has_default() and callable(each.default)]

    def make(**values: Any) -> M:
        record = model.__new__(model)
        record.__dict__ = pattern | {name: new() for name, new in own_defaults} | values
        record._state = ModelState()
        record._state.fields_cache = related.copy()
        return record

    return make


def insert(records: Sequence[M], prepare: Callable[[M], object] = lambda record: None) -> None:
    """Of one model. Many get no automatic id back.

    `prepare` sees each just before it is written, while the database is busy with earlier ones. It can make no query.
    """
    model = type(records[0])
    if len(records) < MANY:
        for each in records:
            prepare(each)
        model._default_manager.bulk_create(records)
        return
    fields = [each for each in model._meta.concrete_fields if not isinstance(each, models.AutoField)]
    row_of, alias = _row_of(fields), connection.alias

    def rows() -> Iterator[list[object]]:
        for each in records:
            prepare(each)
            yield row_of(each)
            each._state.adding, each._state.db = False, alias

    copy(model._meta.db_table, [each.attname for each in fields], rows())


def update(records: Sequence[models.Model], names: Collection[str]) -> None:
    """Of one model, inside a transaction."""
    meta, quote = records[0]._meta, connection.ops.quote_name
    if len(records) < MANY:
        for each in records:
            each.save(update_fields=names)
        return
    fields = [each for each in meta.concrete_fields if each.primary_key or {each.name, each.attname} & {*names}]
    table, columns = quote(meta.db_table), ", ".join(quote(each.attname) for each in fields)
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE TEMPORARY TABLE changed AS SELECT {columns} FROM {table} WITH NO DATA")
        copy("changed", [each.attname for each in fields], map(_row_of(fields), records))
        assignments = ", ".join(
            f"{quote(each.attname)} = c.{quote(each.attname)}" for each in fields if not each.primary_key
        )
        cursor.execute(f"ANALYZE changed (id); UPDATE {table} t SET {assignments} FROM changed c WHERE t.id = c.id")
        cursor.execute("DROP TABLE changed")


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
    values = attrgetter(*(each.attname for each in fields))
    # The driver is slow with instants, and with the members of an enumeration.
    spellings: dict[type, Callable[[Any], str]] = {
        models.JSONField: as_json,
        models.DateTimeField: str,
        models.CharField: str,
    }
    spelled = [(place, spellings[type(each)]) for place, each in enumerate(fields) if type(each) in spellings]

    def row_of(record: models.Model) -> list[object]:
        row = list(values(record))
        for place, spell in spelled:
            if row[place] is not None:
                row[place] = spell(row[place])
        return row

    return row_of
