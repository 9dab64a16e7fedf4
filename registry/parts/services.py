"""Splits a step of a large job into parts that any cluster can take, and that outlive a crash.

The job stages its parts, queues helpers, and works through the parts itself. So it needs no helper to finish, and
never waits for a place in the queue. Each part is done and stored in one transaction, under its row's lock: one whose
worker dies is simply free again.
"""

import ctypes
import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import cached_property
from time import monotonic
from typing import Any, Generic, Self, TypeVar
from uuid import UUID

from django.db import transaction
from django.db.models import Count, F, Q, QuerySet
from django_q.tasks import async_task

from phrases import Problem
from registry.journal import spans
from registry.journal.bulk import execute_in_binary
from registry.parts.models import Part, Split
from registry.parts.packing import pack, unpack

W = TypeVar("W", bound=Callable[[Any], Any])

HELP = "registry.parts.services.help_with"
MOST_HELPERS = 8
#: After this long a helper goes to the back of the queue, so that a small job does not wait for a large one.
_TURN_SECONDS = 20


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Large jobs keep millions of objects alive. Walking them for cycles would take a fifth of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _give_back_memory() -> None:
    """glibc keeps what was freed. Each worker that has had a turn would hold on to a part's worth."""
    gc.collect()
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


class Parts(Generic[W]):
    def __init__(self, split: Split) -> None:
        self._split = split
        self._waiting = split.parts.filter(result=None).order_by("number")

    @classmethod
    def of(
        cls, job: UUID, step: str, plan: Callable[[], tuple[W, Iterable[object]]], effective_at: datetime | None = None
    ) -> Self:
        """As an earlier try left them, or else by `plan`: the work, and what it is to be called with for each part."""
        if split := Split.objects.filter(job=job, step=step).first():
            return cls(split)
        work, givens = plan()
        with transaction.atomic():
            split, number = Split.objects.create(job=job, step=step, work=pack(work), effective_at=effective_at), 0
            for number, given in enumerate(givens):
                execute_in_binary(
                    "INSERT INTO parts_part (split_id, number, given) VALUES (%s, %s, %b)",
                    split.pk,
                    number,
                    pack(given),
                )
            for _ in range(min(number, MOST_HELPERS)):
                _call_for_help(split.pk)
        if number:
            del givens
            _give_back_memory()
        return cls(split)

    @cached_property
    def work(self) -> W:
        work: W = unpack(bytes(self._split.work))
        return work

    def finish(self, report: Callable[[float], object]) -> None:
        """Returns when every part is done, by whomever. It raises what the work raises."""
        count = self._split.parts.count()
        while self.do_one() or self.do_one(wait=True):
            report(1 - self._waiting.count() / count)

    @transaction.atomic
    def do_one(self, *, wait: bool = False) -> bool:
        """With `wait`, also one that a helper has, should it let go without finishing."""
        pk = self._waiting.select_for_update(skip_locked=not wait).values_list("pk", flat=True).first()
        if pk:
            execute_in_binary(
                "UPDATE parts_part SET result = %b WHERE id = %s", pack(self.work(_read("given", pk))), pk
            )
        return pk is not None

    def results(self) -> Iterator[Any]:
        """In the order of the parts, and one at a time."""
        return (_read("result", pk) for pk in self._split.parts.order_by("number").values_list("pk", flat=True))

    def givens(self) -> Iterator[Any]:
        return (_read("given", pk) for pk in self._split.parts.order_by("number").values_list("pk", flat=True))


def finish(job: UUID, report: Callable[[float], object]) -> None:
    """Return when every part that the job has staged is done."""
    for split in Split.objects.filter(job=job):
        Parts(split).finish(report)


def is_at_work(job: UUID) -> bool:
    return Split.objects.filter(job=job).exists()


def writing() -> QuerySet[Split]:
    """Return the steps that have written only some of what takes effect at their instant."""
    return Split.objects.exclude(effective_at=None)


def wait_until_complete(instant: datetime) -> None:
    """Return when all that took effect before the instant is in the record. Call it outside a transaction."""
    spans.wait_until_complete(instant)
    for job in writing().filter(effective_at__lt=instant).values_list("job", flat=True):
        finish(job, lambda share: None)


def help_with(split_id: UUID) -> None:
    """The task that any cluster can take."""
    if not (split := Split.objects.filter(pk=split_id).first()):
        return
    # The job will meet the same problem in that part, and it is for the job to report.
    with collecting_seldom(), suppress(Problem):
        if _take_a_turn(split):
            _give_back_memory()


def _take_a_turn(split: Split) -> int:
    parts, stop, done = Parts[Any](split), monotonic() + _TURN_SECONDS, 0
    while parts.do_one():
        done += 1
        if monotonic() > stop:
            _call_for_help(split.pk)
            break
    return done


def have_advanced(job: UUID) -> bool:
    """Whether any part has been done since this was last asked."""
    splits = Split.objects.filter(job=job).annotate(done=Count("parts", filter=Q(parts__result__isnull=False)))
    advanced = list(splits.filter(done__gt=F("done_before")).values_list("pk", "done"))
    for pk, done in advanced:
        Split.objects.filter(pk=pk).update(done_before=done)
    return bool(advanced)


@transaction.atomic(savepoint=False)
def discard(job: UUID) -> None:
    """In the transaction that publishes the job's outcome."""
    Part.objects.filter(split__job=job).delete()
    Split.objects.filter(job=job).delete()


def _call_for_help(split_id: UUID) -> None:
    async_task(HELP, split_id, save=False)


def _read(column: str, pk: int) -> Any:
    return unpack(execute_in_binary(f"SELECT {column} FROM parts_part WHERE id = %s", pk)[0][0])
