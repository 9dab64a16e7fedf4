"""The JSON that BCB, IBGE and Ipeadata answer with, as a table."""

import json
import re
from decimal import Context, Decimal

from phrases import Phrase
from tabular.cells import Cell, quoted
from tabular.encodings import decode
from tabular.errors import UnreadableFile

#: How each service says that a figure is not there.
_NO_FIGURE = ("", "-", "..", "...", "X")
_VALUE_KEYS = ("valor", "V", "VALVALOR")
# Programs write a point before decimals, so 101.549 needs no other cell to settle it.
_NUMBER = re.compile(r"-?[0-9]{1,15}\.[0-9]{1,30}")
# A service that keeps binary floats may print noise past the 15th digit.
_DIGITS = Context(prec=15, Emin=-99, Emax=99)


def is_reply(content: bytes) -> bool:
    """Under a comment too, so that it is refused as bad JSON and not as a table."""
    return bool(
        re.match(rb'\s*(\[\s*[]{]|\{\s*["}]|/[/*].*\s+[\[{])', re.sub(rb"[\0\xbb\xbf\xef\xfe\xff]", b"", content[:200]))
    )


def grid_of_reply(content: bytes) -> list[list[Cell]]:
    """Headings, and a row for each record that has a figure. Nothing at all if there are no records."""
    try:
        body = json.loads(decode(content), parse_float=_DIGITS.create_decimal, parse_int=_DIGITS.create_decimal)
    except (ValueError, ArithmeticError, RecursionError):
        raise UnreadableFile(Phrase("The JSON is damaged, or was cut short.")) from None
    records = body.get("value") if isinstance(body, dict) else body
    if not isinstance(records, list) or not all(isinstance(each, dict) for each in records):
        raise UnreadableFile(Phrase("This is a message, not a series: “%(text)s”", text=quoted(_words_of(body))))
    if not records:
        return []
    keys = list(records[0])
    # SIDRA's first record gives the headings.
    headings = records.pop(0) if records[0].get("V") == "Valor" else dict(zip(keys, keys, strict=True))
    records = [each for each in records if not any(each.get(key, 0) in (None, *_NO_FIGURE) for key in _VALUE_KEYS)]
    return [[_cell(each.get(key)) for key in keys] for each in (headings, *records)] if records else []


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return Decimal(value) if _NUMBER.fullmatch(value) else value.strip() or None
    return value if value is None or isinstance(value, Decimal) else "?"


def _words_of(body: object) -> str:
    """The longest text in an error object, or in the one inside it."""
    parts = list(body.values()) if isinstance(body, dict) else []
    parts += [inner for each in parts if isinstance(each, dict) for inner in each.values()]
    return max((each for each in parts if isinstance(each, str)), key=len, default="")
