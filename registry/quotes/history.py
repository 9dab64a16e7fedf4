"""Each version of a quote, event or fixing, and who gave it."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from registry.journal.models import Entry
from registry.quotes.models import Given


class Version(NamedTuple):
    action: str
    at: datetime
    by: str
    reason: str
    #: The record's fields, as the entry left them.
    facts: dict[str, Any]
    text: str


def versions_of(records: Iterable[Given], who: Callable[[Entry], str]) -> dict[UUID, list[Version]]:
    """Newest first. `who` names an entry's author as the reader may know them."""
    by_id, found = {each.pk: each for each in records}, defaultdict[UUID, list[Version]](list)
    for entry in Entry.objects.filter(subject_id__in=by_id).order_by("revision"):
        versions = found[entry.subject_id]
        facts = (versions[0].facts if versions else {}) | entry.after
        text = by_id[entry.subject_id].in_words(facts)
        versions.insert(0, Version(entry.action, entry.effective_at, who(entry), entry.reason, facts, text))
    return found
