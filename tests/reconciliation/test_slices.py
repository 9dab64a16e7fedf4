from datetime import date

import pytest
from django_q.models import OrmQ

from lastro.demo.series import simulated_market
from reconciliation import jobs
from reconciliation.positions import files
from reconciliation.positions import services as positions
from registry import background
from registry.attachments.models import Attachment
from registry.market.services import load_series
from registry.parts import services as parts
from registry.parts.models import Part, Split
from registry.valuations import snapshot
from tests.reconciliation import planting
from tests.reconciliation.conftest import MARCH, file_of, position, reconcile
from tests.world import fresh, refused, terms


def test_slices_give_the_same_files_and_differences_as_the_whole(world, clock, monkeypatch):
    planting.fill(world.portfolio, 120)
    world.asset(identifier='Z, "quoted"')
    clock("2026-04-06 10:00")
    load_series(by=world.operator, series=simulated_market(date(2026, 4, 6))["DI"], source="test")
    content, planted = planting.books(world.portfolio, date(2026, 3, 31))

    def outcome():
        built, run = position(world), reconcile(world, content=content)
        differences = list(run.differences.order_by("number").values_list("identifier", "kind", "row", "gap", "cause"))
        assert len(differences) == len(planted)
        tables = [file_of(world, built, key) for key in ("csv", "assets", "liens", "operations")]
        return tables, built.totals, built.sources, differences, run.balance

    whole = outcome()
    monkeypatch.setattr(snapshot, "SLICE", 25)
    assert outcome() == whole
    assert all(each.is_intact() for each in Attachment.objects.all())
    assert not Split.objects.exists()


def test_the_first_bad_row_of_the_file_is_reported_whichever_share_has_it(world, three, monkeypatch):
    monkeypatch.setattr(snapshot, "SLICE", 1)
    run = reconcile(world, *(terms(identifier=f"A-{number}", rate="x" if number else "") for number in range(8)))
    assert (str(run.problem), Part.objects.count()) == ("Row 3: rate: “x” is not a number.", 0)


def test_a_job_that_keeps_dying_resumes_where_it_stopped_and_takes_a_helpers_work(world, three, monkeypatch):
    write, done = files.Writer.__call__, []

    def write_one_and_die(writer, given):
        done.append(len(done) % 2 == 0)
        return write(writer, given) if done[-1] else 1 / 0

    monkeypatch.setattr(snapshot, "SLICE", 1)
    monkeypatch.setattr(background, "MAX_ATTEMPTS", 1)
    monkeypatch.setattr(files.Writer, "__call__", write_one_and_die)
    asked = positions.ask(by=world.agent, portfolio_id=world.portfolio.pk, month=MARCH)
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            jobs.build_position(asked.pk)
    helpers = [each for each in OrmQ.objects.all() if each.func() == "registry.parts.services.help_with"]
    parts.help_with(*helpers[0].args())
    assert (len(helpers), fresh(asked).status) == (2, "running")

    monkeypatch.setattr(files, "WORKBOOK_ROWS", 2)
    jobs.build_position(asked.pk)
    assert (fresh(asked).totals["count"], done.count(True)) == (3, 3)
    with refused("no_workbook"):
        file_of(world, asked, "xlsx")
    parts.help_with(*helpers[1].args())
