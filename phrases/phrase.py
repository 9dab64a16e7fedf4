from __future__ import annotations

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypeAlias

from phrases.formats import Money, display
from phrases.language import translate

Value: TypeAlias = "str | int | Decimal | date | datetime | Phrase"


class Phrase:
    """An English template and its values. `str()` gives it in the reader's language and formats."""

    def __init__(self, template: str, /, **values: Value) -> None:
        self.template = template
        self.values = values

    def __str__(self) -> str:
        text = translate(self.template)
        return text % {name: display(value) for name, value in self.values.items()} if self.values else text

    def __repr__(self) -> str:
        return f"Phrase({self.template!r}, **{self.values!r})"

    def to_json(self) -> dict[str, Any]:
        return {"template": self.template, "values": {name: _tag(value) for name, value in self.values.items()}}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Phrase:
        values = {name: _READERS[tag](value) for name, (tag, value) in stored["values"].items()}
        return cls(stored["template"], **values)


def _tag(value: Value) -> list[Any]:
    match value:
        case Phrase():
            return ["phrase", value.to_json()]
        case datetime():
            return ["moment", value.isoformat()]
        case date():
            return ["day", value.isoformat()]
        case Money():
            return ["money", str(value)]
        case Decimal() | int():
            return ["number", str(value)]
        case _:
            return ["text", str(value)]


_READERS: dict[str, Callable[[Any], Value]] = {
    "phrase": Phrase.from_json,
    "moment": datetime.fromisoformat,
    "day": date.fromisoformat,
    "money": Money,
    "number": Decimal,
    "text": str,
}
