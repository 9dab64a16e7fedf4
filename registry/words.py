"""Stored values as a reader sees them, and what changed between two sets of them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from django.utils import translation

from phrases import Phrase
from phrases.formats import display, money, number
from registry.documents import Document, punctuated
from tabular.cells import STRICT
from tabular.fields import Field
from tabular.numbers import Number


class Change(NamedTuple):
    label: Phrase | str
    #: None if there is nothing to compare with; empty if the field was.
    before: str | None
    after: str

    def __str__(self) -> str:
        if self.before is None:
            return f"{self.label}: {self.after}"
        before, after = (each or Phrase("(empty)") for each in (self.before, self.after))
        return str(Phrase("%(label)s: from %(before)s to %(after)s", label=self.label, before=before, after=after))


def for_later(label: Callable[[], object]) -> Phrase:
    """A translated label as a phrase, which is stored in English and translated when it is read."""
    with translation.override(None):
        return Phrase(str(label()))


def shown(field: Field, stored: Any) -> str:
    if stored in (None, ""):
        return ""
    if isinstance(field.type, Document):
        return punctuated(stored)
    if columns := columns_in(field):
        return "; ".join(_row(columns, row) for row in stored)
    value = field.type.read(str(stored), STRICT)
    if isinstance(value, bool):
        return str(Phrase("Yes") if value else Phrase("No"))
    if isinstance(field.type, Number):
        if field.type.is_money:
            return money(value)
        return f"{number(value, 0)}%" if field.type.is_percentage else number(value)
    return str(value.label) if hasattr(value, "label") else display(value)


def columns_in(field: Field) -> tuple[Field, ...]:
    """Of a nested table. Any other field has none."""
    return getattr(field.type, "columns", ())


def _row(columns: Iterable[Field], row: Mapping[str, Any]) -> str:
    (_, first), *others = facts(columns, row)
    return f"{first} ({', '.join(f'{label}: {text}' for label, text in others)})" if others else first


def facts(fields: Iterable[Field], stored: Mapping[str, Any]) -> list[tuple[Phrase, str]]:
    """Each field that is filled in, with its label."""
    return [(each.label, text) for each in fields if (text := shown(each, stored.get(each.name)))]


def changes(fields: Iterable[Field], before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Change]:
    """Of the fields that `after` has."""
    found = (
        Change(each.label, shown(each, before.get(each.name)), shown(each, after[each.name]))
        for each in fields
        if each.name in after
    )
    return [each for each in found if each.before != each.after]
