import csv
import io

import pytest
from django.core.files.base import ContentFile

from reconciliation import jobs
from reconciliation.positions import services as positions
from reconciliation.services import uploads
from tests.world import REDEEMABLE, book, fresh

MARCH = "2026-03"


def position(world, month=MARCH, by=None, portfolio=None):
    asked = positions.ask(by=by or world.agent, portfolio_id=(portfolio or world.portfolio).pk, month=month)
    jobs.build_position(asked.pk)
    return fresh(asked)


def file_of(world, built, key="csv"):
    return bytes(positions.file_of(world.agent, built.pk, key).content)


def rows_of(world, built, key="csv"):
    text = file_of(world, built, key).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text), delimiter="," if key == "csv" else ";"))


def reconcile(world, *rows, content=None, month=MARCH, by=None, **options):
    file = ContentFile(book(*rows) if content is None else content, "books.csv")
    run = uploads.upload(by=by or world.agent, portfolio_id=world.portfolio.pk, month=month, file=file, **options)
    jobs.compare(run.pk)
    return fresh(run)


def found(run):
    assert run.status == "done", run.problem
    return sorted(run.differences.values_list("identifier", "kind"))


@pytest.fixture
def april(world, clock):
    """Call it once March has happened."""

    def go():
        clock("2026-04-06 10:00")
        world.load_rates(end="2026-04-06")

    return go


@pytest.fixture
def three(world, april):
    """A-1, A-2 and A-3, of which the last is pledged for 400. March has closed."""
    assets = [world.asset(identifier=f"A-{number}", **REDEEMABLE) for number in (1, 2, 3)]
    world.pledge(assets[2], amount="400")
    april()
    return assets
