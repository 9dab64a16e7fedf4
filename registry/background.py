"""Long work on one record, which a killed worker must not lose and a second must not repeat."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django_q.tasks import async_task

from phrases import Phrase, Problem
from registry import locks

#: Work that kills its worker would otherwise be tried for ever, and django-q2 keeps no count of that.
MAX_ATTEMPTS = 3


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Such work keeps millions of objects alive. Walking them for cycles would take a fifth of its time."""
    usual = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def advance(
    in_progress: QuerySet[Any], pk: UUID, step: Callable[[Any], None], fail: Callable[[Any, Problem], None]
) -> None:
    """Take steps while the record is in progress. Only a job changes it meanwhile, and the claim admits one."""
    kind, this = in_progress.model._meta.model_name, in_progress.filter(pk=pk)
    with locks.claim(f"{kind} {pk}") as claimed, _collecting_seldom():
        while claimed and (record := this.first()):
            this.update(attempts=record.attempts + 1)
            try:
                if record.attempts >= MAX_ATTEMPTS:
                    message = Phrase("The work kept being interrupted, and nothing came of it. Try again.")
                    raise Problem(f"{kind}_interrupted", message)
                step(record)
            except Problem as problem:
                fail(this.get(), problem)


def resume(in_progress: QuerySet[Any], job: str) -> None:
    """Queue again whatever a stopped worker left unfinished."""
    for pk in in_progress.values_list("pk", flat=True):
        with locks.claim(f"{in_progress.model._meta.model_name} {pk}") as is_idle:
            pass
        if is_idle:
            async_task(job, pk)
