from contextlib import suppress

import pytest
from django_q.models import OrmQ

from registry import background
from registry.assets.models import Asset
from registry.imports import downloads, jobs, services
from registry.imports.models import Import
from registry.journal.verification import verify
from registry.participants.services import portfolios
from registry.requests.models import Request
from tests.world import book, fresh, refused, terms

GOOD = book(terms(), terms(identifier="A-2", face_value="2.000,50"))
MIXED = book(terms(), terms(identifier="A-2", maturity_date="31/02/2027", rate="x"), terms(identifier="a-1"))


def confirm(world, file, by=None, **options):
    services.confirm(by=by or world.provider, import_id=file.pk, **options)
    jobs.advance(file.pk)
    return fresh(file)


def test_nothing_is_requested_until_the_preview_is_confirmed(world):
    file = world.upload(GOOD)
    assert (file.status, file.progress, Request.objects.count()) == ("ready", 100, 0)
    assert confirm(world, file).accepted == 2
    assert list(Request.objects.pending().order_by("row").values_list("row", "amount")) == [(2, 1000), (3, 2000.5)]
    with refused("import_not_ready"):
        confirm(world, file)
    assert verify().faults == []


def test_an_agents_file_registers_at_once(world):
    assert world.upload(GOOD, world.agent, preview=False).status == "done"
    assert Asset.objects.count() == 2


def test_each_error_names_its_row_column_and_cause(world):
    rows = world.upload(MIXED).rows.rejected().order_by("number")
    assert [(row.number, column, str(cause)) for row in rows for column, cause in row.faults] == [
        (3, "maturity_date", "There is no such date as “31/02/2027”."),
        (3, "rate", "“x” is not a number."),
        (4, "identifier", "Row 2 is the same asset."),
    ]


def test_a_file_is_all_or_nothing_unless_the_user_takes_the_valid_rows(world):
    assert world.upload(MIXED, preview=False).status == "failed"
    file = world.upload(MIXED)
    with refused("rows_rejected"):
        confirm(world, file)
    assert not Request.objects.exists()
    file = confirm(world, file, partial=True)
    assert (file.status, file.accepted, file.rejected, Request.objects.count()) == ("done", 1, 2, 1)


@pytest.mark.parametrize(("partial", "status", "assets"), [(False, "failed", 1), (True, "done", 2)])
def test_rows_are_checked_again_when_they_are_sent(world, partial, status, assets):
    file = world.upload(GOOD, world.agent)
    world.asset(identifier="A-2")
    file = confirm(world, file, world.agent, partial=partial)
    assert (file.status, file.rows.rejected().get().number, Asset.objects.count()) == (status, 3, assets)
    assert verify().faults == []


def test_rejected_rows_can_be_corrected_and_sent_again(world):
    rejected = downloads.rejected_rows(world.upload(book(terms(), terms(identifier="A-2", rate="oops"))), "csv")
    content = b"".join(rejected.streaming_content)
    file = world.upload(content.replace(b";oops;", b";1,5;"), preview=False)
    assert (file.accepted, Request.objects.get().data["rate"]) == (1, "1.50")


def test_an_unreadable_file_fails_with_its_cause(world):
    file = world.upload(b"PK\x03\x04 half a workbook")
    assert (file.status, file.problem.code) == ("failed", "unreadable_file")


def test_sending_the_same_file_again_is_pointed_out(world):
    world.upload(GOOD, preview=False)
    assert str(world.upload(GOOD).notes[0]) == "This same file was already sent on 2026-03-02 10:00."


def test_a_file_confirmed_before_closing_is_sent_after_it(world, clock):
    file = world.upload(GOOD)
    services.confirm(by=world.provider, import_id=file.pk)
    clock("2026-03-02 19:30")
    jobs.advance(file.pk)
    assert fresh(file).status == "done"


def test_a_file_fails_if_the_mandate_ends_before_it_is_sent(world):
    file = world.upload(GOOD)
    services.confirm(by=world.provider, import_id=file.pk)
    portfolios.revoke_mandate(by=world.agent, mandate_id=world.mandate.pk)
    jobs.advance(file.pk)
    assert (fresh(file).status, Request.objects.count()) == ("failed", 0)


def test_a_providers_draft_is_its_own_until_it_is_sent(world):
    file = world.upload(GOOD)
    assert not Import.objects.visible_to(world.agent).exists()
    confirm(world, file)
    assert Import.objects.visible_to(world.agent).get() == file


def test_an_interrupted_file_is_queued_again_but_not_for_ever(world, monkeypatch):
    monkeypatch.setattr(jobs, "check", lambda file: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        world.upload(GOOD)
    OrmQ.objects.all().delete()
    jobs.resume()
    assert OrmQ.objects.count() == 1
    for _ in range(background.MAX_ATTEMPTS):
        with suppress(ZeroDivisionError):
            jobs.advance(Import.objects.get().pk)
    assert Import.objects.get().problem.code == "import_interrupted"
