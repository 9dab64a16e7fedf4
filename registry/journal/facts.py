"""How a value is spelled in the journal. This is a stored format, because seals are made of it."""

import json
import re
from datetime import UTC, date, datetime, time
from decimal import Decimal
from functools import lru_cache, singledispatch
from typing import Any
from uuid import UUID

import orjson

from phrases.formats import plain

_BEYOND_ASCII = re.compile("[\x7f-\U0010ffff]+")


@singledispatch
def as_fact(value: object) -> Any:
    """Return a value in the one JSON form that it has both before and after a trip through the database."""
    return value


as_fact.register(datetime, lambda moment: moment.astimezone(UTC).isoformat())
as_fact.register(date | time, lambda value: value.isoformat())
as_fact.register(Decimal, plain)
as_fact.register(str | UUID, str)
as_fact.register(list, lambda values: [as_fact(each) for each in values])


#: The entries of one batch have the same few instants and dates.
as_recent_fact = lru_cache(maxsize=4096, typed=True)(as_fact)


def as_json(value: object) -> str:
    """Return what the standard library's encoder would write of the value's facts. orjson is ten times as fast."""
    try:
        text = orjson.dumps(value, as_recent_fact, orjson.OPT_SORT_KEYS | orjson.OPT_PASSTHROUGH_DATETIME).decode()
    except TypeError:
        # It takes no huge integer, and no half of a surrogate pair.
        return json.dumps(value, default=as_fact, sort_keys=True, separators=(",", ":"))
    if text.isascii() and "\x7f" not in text:
        return text
    return _BEYOND_ASCII.sub(lambda letters: json.dumps(letters[0])[1:-1], text)
