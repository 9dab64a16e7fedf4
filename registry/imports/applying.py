"""Turns a confirmed file's rows into requests, or into assessments, in one transaction."""

from collections.abc import Iterator

from django.db import transaction
from django.db.models.functions import Collate

from phrases import Problem
from registry.assessments import services as assessments
from registry.assessments.assessor import Assessor
from registry.assessments.models import Assessment
from registry.assets.registration import Registration
from registry.imports.checking import rows_rejected
from registry.imports.models import Import, ImportRow, ImportRowQuerySet
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import portfolio_for
from registry.participants.models import Function, User
from registry.requests.models import Request
from registry.requests.services.submission import Origin, Submission

#: How many rows are in memory at once.
_CHUNK = 20_000


@transaction.atomic
def apply(file: Import) -> None:
    """Opening hours were checked at confirmation: a file confirmed at 18:59 is not lost to a busy queue."""
    by = User.objects.get(pk=str(file.confirmed_by_id))
    portfolio = portfolio_for(by, file.portfolio_id, Function.REGISTER)
    # Racing registrations insert their assets in one order, and so must the chunks of a file.
    order = [Collate("identity", "C")] if by.acts_alone and file.valid > _CHUNK else []
    stale: dict[int, Problem] = {}
    with transaction.atomic():
        submission = Submission(by, portfolio, Origin(Request.Channel.FILE, file.pk, file.name))
        for rows in _chunks(file.rows.valid().order_by(*order, "number")):
            # The record may have changed since the preview.
            stale |= {number: each for number, each in submission.add(rows).items() if isinstance(each, Problem)}
        accepted = 0 if stale and not file.partial else file.valid - len(stale)
        transaction.set_rollback(not accepted)
    if stale:
        found = file.rows.filter(number__any=stale).values_list("pk", "number")
        bulk.update([ImportRow(pk=pk, failure=stale[number].to_json()) for pk, number in found], ["failure"])
    rejected = file.rejected + len(stale)
    if accepted:
        journal.change(file, Event("import.sent", by), status=Import.Status.DONE, accepted=accepted, rejected=rejected)
    else:
        fail(file, rows_rejected(rejected), rejected=rejected)


@transaction.atomic
def assess(file: Import) -> None:
    by = User.objects.get(pk=str(file.confirmed_by_id))
    assessor, occasion = Assessor(by, portfolio_for(by, file.portfolio_id, Function.REGISTER)), Assessment.Occasion.FILE
    for rows in _chunks(file.rows.filter(data__isnull=False).order_by("number")):
        assessments.assess(by=by, assessor=assessor, registrations=[*rows.values()], occasion=occasion, batch=file.pk)
    journal.change(file, Event("import.assessed", by), status=Import.Status.ASSESSED)


def fail(file: Import, problem: Problem, **values: int) -> None:
    event = Event("import.failed", by=None)
    journal.change(file, event, status=Import.Status.FAILED, failure=problem.to_json(), **values)


def _chunks(rows: ImportRowQuerySet) -> Iterator[dict[int, Registration]]:
    """By row number."""
    ids = list(rows.values_list("pk", flat=True))
    for start in range(0, len(ids), _CHUNK):
        chunk = ImportRow.objects.filter(pk__any=ids[start : start + _CHUNK]).order_by("number")
        yield {number: Registration.from_json(data or {}) for number, data in chunk.values_list("number", "data")}
