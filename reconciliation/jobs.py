from uuid import UUID

from reconciliation import runs
from reconciliation.comparison.job import compare_upload
from reconciliation.models import Position, Reconciliation
from reconciliation.positions.services import build
from registry import background

_RUNNING = {"status": Position.Status.RUNNING}


def build_position(pk: UUID) -> None:
    background.advance(Position.objects.filter(**_RUNNING), pk, build, runs.fail)


def compare(pk: UUID) -> None:
    background.advance(Reconciliation.objects.filter(**_RUNNING), pk, compare_upload, runs.fail)


def resume() -> None:
    background.resume(Position.objects.filter(**_RUNNING), "reconciliation.jobs.build_position")
    background.resume(Reconciliation.objects.filter(**_RUNNING), "reconciliation.jobs.compare")
