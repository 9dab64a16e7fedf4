"""Each race is forced, not hoped for. Its twin takes the guard away, and shows that the race then does its harm."""

import threading
from contextlib import contextmanager
from datetime import date

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

from registry import locks
from registry.assets import services as assets
from registry.assets.models import Asset
from registry.assets.rules import Known
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.verification import verify
from registry.kit import once
from registry.kit.models import Receipt
from registry.participants.services.portfolios import grant_mandate
from registry.requests.models import Request, RequestQuerySet
from registry.requests.services import decisions
from registry.requests.services.changes import request_changes
from registry.requests.services.deadlines import authorize_lapsed, issue_circular
from tests.instruments.cases import LF, register
from tests.world import COMPANY, OTHER_PERSON, PROVIDER, api_of, fresh, meet_after, race, sao_paulo, terms


@contextmanager
def without(model, name):
    constraint = next(each for each in model._meta.constraints if each.name == name)
    with connection.schema_editor() as editor:
        editor.remove_constraint(model, constraint)
    try:
        yield
    finally:
        with connection.cursor() as cursor:
            cursor.execute(f"TRUNCATE {model._meta.db_table} CASCADE")
        with connection.schema_editor() as editor:
            editor.add_constraint(model, constraint)


def codes(outcomes):
    return sorted(getattr(each, "code", type(each).__name__) for each in outcomes)


def two_registrations(world, monkeypatch):
    meet_after(monkeypatch, (Known, "objection"))
    return race(world.asset, world.asset)


def test_of_two_racing_registrations_one_wins(committed, monkeypatch):
    assert codes(two_registrations(committed, monkeypatch)) == ["Asset", "already_registered"]
    assert (Asset.objects.count(), Request.objects.count(), verify().faults) == (1, 1, [])


def test_without_the_index_both_would(committed, monkeypatch):
    with without(Asset, "one_active_registration"):
        assert codes(two_registrations(committed, monkeypatch)) == ["Asset", "Asset"]


def test_overlapping_selections_in_opposite_orders_do_not_deadlock(committed, monkeypatch):
    names = [f"A-{number}" for number in range(6)]
    first, second = ([committed.request(identifier=name).pk for name in order] for order in (names, names[::-1]))
    meet_after(monkeypatch, (Known, "objection"))
    outcomes = race(
        *(lambda ids=ids: decisions.authorize(by=committed.agent, request_ids=ids) for ids in (first, second))
    )
    assert sorted({each.status for each in outcome}.pop() for outcome in outcomes) == ["authorized", "failed"]
    assert Asset.objects.count() == 6


def authorization_against_withdrawal(world, monkeypatch):
    ids = [world.request().pk]
    meet_after(monkeypatch, (decisions, "_lock_pending"))
    return race(
        lambda: decisions.authorize(by=world.agent, request_ids=ids),
        lambda: decisions.withdraw(by=world.provider, request_ids=ids),
    )


def test_authorization_and_withdrawal_have_one_winner(committed, monkeypatch):
    assert codes(authorization_against_withdrawal(committed, monkeypatch)) == ["list", "request_decided"]
    assert Asset.objects.exists() == (Request.objects.get().status == "authorized")


def test_without_the_row_lock_only_the_journal_would_stop_the_loser(committed, monkeypatch):
    monkeypatch.setattr(RequestQuerySet, "locked", RequestQuerySet.with_parties)
    outcomes = authorization_against_withdrawal(committed, monkeypatch)
    assert any(isinstance(each, IntegrityError) and "one_entry_per_revision" in str(each) for each in outcomes)


def test_two_sweeps_at_once_authorize_each_request_once(committed, clock):
    for number in range(8):
        committed.request(identifier=f"A-{number}")
    clock("2026-03-05 00:00")
    assert sum(race(authorize_lapsed, authorize_lapsed)) == 8
    assert (Asset.objects.count(), verify().faults) == (8, [])


@pytest.mark.parametrize(("locked", "last_day"), [(True, "2026-03-05"), (False, "2026-03-04")])
def test_a_closure_does_not_miss_a_request_being_made(committed, monkeypatch, locked, last_day):
    if not locked:
        monkeypatch.setattr("registry.locks.hold", lambda name, shared=False: None)
    # Each has read what it will act on, and has not yet committed.
    meet_after(monkeypatch, (Timetable, "deadline"), (journal, "change_all"))
    request, _ = race(
        committed.request,
        lambda: issue_circular(by=committed.operator, subject="Flood", kind="closure", first_day=date(2026, 3, 3)),
    )
    assert fresh(request).deadline == sao_paulo(f"{last_day} 23:59:59")


def retried_call(world, monkeypatch):
    clients = [api_of(world.provider), api_of(world.provider)]
    body = {"type": "register", "portfolio": str(world.portfolio.pk), "data": terms()}
    meet_after(monkeypatch, (Timetable, "deadline"))
    calls = (lambda each=each: each.post("/api/v1/requests/", body, HTTP_IDEMPOTENCY_KEY="k") for each in clients)
    return {response.json()["id"] for response in race(*calls)}


def test_a_call_retried_while_it_runs_makes_one_request(committed, monkeypatch):
    assert retried_call(committed, monkeypatch) == {str(Request.objects.get().pk)}


def test_without_the_receipts_lock_and_index_it_would_make_two(committed, monkeypatch):
    monkeypatch.setattr(locks, "try_to_hold", lambda name, seconds: True)
    with without(Receipt, "one_receipt_per_key"):
        assert len(retried_call(committed, monkeypatch)) == 2


def test_selections_that_split_the_same_bills_in_opposite_orders_do_not_deadlock(committed, monkeypatch):
    bills = [register(committed, LF, identifier=name).asset for name in ("LF-1", "LF-2")]
    sale = {"holder_document": COMPANY, "amount": "50000"}
    for bill in bills:
        committed.ask("assignment", bill, **sale | {"holder_document": OTHER_PERSON, "amount": "100000"})
    parts = [bill.parts.get() for bill in bills]
    meet_after(monkeypatch, (assets, "hand_over"))
    outcomes = race(
        *(
            lambda own=own: request_changes(
                by=committed.agent, kind="assignment", subjects={each.pk: sale for each in own}, channel="api"
            )
            for own in (bills, parts[::-1])
        )
    )
    assert (codes(outcomes), sorted(Asset.objects.values_list("part", flat=True))) == (
        ["list", "list"],
        [1, 1, 2, 2, 3, 3, 4, 4],
    )


def test_duplicates_authorized_across_two_portfolios_do_not_deadlock(committed, monkeypatch):
    portfolios, author = (committed.portfolio, committed.open(committed.agent, "Corporate")), committed.provider
    grant_mandate(by=committed.agent, portfolio_id=portfolios[1].pk, provider_document=PROVIDER, functions=["register"])
    selections = [
        [
            committed.request(author, portfolio, identifier=name).pk
            for portfolio, name in zip(portfolios, names, strict=True)
        ]
        for names in ("XY", "YX")
    ]
    meet_after(monkeypatch, (Known, "objection"))
    outcomes = race(*(lambda ids=ids: decisions.authorize(by=committed.agent, request_ids=ids) for ids in selections))
    assert (codes(outcomes), Asset.objects.count()) == (["list", "list"], 2)


def test_an_order_waits_for_neither_a_file_nor_the_circular_behind_it(committed):
    asset, is_ordered = committed.asset(), threading.Event()

    @transaction.atomic
    def closing():
        issue_circular(by=committed.operator, subject="Flood", kind="closure", first_day=date(2026, 3, 3))
        is_closing.set()
        return is_ordered.wait(20)

    def ordering():
        is_closing.wait(20)
        committed.order(asset)
        is_ordered.set()

    is_closing = threading.Event()
    assert race(closing, ordering) == [True, None]


def test_a_repeat_gives_up_while_the_first_call_runs(committed, monkeypatch):
    monkeypatch.setattr(once, "PATIENCE_SECONDS", 0.1)
    is_running, is_answered = threading.Event(), threading.Event()

    def repeat():
        is_running.wait(20)
        try:
            return once.once(committed.agent, "k", "call", lambda: "twice")
        finally:
            is_answered.set()

    first, second = race(
        lambda: once.once(committed.agent, "k", "call", lambda: is_running.set() or is_answered.wait(20)), repeat
    )
    assert (first, second.code) == (True, "still_running")


def test_a_registration_by_api_takes_fourteen_statements(committed):
    """BEGIN and COMMIT are among them."""
    api = api_of(committed.agent)
    for name in ("A-1", "A-2"):
        body = {"type": "register", "portfolio": committed.portfolio.pk, "data": terms(identifier=name)}
        with CaptureQueriesContext(connection) as statements:
            assert api.post("/api/v1/requests/", body).json()["status"] == "authorized"
    assert len(statements) == 14
