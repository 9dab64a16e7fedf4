"""`field__any=values`: what `__in` does, for thousands of values. They go as one array, with no work on each."""

from collections.abc import Iterable
from typing import Any

import orjson
from django.core.exceptions import EmptyResultSet
from django.db import models


def as_array(values: Iterable[object]) -> str:
    """Return PostgreSQL's text for an array of ids, numbers or printable texts. The driver is slow at this."""
    return f"{{{orjson.dumps(list(values), str).decode()[1:-1]}}}"


class OneOf(models.Lookup):
    lookup_name = "any"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if not (values := list(self.rhs)):
            raise EmptyResultSet
        column, parameters = self.process_lhs(compiler, connection)
        # Without its length or precision, to which a cast would cut the values.
        kind = self.lhs.output_field.cast_db_type(connection).partition("(")[0]
        return f"{column} = ANY(%s::{kind}[])", [*parameters, as_array(values)]

    def __hash__(self) -> int:
        return hash((self.lookup_name, self.lhs))


models.Field.register_lookup(OneOf)
