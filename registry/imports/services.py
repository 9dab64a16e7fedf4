"""What a user does with a file. The slow parts are in `jobs`."""

import hashlib
from uuid import UUID

from django.core.files import File
from django.db import transaction
from django.utils import timezone
from django_q.tasks import async_task

from phrases import Invalid, Phrase
from registry import inputs
from registry.errors import Conflict, Forbidden
from registry.hours.timetable import Timetable
from registry.imports.models import Import, Original
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import portfolio_for, require_role
from registry.participants.models import Function, Role, User
from tabular import limits

MAX_MEGABYTES = limits.MAX_BYTES // limits.MEGABYTE


def enqueue(import_id: UUID) -> None:
    # The queue is a table, so the job exists if and only if the transaction commits.
    async_task("registry.imports.jobs.advance", import_id)


@transaction.atomic
def upload(
    *,
    by: User,
    portfolio_id: UUID,
    file: "File[bytes]",
    preview: bool = True,
    partial: bool = False,
    assess_only: bool = False,
) -> Import:
    """Without `preview`, the file goes on from its check by itself; `partial` then lets its valid rows go alone."""
    portfolio = portfolio_for(by, portfolio_id, Function.REGISTER)
    Timetable.load().require_open(timezone.now())
    if file.size > MAX_MEGABYTES * 2**20:
        raise Invalid({"file": Phrase("The file is larger than %(limit)s MB. Split it.", limit=MAX_MEGABYTES)})
    content = file.read()
    record = Import(
        portfolio=portfolio,
        uploader=by.participant,
        uploaded_by=by,
        name=inputs.file_name(file.name or ""),
        sha256=hashlib.sha256(content).hexdigest(),
        confirmed_by=None if preview and not assess_only else by,
        partial=partial,
        assess_only=assess_only,
    )
    journal.create(record, Event("import.uploaded", by))
    with bulk.in_binary():
        Original.objects.create(upload=record, content=content)
    enqueue(record.pk)
    return record


@transaction.atomic
def confirm(*, by: User, import_id: UUID, partial: bool = False) -> Import:
    file = _lock_ready(by, import_id)
    portfolio_for(by, file.portfolio_id, Function.REGISTER)
    Timetable.load().require_open(timezone.now())
    if file.rejected and not partial:
        raise Conflict("rows_rejected", Phrase("Some rows have errors. Correct them, or take only the valid rows."))
    values = {"status": Import.Status.APPLYING, "confirmed_by": by, "partial": partial, "attempts": 0}
    values["progress"] = 0
    journal.change(file, Event("import.confirmed", by), **values)
    enqueue(file.pk)
    return file


@transaction.atomic
def discard(*, by: User, import_id: UUID) -> Import:
    return journal.change(_lock_ready(by, import_id), Event("import.discarded", by), status=Import.Status.DISCARDED)


def _lock_ready(by: User, import_id: UUID) -> Import:
    file = Import.objects.select_for_update(of=["self"]).get_for(by, import_id)
    require_role(by, Role.AGENT, Role.PROVIDER)
    if file.uploader != by.participant:
        raise Forbidden("not_uploader", Phrase("Only the participant that uploaded a file can do this."))
    if file.status != Import.Status.READY:
        raise Conflict("import_not_ready", Phrase("This file is not awaiting confirmation."))
    return file
