"""A large decision holds from the instant that it is stored, whoever reaches its records first."""

from datetime import date

import pytest
from django.core import mail

from certificates import issuing
from reconciliation import jobs as reconciliation_jobs
from reconciliation.positions import services as positions
from registry.assets.models import Asset
from registry.journal.verification import verify
from registry.liens.models import Lien, Order
from registry.notifications.services import dispatch
from registry.participants.services import directory, portfolios
from registry.parts.models import Part, Split
from registry.parts.services import Parts
from registry.requests.models import Decision, Request, Subject
from registry.requests.services import applying, decisions, storing
from registry.requests.services.blocks import record_block
from registry.requests.services.deadlines import authorize_lapsed, issue_circular
from tests.mistakes.test_requests import order
from tests.screens.test_changes import Page, scan
from tests.world import (
    OTHER_PERSON,
    PERSON,
    REDEEMABLE,
    api_of,
    book,
    browser_of,
    fresh,
    refused,
    sao_paulo,
    standing,
    terms,
)

ASYNC = {"Prefer": "respond-async"}


@pytest.fixture(autouse=True)
def small_is_large(monkeypatch):
    monkeypatch.setattr(storing, "LARGE", 2)
    monkeypatch.setattr(applying, "CHUNK", 2)
    monkeypatch.setattr(storing, "_WORKERS_SECONDS", 0)


@pytest.fixture
def file(world):
    return world.upload(book(*(terms(identifier=f"A-{size}", face_value=size) for size in range(1, 6))), preview=False)


@pytest.fixture
def held(world):
    return [world.asset(identifier=f"A-{number}", **REDEEMABLE) for number in range(5)]


def record(world, file, kind="authorize", **more):
    return decisions.record(by=world.agent, kind=kind, requests=decisions.in_batch(world.agent, file.pk), **more)


def statuses():
    return sorted(Request.objects.values_list("status", flat=True))


def test_the_route_answers_202_on_request_and_the_job_does_the_rest(world, file):
    api = api_of(world.agent)
    decisions.refuse(by=world.agent, request_ids=[Request.objects.get(identifier="A-1").pk], reason="No.")
    world.asset(identifier="A-2")
    answer = api.post(f"/api/v1/imports/{file.pk}/authorize/", headers=ASYNC)
    assert (answer.status_code, answer.json()["tally"], Asset.objects.count()) == (202, None, 1)
    assert api.post(f"/api/v1/imports/{file.pk}/refuse/", {"reason": "No."}).json()["code"] == "request_decided"
    storing.advance(answer.json()["id"])
    done = api.get(answer["Location"]).json()
    assert (done["status"], done["progress"]) == ("done", 100)
    assert {name: count for name, count in done["tally"].items() if count} == {
        "authorized": 3,
        "failed": 1,
        "passed_over": 1,
    }
    assert (Subject.objects.count(), Part.objects.count(), verify().faults) == (0, 0, [])


def test_without_that_it_keeps_its_answer_and_a_repeat_gets_the_same(world, file):
    first, second = (
        api_of(world.provider).post(f"/api/v1/imports/{file.pk}/withdraw/", headers={"Idempotency-Key": "k"})
        for _ in range(2)
    )
    assert (first.status_code, first.json()["withdrawn"], second.json()) == (200, 5, first.json())


def test_a_repeat_does_not_wait_for_the_job(world, file, monkeypatch):
    monkeypatch.setattr("registry.requests.api.deciding.PATIENCE_SECONDS", 0)
    api, url, key = api_of(world.agent), f"/api/v1/imports/{file.pk}/authorize/", {"Idempotency-Key": "k"}
    api.post(url, headers=key | ASYNC)
    repeat = api.post(url, headers=key)
    assert (repeat.status_code, repeat.json()["code"], repeat["Retry-After"]) == (409, "still_running", "3")
    storing.advance(Decision.objects.get().pk)
    assert api.post(url, headers=key).json()["authorized"] == 5


def test_the_screen_shows_progress_and_then_the_outcome(world, file):
    page = Page(world.agent, f"/requests/refuse/?file={file.pk}", "en")
    assert "This field is required" in page.send().text
    url = page.send(reason="Wrong book.").redirect_chain[-1][0]
    assert all(part in page.client.get(url).text for part in ("<progress", "book.csv"))
    assert url in page.client.get("/").text
    storing.advance(decision := Decision.objects.get().pk)
    assert page.client.get(url, HTTP_HX_REQUEST="true")["HX-Refresh"] == "true"
    assert len(page.client.get(f"/requests/?decision={decision}").context["page"]) == 5
    assert set(Request.objects.values_list("status", "reason")) == {("refused", "Wrong book.")}


def test_a_stored_refusal_is_not_overtaken_by_the_deadline(world, file, clock):
    clock("2026-03-04 23:59:50")
    decision = record(world, file, "refuse", reason="No.")
    clock("2026-03-05 00:01")
    assert (authorize_lapsed(), statuses()) == (0, ["refused"] * 5)
    storing.advance(decision.pk)
    assert fresh(decision).tally == {"refused": 5}


def test_a_stored_authorization_cannot_be_withdrawn_or_revoked(world, file):
    decision = record(world, file)
    with refused("request_decided"):
        decisions.withdraw(by=world.provider, request_ids=[Request.objects.first().pk])
    portfolios.revoke_mandate(by=world.agent, mandate_id=world.mandate.pk)
    storing.advance(decision.pk)
    assert (statuses(), set(Asset.objects.values_list("registered_at", flat=True))) == (
        ["authorized"] * 5,
        {decision.decided_at},
    )


def test_a_revocation_and_a_closure_that_reach_many_are_stored_too(world, file, clock):
    issue_circular(by=world.operator, subject="Flood", kind="closure", first_day=date(2026, 3, 3))
    clock("2026-03-05 09:00")
    assert authorize_lapsed() == 0
    assert set(Request.objects.values_list("deadline", flat=True)) == {sao_paulo("2026-03-05 23:59:59")}
    portfolios.revoke_mandate(by=world.agent, mandate_id=world.mandate.pk)
    world.grant(world.provider, "register")
    for decision in Decision.objects.all():
        storing.advance(decision.pk)
    assert (statuses(), verify().faults) == (["failed"] * 5, [])


def test_it_goes_on_after_a_crash_and_is_told_once_when_it_is_whole(world, file):
    directory.amend(by=world.operator, record=world.provider, values={"email": "provider@example.org"})
    decision = record(world, file)
    Parts(Split.objects.get()).do_one()
    dispatch()
    assert (Asset.objects.count(), mail.outbox) == (2, [])
    storing.advance(decision.pk)
    dispatch()
    assert (Asset.objects.count(), [each.count for each in world.provider.notifications.all()]) == (5, [5])
    assert len(mail.outbox) == 1


def test_a_position_waits_for_what_was_decided_before_its_day_ended(world, file, clock):
    record(world, file)
    clock("2026-03-03 09:00")
    position = positions.ask(by=world.agent, portfolio_id=world.portfolio.pk, month="2026-03")
    reconciliation_jobs.build_position(position.pk)
    assert fresh(position).totals["count"] == 5


def test_no_asset_leaves_once_a_block_is_recorded(world, held, clock):
    waiting = world.update(held[3], "early_redemption", world.provider)
    decision = record_block(by=world.operator, holder_document=PERSON, data=order("C-9"), channel="api")
    assert Lien.objects.count() == 1
    with refused("not_enough_free"):
        world.update(held[4], "early_redemption")
    with refused("asset_encumbered"):
        world.update(held[4], "holder_change", holder_document=OTHER_PERSON, ground="succession")
    assert world.authorize(waiting).status == "failed"
    assert "C-9" in str(issuing.obtain(by=world.agent, asset_id=held[2].pk).statement)
    clock("2026-03-02 22:00")
    storing.advance(decision.pk)
    assert [standing(asset) for asset in held] == [[("C-9", 1000, 1000)]] * 5
    assert set(Lien.objects.values_list("constituted_at", "held_by_operator")) == {(decision.decided_at, True)}
    assert (Order.objects.count(), fresh(decision).tally, verify().faults) == (1, {"authorized": 5}, [])


def test_a_block_reaches_what_a_stored_authorization_gave_the_holder(world, file):
    record(world, file)
    answer = api_of(world.operator).post("/api/v1/liens/block/", {"holder_document": PERSON, "data": order()})
    assert (answer.status_code, len(answer.json()["results"]), answer.json()["pending"]) == (201, 5, [])


def test_a_large_block_keeps_its_answer_and_has_its_page(world, held):
    answer = api_of(world.agent).post("/api/v1/liens/block/", {"holder_document": PERSON, "data": order()})
    assert [each["asset"] for each in answer.json()["results"]] == [str(asset.pk) for asset in held]
    page = Page(world.operator, f"/liens/block/?holder={PERSON}", "en").send(case_number="C-2", file=scan())
    assert "Being carried out" in page.text
    assert browser_of(world.rival).get(page.redirect_chain[-1][0]).status_code == 404
