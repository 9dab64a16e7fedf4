"""A JSON file of records, for terms that do not fit a row."""

import json
from decimal import Decimal
from typing import Any

from phrases import Phrase
from tabular.cells import quoted
from tabular.errors import UnreadableFile
from tabular.limits import MAX_JSON_DEPTH, is_too_deep


def read_records(content: bytes) -> list[dict[str, Any]]:
    """A list of objects, or one alone. Numbers keep the digits that they were written with."""
    try:
        found = json.loads(_text(content), parse_float=Decimal, parse_constant=str, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        fault = Phrase(
            "The file is not valid JSON: see line %(line)s, column %(column)s.",
            line=str(error.lineno),
            column=str(error.colno),
        )
        raise UnreadableFile(fault) from None
    except (ValueError, ArithmeticError, RecursionError):
        raise UnreadableFile(Phrase("The file is not valid JSON.")) from None
    if is_too_deep(found):
        raise UnreadableFile(Phrase("The JSON is nested more than %(limit)s levels deep.", limit=MAX_JSON_DEPTH))
    records = [found] if isinstance(found, dict) else found
    if not isinstance(records, list) or not records or not all(isinstance(each, dict) for each in records):
        raise UnreadableFile(Phrase("A JSON file holds a list of records, each an object."))
    return records


def _text(content: bytes) -> str:
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        # As Windows editors save it.
        return content.decode("cp1252")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict[str, Any]()
    for key, value in pairs:
        if key in found:
            raise UnreadableFile(Phrase("The key “%(key)s” appears twice in one object.", key=quoted(key)))
        found[key] = value
    return found
