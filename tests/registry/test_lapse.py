from datetime import date, time

import pytest

from registry.assets.models import Asset
from registry.hours.services import revoke_circular
from registry.journal.models import Entry
from registry.participants.services import portfolios
from registry.requests.services import execution
from registry.requests.services.deadlines import authorize_lapsed, issue_circular
from registry.requests.services.decisions import authorize, refuse
from tests.world import fresh, refused, sao_paulo


@pytest.mark.parametrize(
    ("made", "last_day"),
    [
        pytest.param("2026-03-02 18:59", "2026-03-04", id="monday to wednesday"),
        pytest.param("2026-03-06 08:00", "2026-03-10", id="friday to tuesday"),
        pytest.param("2027-02-05 10:00", "2027-02-11", id="across carnival, counting ash wednesday"),
        pytest.param("2027-01-22 10:00", "2027-01-27", id="across 25 january"),
        pytest.param("2026-07-08 10:00", "2026-07-13", id="across 9 july"),
        pytest.param("2026-12-23 10:00", "2026-12-28", id="counting christmas eve"),
    ],
)
def test_a_request_lapses_at_the_end_of_the_second_business_day(world, clock, made, last_day):
    clock(made)
    request = world.request()
    assert request.deadline == sao_paulo(f"{last_day} 23:59:59")
    clock(f"{last_day} 23:59:58", tick=False)
    assert authorize_lapsed() == 0
    clock(f"{last_day} 23:59:59", tick=False)
    assert authorize_lapsed() == 1
    assert fresh(request).by_lapse


def test_it_can_be_refused_until_its_deadline_and_not_then_even_if_the_job_has_not_run(world, clock):
    first, second = world.request(), world.request(identifier="A-2")
    clock("2026-03-04 23:59:58", tick=False)
    assert refuse(by=world.agent, request_ids=[first.pk], reason="No.") == [first]
    clock("2026-03-04 23:59:59", tick=False)
    with refused("request_lapsed"):
        refuse(by=world.agent, request_ids=[second.pk], reason="No.")


def test_the_job_catches_up_after_downtime_and_dates_each_at_its_deadline(world, clock):
    first = world.request()
    clock("2026-03-03 10:00")
    second, twin = world.request(identifier="A-2"), world.request()
    clock("2026-03-21 03:00")
    assert (authorize_lapsed(), authorize_lapsed()) == (3, 0)
    assert fresh(first).asset.registered_at == sao_paulo("2026-03-04 23:59:59")
    assert fresh(second).asset.registered_at == sao_paulo("2026-03-05 23:59:59")
    assert fresh(twin).status == "failed"
    entry = Entry.objects.get(subject_id=first.pk, action="request.lapsed")
    assert (entry.user_id, entry.written_at.date()) == (None, date(2026, 3, 21))


def test_a_late_authorization_is_recorded_as_the_lapse_that_it_was(world, clock):
    request = world.request()
    clock("2026-03-05 09:00")
    assert authorize(by=world.agent, request_ids=[request.pk])[0].by_lapse


def test_a_mandate_revoked_after_the_deadline_does_not_undo_the_lapse(world, clock):
    request = world.request()
    clock("2026-03-05 09:00")
    portfolios.revoke_mandate(by=world.agent, mandate_id=world.mandate.pk)
    authorize_lapsed()
    assert fresh(request).status == "authorized"


def test_one_broken_request_does_not_hold_up_the_rest(world, clock, monkeypatch):
    broken, _sound, carry_out = world.request(), world.request(identifier="A-2"), execution.carry_out

    def failing(requests, **options):
        if broken in requests:
            raise RuntimeError
        carry_out(requests, **options)

    monkeypatch.setattr(execution, "carry_out", failing)
    clock("2026-03-05 09:00")
    assert authorize_lapsed() == 1
    assert (Asset.objects.get().identifier, fresh(broken).status) == ("A-2", "pending")


def test_a_closure_moves_pending_deadlines_for_good(world):
    request = world.request()
    circular = issue_circular(by=world.operator, subject="Flood", kind="closure", first_day=date(2026, 3, 3))
    revoke_circular(by=world.operator, circular_id=circular.pk)
    assert fresh(request).deadline == sao_paulo("2026-03-05 23:59:59")
    assert Entry.objects.get(action="request.postponed").reason == "001/2026: Flood"


def test_extra_hours_add_no_business_day(world, clock):
    hours = {"opens": time.min, "closes": time.min}
    issue_circular(by=world.operator, subject="Always", kind="every_day", first_day=date(2026, 3, 2), **hours)
    # Already Saturday in UTC.
    clock("2026-03-06 23:30")
    assert world.request().deadline == sao_paulo("2026-03-10 23:59:59")
    clock("2026-03-08 10:00")
    assert world.request().deadline == sao_paulo("2026-03-10 23:59:59")
