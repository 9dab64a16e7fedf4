"""Digests of the journal as a whole, which the chains of single records cannot give.

Whoever controls the database can rewrite a whole chain, or remove it with its record. Either changes a digest.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import connection
from django.db.models import Max
from django.utils import timezone

from phrases import Phrase
from registry.errors import Conflict
from registry.journal.models import Entry

#: Ids to a span. A fault is placed no more closely than this.
WIDTH = 10_000

# A stored format: every checkpoint already kept depends on this digest.
_DIGEST = """
SELECT count(*), encode(sha256(convert_to(string_agg(id || ' ' || seal || E'\\n', '' ORDER BY id), 'UTF8')), 'hex')
FROM journal_entry WHERE id BETWEEN %s AND %s
"""
_WRITERS = """
SELECT virtualtransaction FROM pg_locks
WHERE relation = 'journal_entry'::regclass AND mode = 'RowExclusiveLock' AND pid IS DISTINCT FROM pg_backend_pid()
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""


_OPEN_TRANSACTIONS = """
SELECT pid || ' ' || xact_start FROM pg_stat_activity
WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'
    AND (backend_xid IS NOT NULL OR xact_start < clock_timestamp() - make_interval(secs => %s))
"""
#: No transaction lasts this long: a job is stopped well before.
_LONGEST_TRANSACTION = timedelta(hours=6)


class Span(NamedTuple):
    first: int
    last: int
    entries: int
    #: None if it has no entries.
    sha256: str | None


def settled(patience: float) -> list[Span]:
    """The journal up to now, in spans to which nothing can still be added.

    Ids are drawn before their transactions commit, so a lower one can appear after a higher one. Whoever might hold
    such an id is already writing, and is waited for. Nobody waits for this.
    """
    last = Entry.objects.aggregate(last=Max("pk"))["last"] or 0
    _outwait(_writers, patience)
    return [_span(first, min(first + WIDTH - 1, last)) for first in range(1, last + 1, WIDTH)]


def wait_until_complete(instant: datetime, patience: float = 900) -> None:
    """Wait for the transactions that may still commit something which took effect before `instant`.

    Call it outside a transaction: two callers would otherwise wait for each other.
    """

    def open_transactions() -> set[str]:
        with connection.cursor() as cursor:
            cursor.execute(_OPEN_TRANSACTIONS, [(timezone.now() - instant).total_seconds()])
            return {transaction for (transaction,) in cursor.fetchall()}

    if timezone.now() - instant < _LONGEST_TRANSACTION:
        _outwait(open_transactions, patience)


def _outwait(transactions: Callable[[], set[str]], patience: float) -> None:
    """Wait for those that are open now, and not for any that begin later."""
    earlier, deadline = transactions(), time.monotonic() + patience
    while earlier := earlier & transactions():
        if time.monotonic() > deadline:
            raise Conflict("journal_busy", Phrase("A long job is writing to the journal. Try again in a minute."))
        time.sleep(0.05)


def differences(spans: Sequence[Span]) -> Iterator[Phrase]:
    """It compares seals. That each seal fits its entry is for `verify` to say."""
    for then in spans:
        now, ids = _span(then.first, then.last), {"first": then.first, "last": then.last}
        if now.entries < then.entries:
            missing = then.entries - now.entries
            yield Phrase("of entries %(first)s to %(last)s, the journal has lost %(count)s.", count=missing, **ids)
        elif now != then:
            yield Phrase("the journal was rewritten between entries %(first)s and %(last)s.", **ids)


def _span(first: int, last: int) -> Span:
    with connection.cursor() as cursor:
        cursor.execute(_DIGEST, [first, last])
        return Span(first, last, *cursor.fetchone())


def _writers() -> set[str]:
    with connection.cursor() as cursor:
        cursor.execute(_WRITERS)
        return {transaction for (transaction,) in cursor.fetchall()}
