"""A difference is justified with a note, or fixed by a request."""

from uuid import UUID

from django.db import transaction

from phrases import Invalid, Phrase
from reconciliation import runs
from reconciliation.comparison.causes import could_make
from reconciliation.comparison.matching import key_of
from reconciliation.models import Difference, Reconciliation, Resolution
from reconciliation.models.differences import DifferenceQuerySet
from registry import inputs
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import User
from registry.requests.models import Request
from registry.valuations.snapshot import end_of


@transaction.atomic
def justify(*, by: User, reconciliation_id: UUID, among: DifferenceQuerySet, note: str) -> int:
    """Those of `among` that are still open. Returns how many."""
    run = _lock_current(by, reconciliation_id)
    note = inputs.read("note", note, inputs.Paragraph())
    return _resolve(by, run, among, Resolution(note=note))


@transaction.atomic
def link(*, by: User, difference_id: UUID, request_id: UUID) -> Difference:
    """If the request is refused, withdrawn or fails, the difference is open again."""
    difference = Difference.objects.get_for(by, difference_id)
    run, request = _lock_current(by, difference.reconciliation_id), Request.objects.get_for(by, request_id)
    if difference.asset_id:
        is_about_it = request.asset_id == difference.asset_id and not request.is_registration
    else:
        is_about_it = request.portfolio_id == run.portfolio_id and key_of(request.identifier) == key_of(
            difference.identifier
        )
    is_later = (
        request.status == Request.Status.AUTHORIZED and request.decided_at and request.decided_at >= end_of(run.date)
    )
    if not (is_about_it and could_make(request, difference.kind) and (request.is_pending or is_later)):
        message = Phrase("The request must be about this difference, and be pending or have taken effect since.")
        raise Invalid({"request": message}, "unrelated_request")
    _resolve(by, run, Difference.objects.filter(pk=difference_id), Resolution(request=request))
    return Difference.objects.get(pk=difference_id)


def _lock_current(by: User, reconciliation_id: UUID) -> Reconciliation:
    run = Reconciliation.objects.get_for(by, reconciliation_id)
    runs.portfolio_for(by, run.portfolio_id)
    runs.lock_month(run.portfolio_id, run.month)
    if not Reconciliation.objects.current().filter(pk=run.pk).exists():
        raise Conflict("not_current", Phrase("Only the month’s latest comparison can be worked on."))
    return run


def _resolve(by: User, run: Reconciliation, among: DifferenceQuerySet, resolution: Resolution) -> int:
    resolution.reconciliation = run
    resolution.numbers = sorted(among.filter(reconciliation=run).open().values_list("number", flat=True))
    if not resolution.numbers:
        raise Conflict("nothing_open", Phrase("None of these differences is still open."))
    journal.create(resolution, Event("differences.resolved", by, resolution.note))
    return run.differences.filter(number__in=resolution.numbers).update(resolution=resolution)
