import json
from contextlib import suppress
from decimal import Decimal
from importlib import import_module

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django_q.models import OrmQ

from registry import background
from registry.assets.models import Asset
from registry.imports import applying, checking, downloads, jobs, services
from registry.imports.models import Import
from registry.journal.verification import verify
from registry.notifications.services import dispatch
from registry.participants.services import portfolios
from registry.requests.models import Request
from registry.requests.services import decisions
from tests.instruments.cases import CASES, SWAP
from tests.world import api_of, book, browser_of, fresh, refused, terms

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


def test_pasted_rows_are_previewed_with_how_they_were_read(world):
    browser, rows = browser_of(world.provider), "\n".join(map("\t".join, (terms(), map(str, terms().values()))))
    page = browser.post(reverse("imports:upload"), {"portfolio": world.portfolio.pk, "file_pasted": rows})["Location"]
    jobs.advance(Import.objects.get().pk)
    assert Import.objects.get().valid == 1
    assert "Text in UTF-8, separated by tabs." in browser.get(page).text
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


def test_rows_are_compared_across_parts_and_sent_in_chunks_all_or_nothing(world, monkeypatch):
    monkeypatch.setattr(checking, "BATCH_ROWS", 2)
    monkeypatch.setattr(applying, "_CHUNK", 2)
    sizes = {"E": 1, "D": 2, "C": 1, "B": 3, "e": 4, "A": 5}
    content = json.dumps([terms(identifier=name, face_value=size) for name, size in sizes.items()]).encode()
    file = world.upload(content, world.agent)
    rows = list(file.rows.order_by("number"))
    assert [str(cause) for row in rows for _, cause in row.faults] == ["Row 1 is the same asset."]
    assert [(row.number, str(each.message)[:6]) for row in rows for each in row.warnings] == [(3, "E has ")]
    file = confirm(world, file, world.agent, partial=True)
    assert (file.accepted, Request.objects.values("created_at").distinct().count()) == (5, 1)
    assert Request.objects.filter(assessment__result="warn").count() == 1

    late = world.upload(book(*(terms(identifier=name) for name in "VWXYZ")), world.agent)
    world.asset(identifier="Z")
    assert (confirm(world, late, world.agent).status, Asset.objects.count()) == ("failed", 6)
    assert verify().faults == []


def test_every_kind_comes_by_json_and_a_rejected_one_comes_back_as_a_row(world):
    wrong = SWAP | {
        "identifier": "SWAP-2",
        "legs": [{"index": "PRE", "rate": "oops"}, SWAP["legs"][0]],
        "desk": "\ud800",
    }
    file = world.upload(json.dumps([*CASES, wrong]).encode(), world.agent)
    assert [column for column, _ in file.rows.rejected().get().faults] == ["legs.0.rate"]
    assert [str(each) for each in file.notes] == ["These columns were ignored: desk."]
    assert browser_of(world.agent).get(reverse("imports:detail", args=[file.pk])).status_code == 200
    assert confirm(world, file, world.agent, partial=True).accepted == len(CASES)
    content = b"".join(downloads.rejected_rows(file, "csv").streaming_content)
    assert world.upload(content.replace(b'""oops""', b"12"), world.agent, preview=False).accepted == 1
    assert Asset.objects.get(identifier="SWAP-2").terms.legs[0].rate == 12


def test_the_queries_of_a_file_do_not_grow_with_its_rows(world):
    def queries(count):
        rows = [terms(identifier=f"{count}-{number}", face_value=f"{count}{number}") for number in range(count)]
        with CaptureQueriesContext(connection) as captured:
            file = world.upload(book(*rows), preview=False)
            decided = decisions.authorize(by=world.agent, request_ids=decisions.ids_in_batch(world.agent, file.pk))
            dispatch()
        assert {each.status for each in decided} == {"authorized"}
        return len(captured)

    queries(20)
    assert queries(25) == queries(60)
    assert verify().faults == []


def test_a_file_that_is_half_sent_is_never_given_up_nor_decided(world, monkeypatch):
    monkeypatch.setattr(applying, "_CHUNK", 1)
    file = world.upload(book(*(terms(identifier=name, face_value=100_000) for name in "XYZ")))
    services.confirm(by=world.provider, import_id=file.pk)
    send, crashes = applying.Sender.__call__, iter([False, *[True] * (background.MAX_ATTEMPTS + 2)])
    monkeypatch.setattr(applying.Sender, "__call__", lambda *given: 1 / 0 if next(crashes, False) else send(*given))
    for _ in range(background.MAX_ATTEMPTS + 2):
        with pytest.raises(ZeroDivisionError):
            jobs.advance(file.pk)
    assert api_of(world.agent).post(f"/api/v1/imports/{file.pk}/authorize/").json()["code"] == "import_not_ready"
    jobs.advance(file.pk)
    assert (fresh(file).status, fresh(file).accepted, fresh(file).warned) == ("done", 3, 2)
    last = Request.objects.get(identifier="Z").assessment
    assert [str(each.message) for each in last.warnings] == [
        "X has the same parties, dates and value, under another identifier."
    ]
    assert (Decimal(last.findings["guarantee.over"]["total"][1]), last.data["identifier"]) == (300_000, "Z")
    assert list(file.rows.order_by("number").values_list("number", flat=True)) == [3, 4]


def test_a_file_that_awaited_confirmation_at_the_upgrade_keeps_its_twins(world, monkeypatch):
    monkeypatch.setattr(applying, "_CHUNK", 1)
    file = world.upload(book(terms(identifier="X"), terms(identifier="Y", face_value="5"), terms(identifier="Z")))
    file.rows.update(likeness=None, depositor="")
    connection.cursor().execute(import_module("registry.imports.migrations.0005_one_pipeline").KEYS_OF_UNSENT_ROWS)
    confirm(world, file)
    assert [request.identifier for request in Request.objects.filter(assessment__result="warn")] == ["Z"]
