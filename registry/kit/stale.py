"""Stops a form from overwriting what someone else changed after the form was opened.

The page sends back the values that it opened with. If the record's values are different now, nothing is saved: the
form returns with the new values, and with everything that the user typed.
"""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from django import forms
from django.db.models import Model
from django.http import QueryDict

from phrases import Phrase

#: The hidden field that carries the values with which the form was opened.
OPENED = "opened"


class Merge(NamedTuple):
    #: What was sent, with the record's new value in each field that the user left alone.
    data: QueryDict
    notice: Phrase


def snapshot(form: forms.BaseForm, stored: Mapping[str, Any]) -> str:
    """Return the value of the `OPENED` field, for a form that shows these stored values."""
    return json.dumps(_as_shown(form, stored))


def merge(form: forms.BaseForm, stored: Mapping[str, Any], sent: QueryDict) -> Merge | None:
    """Return None if the record is as it was when the form was opened, or if the page did not say."""
    try:
        opened = dict(json.loads(sent[OPENED]))  # type: ignore[arg-type]
    except (KeyError, ValueError, TypeError):
        return None
    current, data, changed = _as_shown(form, stored), sent.copy(), []
    for name in opened | current:
        before, now, typed = opened.get(name, []), current.get(name, []), _texts(sent.getlist(name))
        if now not in (before, typed):
            changed.append(name)
            if typed == before:
                data.setlist(name, now)
    if not changed:
        return None
    data[OPENED] = json.dumps(current)
    news = "; ".join(_describe(field, current) for field in form.visible_fields() if field.name in changed)
    notice = Phrase(
        "The record has changed since you opened this form, so nothing was saved. Check the form, and send it again."
    )
    return Merge(data, Phrase("%(notice)s It now has: %(news)s.", notice=notice, news=news) if news else notice)


def _as_shown(form: forms.BaseForm, stored: Mapping[str, Any]) -> dict[str, list[str]]:
    """Return each value as a browser would send it back."""
    fields = form.fields
    return {
        name: _texts(fields[name].prepare_value(value) if name in fields else value)
        for name, value in stored.items()
        if name not in fields or not fields[name].disabled
    }


def _texts(value: Any) -> list[str]:
    items = value if isinstance(value, list | tuple) else [value]
    texts = ("on" if item is True else str(item.pk if isinstance(item, Model) else item or "") for item in items)
    return sorted(" ".join(text.split()) for text in texts if text.strip())


def _describe(field: forms.BoundField, current: Mapping[str, list[str]]) -> str:
    texts = current.get(field.name, [])
    if field.widget_type == "checkbox":
        return f"{field.label}: {Phrase('Yes') if texts else Phrase('No')}"
    labels = {str(value): label for value, label in getattr(field.field.widget, "choices", ())}
    return f"{field.label}: {', '.join(str(labels.get(text, text)) for text in texts) or Phrase('(empty)')}"
