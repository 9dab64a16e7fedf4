"""Turns a confirmed file's rows into requests, or into assessments, in one transaction."""

from django.db import transaction

from phrases import Problem
from registry.assessments import services as assessments
from registry.assessments.assessor import Assessor
from registry.assessments.models import Assessment
from registry.imports.checking import rows_rejected
from registry.imports.models import Import, ImportRow
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import portfolio_for
from registry.participants.models import Function, User
from registry.requests.models import Request
from registry.requests.services.submission import Origin, submit


@transaction.atomic
def apply(file: Import) -> None:
    """Opening hours were checked at confirmation: a file confirmed at 18:59 is not lost to a busy queue."""
    by = User.objects.get(pk=str(file.confirmed_by_id))
    portfolio = portfolio_for(by, file.portfolio_id, Function.REGISTER)
    rows = {row.number: row for row in file.rows.valid().only("number", "data", "upload").order_by("number")}
    with transaction.atomic():
        outcomes = submit(
            by=by,
            portfolio=portfolio,
            rows={number: row.registration for number, row in rows.items()},
            origin=Origin(Request.Channel.FILE, file.pk, file.name),
        )
        # The record may have changed since the preview.
        stale = {number: outcome for number, outcome in outcomes.items() if isinstance(outcome, Problem)}
        accepted = 0 if stale and not file.partial else len(rows) - len(stale)
        transaction.set_rollback(not accepted)
    for number, problem in stale.items():
        rows[number].failure = problem.to_json()
    ImportRow.objects.bulk_update([rows[number] for number in stale], ["failure"], batch_size=500)
    rejected = file.rejected + len(stale)
    if accepted:
        journal.change(file, Event("import.sent", by), status=Import.Status.DONE, accepted=accepted, rejected=rejected)
    else:
        fail(file, rows_rejected(rejected), rejected=rejected)


@transaction.atomic
def assess(file: Import) -> None:
    by = User.objects.get(pk=str(file.confirmed_by_id))
    assessor = Assessor(by, portfolio_for(by, file.portfolio_id, Function.REGISTER))
    terms = [row.registration for row in file.rows.filter(data__isnull=False).order_by("number")]
    assessments.assess(by=by, assessor=assessor, registrations=terms, occasion=Assessment.Occasion.FILE, batch=file.pk)
    journal.change(file, Event("import.assessed", by), status=Import.Status.ASSESSED)


def fail(file: Import, problem: Problem, **values: int) -> None:
    event = Event("import.failed", by=None)
    journal.change(file, event, status=Import.Status.FAILED, failure=problem.to_json(), **values)
