"""A difference is justified with a note, or fixed by a request."""

from decimal import Decimal
from uuid import UUID

from django.db import transaction

from phrases import Invalid, Phrase, Problem
from reconciliation import runs
from reconciliation.comparison.causes import could_make
from reconciliation.comparison.effects import gives_books_figure
from reconciliation.comparison.matching import key_of
from reconciliation.models import Difference, Reconciliation, Resolution
from reconciliation.models.differences import DifferenceQuerySet
from registry import inputs
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import User
from registry.requests.models import Request
from registry.valuations.instruments import unregistered
from registry.valuations.snapshot import end_of

REOPENED = "differences.reopened"
NOT_THE_BOOKS_FIGURE = Phrase("This request does not give what the books have, so the difference stays open.")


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
    if not fixes(request, difference):
        raise Invalid({"request": NOT_THE_BOOKS_FIGURE}, "not_the_books_figure")
    _resolve(by, run, Difference.objects.filter(pk=difference_id), Resolution(request=request))
    return Difference.objects.get(pk=difference_id)


def fixes(request: Request, difference: Difference) -> bool:
    """Return whether the request gives the figure that the books have."""
    if difference.kind != Difference.Kind.VALUE:
        return gives_books_figure(request, difference.kind, difference.ours, difference.theirs)
    run, terms = difference.reconciliation, request.command.terms_after
    try:
        value = unregistered(terms).value(run.date).value if terms else Decimal(0)
    except Problem:
        return False
    return abs(value - Decimal(difference.theirs["value"])) <= run.tolerance


@transaction.atomic
def revise(*, by: User, difference_id: UUID, note: str, all_alike: bool = False) -> int:
    """Give a justified difference another note; with `all_alike`, all that share its note. Returns how many."""
    note = inputs.read("note", note, inputs.Paragraph())
    run, ids = _reopen(by, difference_id, note, all_alike)
    return _resolve(by, run, Difference.objects.filter(pk__any=ids), Resolution(note=note))


@transaction.atomic
def withdraw(*, by: User, difference_id: UUID, reason: str, all_alike: bool = False) -> int:
    """Open a justified difference again; with `all_alike`, all that share its note. Returns how many."""
    return len(_reopen(by, difference_id, inputs.reason(reason), all_alike)[1])


def _reopen(by: User, difference_id: UUID, reason: str, all_alike: bool) -> tuple[Reconciliation, list[UUID]]:
    run = _lock_current(by, Difference.objects.get_for(by, difference_id).reconciliation_id)
    # Read again, under the lock.
    resolution = Difference.objects.get(pk=difference_id).resolution
    if resolution is None or resolution.request_id:
        raise Conflict("not_justified", Phrase("This difference has no justification."))
    chosen = run.differences.filter(resolution=resolution) if all_alike else run.differences.filter(pk=difference_id)
    ids = list(chosen.values_list("pk", flat=True))
    journal.change(resolution, Event(REOPENED, by, reason), withdrawn_from=resolution.withdrawn_from + len(ids))
    chosen.update(resolution=None)
    return run, ids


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
