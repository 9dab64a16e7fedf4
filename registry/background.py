"""Long work on one record, which a killed worker must not lose and a second must not repeat."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django_q.tasks import async_task

from phrases import Phrase, Problem
from registry import locks
from registry.parts import services as parts

#: Work that kills its worker would otherwise be tried for ever, and django-q2 keeps no count of that.
MAX_ATTEMPTS = 3


def advance(
    in_progress: QuerySet[Any], pk: UUID, step: Callable[[Any], None], fail: Callable[[Any, Problem], None]
) -> None:
    """Take steps while the record is in progress. Only a job changes it meanwhile, and the claim admits one."""
    kind, this = in_progress.model._meta.model_name, in_progress.filter(pk=pk)
    with locks.claim(f"{kind} {pk}") as claimed, parts.collecting_seldom():
        while claimed and (record := this.first()):
            # Only a try that got nowhere counts against it.
            attempts = 0 if record.attempts and parts.have_advanced(pk) else record.attempts
            this.update(attempts=attempts + 1)
            try:
                # Work that has written a part of its outcome must finish it.
                if (
                    attempts >= MAX_ATTEMPTS
                    and not parts.writing().filter(job=pk, parts__result__isnull=False).exists()
                ):
                    message = Phrase("The work kept being interrupted, and nothing came of it. Try again.")
                    raise Problem(f"{kind}_interrupted", message)
                step(record)
            except Problem as problem:
                with transaction.atomic():
                    fail(this.get(), problem)
                    parts.discard(pk)


def resume(in_progress: QuerySet[Any], job: str) -> None:
    """Queue again whatever a stopped worker left unfinished."""
    for pk in in_progress.values_list("pk", flat=True):
        with locks.claim(f"{in_progress.model._meta.model_name} {pk}") as is_idle:
            pass
        if is_idle:
            async_task(job, pk)
