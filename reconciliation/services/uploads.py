"""Sending one's own books. The comparison is a job's."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.core.files import File
from django.db import transaction
from django_q.tasks import async_task

from phrases import Invalid, Phrase
from reconciliation import months, runs
from reconciliation.comparison.books import check_mapping
from reconciliation.models import Reconciliation
from registry import inputs
from registry.attachments import services as attachments
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import User
from tabular import limits
from tabular.cells import STRICT, Notation
from tabular.numbers import Number

MAX_MEGABYTES = limits.MAX_BYTES // limits.MEGABYTE
DEFAULT_TOLERANCE = Decimal("0.01")

TOLERANCE = inputs.optional("tolerance", Phrase("Tolerance"), Number(2, 10**9, is_money=True))


@transaction.atomic
def upload(
    *,
    by: User,
    portfolio_id: UUID,
    month: str,
    file: "File[bytes]",
    tolerance: object = None,
    mapping: Mapping[str, str] | None = None,
    can_ask: bool = False,
    notation: Notation = STRICT,
) -> Reconciliation:
    portfolio, first = runs.portfolio_for(by, portfolio_id), months.read(month)
    allowed = inputs.read_all([TOLERANCE], {"tolerance": tolerance}, notation).get("tolerance", DEFAULT_TOLERANCE)
    if allowed < 0:
        raise Invalid({"tolerance": Phrase("The number cannot be below zero.")})
    return _start(
        by,
        portfolio=portfolio,
        month=first,
        tolerance=allowed,
        mapping=None if mapping is None else check_mapping(mapping),
        can_ask=can_ask,
        file=attachments.store(by=by, file=file, megabytes=MAX_MEGABYTES),
    )


@transaction.atomic
def map_columns(*, by: User, reconciliation_id: UUID, mapping: Mapping[str, str]) -> Reconciliation:
    """Of an upload that has been compared, or has failed, this makes a new one of the same file."""
    run = Reconciliation.objects.select_for_update(no_key=True).get_for(by, reconciliation_id)
    runs.portfolio_for(by, run.portfolio_id)
    mapping = check_mapping(mapping)
    if run.status == Reconciliation.Status.RUNNING:
        raise Conflict("still_running", Phrase("This file is still being compared."))
    if run.status != Reconciliation.Status.MAPPING:
        return _start(
            by, mapping=mapping, **{name: getattr(run, name) for name in ("portfolio", "month", "tolerance", "file")}
        )
    async_task("reconciliation.jobs.compare", run.pk)
    event = Event("reconciliation.mapped", by)
    return journal.change(run, event, status=Reconciliation.Status.RUNNING, mapping=mapping, attempts=0)


def _start(by: User, **values: Any) -> Reconciliation:
    run = Reconciliation(participant=by.participant, date=months.standing_day(values["month"]), **values)
    async_task("reconciliation.jobs.compare", run.pk)
    return journal.create(run, Event("reconciliation.uploaded", by))
