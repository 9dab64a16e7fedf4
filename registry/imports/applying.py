"""Turns a confirmed file's rows into requests, or into assessments. Any cluster can take a part of them."""

from collections.abc import Collection, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import islice

from django.db import transaction
from django.db.models import F, Min, Sum, Window
from django.db.models.fields.json import KT
from django.utils import timezone

from phrases import Problem
from registry import locks
from registry.assessments import services as assessments
from registry.assessments.assessor import Assessor, Earlier
from registry.assessments.findings import Findings, Result, warnings_in
from registry.assets.rules import objections
from registry.assets.services import atomic_with_retry
from registry.imports.checking import reject, rows_rejected
from registry.imports.models import Import, ImportRow
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import portfolio_for
from registry.participants.models import Function, User
from registry.parts import services as parts
from registry.requests.commands.registration import Register
from registry.requests.models import Request
from registry.requests.services.mandates import fail_unauthorized
from registry.requests.services.submission import Origin, Submission

_CHUNK = 2000

#: The rows of one part, by number.
Places = dict[int, Earlier]


@dataclass
class Sender:
    """The work on each part."""

    file: Import
    by: User
    now: datetime

    @atomic_with_retry
    def __call__(self, places: Places) -> None:
        rows = _commands(self.file, places)
        if self.file.assess_only:
            made = assessments.assess(
                by=self.by,
                assessor=self._assessor,
                registrations=[command.registration for command in rows.values()],
                occasion=assessments.Occasion.FILE,
                batch=self.file.pk,
                earlier=[*places.values()],
            )
            self._note_warnings({number: each.findings for number, each in zip(rows, made, strict=True)})
            return
        with transaction.atomic():
            outcomes = self._submission.add_commands(rows, [*places.values()])
            stale = {number: outcome for number, outcome in outcomes.items() if isinstance(outcome, Problem)}
            # The uploader may see less than the agent, for whom the assessments are. It cannot see more.
            doubtful = [number for number, each in self._submission.assessed.items() if each.result != Result.PASS]
            warned = self._note_warnings(self._as_uploader_sees({number: rows[number] for number in doubtful}, places))
            self.file.rows.filter(number__any=rows.keys() - stale.keys() - warned).delete()
            transaction.set_rollback(bool(stale) and not self.file.partial and self.file.valid <= _CHUNK)
        reject(self.file, stale)

    def _as_uploader_sees(self, rows: dict[int, Register], places: Places) -> dict[int, Findings]:
        if not rows or not self.by.works_for_provider:
            return {number: self._submission.assessed[number].findings for number in rows}
        registrations = [command.registration for command in rows.values()]
        return dict(
            zip(rows, self._assessor.assess(registrations, None, [places[number] for number in rows]), strict=True)
        )

    def _note_warnings(self, findings: dict[int, Findings]) -> set[int]:
        """Return the numbers of the rows that have any."""
        warnings = {number: found for number, every in findings.items() if (found := warnings_in(every))}
        if ids := dict(self.file.rows.filter(number__any=warnings).values_list("pk", "number")):
            bulk.update([ImportRow(pk=pk, findings=warnings[number]) for pk, number in ids.items()], ["findings"])
        return set(warnings)

    @cached_property
    def _submission(self) -> Submission:
        origin = Origin(Request.Channel.FILE, self.file.pk, self.file.name)
        return Submission(self.by, self.file.portfolio, origin, self.now)

    @cached_property
    def _assessor(self) -> Assessor:
        return Assessor(self.by, self.file.portfolio, instant=self.now)


def apply(file: Import, *, is_fresh: bool = False) -> None:
    """Opening hours were checked at confirmation: a file confirmed at 18:59 is not lost to a busy queue.

    A file `is_fresh` if its rows have only just been checked.
    """
    by = User.objects.select_related("participant").get(pk=str(file.confirmed_by_id))
    if (file.total if file.assess_only else file.valid) <= _CHUNK and not parts.is_at_work(file.pk):
        return _apply_at_once(file, by)
    is_all_or_none = not (file.partial or file.assess_only)
    # Two such files could each pass the last check, and then take each other's assets.
    must_wait = is_all_or_none and by.acts_alone
    with locks.in_turn(f"files of {by.participant_id}") if must_wait else nullcontext():
        if not parts.is_at_work(file.pk):
            file.portfolio = portfolio_for(by, file.portfolio_id, Function.REGISTER)
            if is_all_or_none and (must_wait or not is_fresh) and _check_again(file):
                return _conclude(file, by)
            now = timezone.now()
            parts.Parts.of(file.pk, "send", lambda: (Sender(file, by, now), _places(file)), now)
        parts.finish(file.pk, lambda share: Import.objects.filter(pk=file.pk).update(progress=int(100 * share)))
    return _conclude(file, by)


def fail(file: Import, problem: Problem, **values: int) -> None:
    event = Event("import.failed", by=None)
    journal.change(file, event, status=Import.Status.FAILED, failure=problem.to_json(), **values)


@transaction.atomic
def _apply_at_once(file: Import, by: User) -> None:
    """A file of one part needs no help, and appears together with its outcome."""
    file.portfolio = portfolio_for(by, file.portfolio_id, Function.REGISTER)
    for places in list(_places(file)):
        Sender(file, by, timezone.now())(places)
    _conclude(file, by)


def _check_again(file: Import) -> bool:
    """Return whether the record has come to reject any row. Once the first part is sent, there is no way back."""
    numbers = list(file.rows.valid().order_by("number").values_list("number", flat=True))
    for start in range(0, len(numbers), _CHUNK):
        rows = _commands(file, numbers[start : start + _CHUNK])
        problems = zip(rows, objections(file.portfolio, [each.registration for each in rows.values()]), strict=True)
        reject(file, {number: problem for number, problem in problems if problem})
    return file.rows.rejected().exists()


def _places(file: Import) -> Iterator[Places]:
    # What the record would refuse is still worth assessing.
    rows = file.rows.filter(data__isnull=False) if file.assess_only else file.rows.valid()
    placed = rows.annotate(
        first=Window(Min("number"), partition_by="likeness"),
        before=Window(Sum("amount"), partition_by="depositor", order_by="number") - F("amount"),
    )
    rest = placed.order_by("number").values_list("number", "first", "before").iterator(_CHUNK)
    while part := list(islice(rest, _CHUNK)):
        twins = rows.filter(number__any={first for number, first, _ in part if first < number})
        names = dict(twins.values_list("number", KT("data__identifier")))
        yield {number: Earlier(names[first] if first < number else "", before) for number, first, before in part}


def _commands(file: Import, numbers: Collection[int]) -> dict[int, Register]:
    rows = file.rows.filter(number__any=numbers).order_by("number")
    return {number: Register.of(data or {}) for number, data in rows.values_list("number", "data")}


@transaction.atomic
def _conclude(file: Import, by: User) -> None:
    parts.discard(file.pk)
    rejected, accepted = file.rows.rejected().count(), Request.objects.filter(batch=file.pk).count()
    ending = {"warned": file.rows.warned().count(), "progress": 100}
    if file.assess_only:
        journal.change(file, Event("import.assessed", by), status=Import.Status.ASSESSED, **ending)
    elif accepted:
        sent = {"status": Import.Status.DONE, "accepted": accepted, "rejected": rejected, **ending}
        journal.change(file, Event("import.sent", by), **sent)
        if by.works_for_provider:
            # Its mandate may have been revoked while the parts were being sent.
            fail_unauthorized(by=by, portfolio=file.portfolio, provider=by.participant)
    else:
        fail(file, rows_rejected(rejected), rejected=rejected)
