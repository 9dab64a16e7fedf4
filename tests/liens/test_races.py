import pytest
from django.db import IntegrityError

from certificates import issuing
from registry.assets import services as assets
from registry.journal.verification import verify
from registry.liens import rules
from registry.liens.models import Lien
from registry.requests.services import decisions
from registry.requests.services.deadlines import authorize_lapsed
from registry.updates import services as updates
from tests.registry.test_races import codes
from tests.world import REDEEMABLE, fresh, meet_after, race, standing


@pytest.mark.parametrize("pending", [False, True])
def test_twenty_simultaneous_liens_never_encumber_more_than_there_is(committed, pending):
    asset = committed.asset()
    if pending:
        requests = [committed.pledge(asset, committed.provider, amount="150") for _ in range(20)]
        outcomes = [each.problem or each for each in race(*(lambda r=r: committed.authorize(r) for r in requests))]
    else:
        outcomes = race(*[lambda: committed.pledge(asset, amount="150")] * 20)
    assert codes(outcomes) == ["Request"] * 6 + ["not_enough_free"] * 14
    assert (sum(amount for _, amount, _ in standing(asset)), verify().faults) == (900, [])


def pledge_against_redemption(world, monkeypatch):
    asset = world.asset(**REDEEMABLE)
    meet_after(monkeypatch, (rules, "require_free"), (updates, "require_free"))
    outcomes = race(lambda: world.pledge(asset), lambda: world.update(asset, "early_redemption"))
    return codes(outcomes), fresh(asset).status, Lien.objects.count()


def test_a_lien_racing_a_redemption_has_one_winner(committed, monkeypatch):
    assert pledge_against_redemption(committed, monkeypatch) in [
        (["Request", "not_enough_free"], "active", 1),
        (["Request", "asset_closed"], "redeemed", 0),
    ]


def test_without_the_assets_lock_a_redeemed_asset_would_carry_a_lien(committed, monkeypatch):
    monkeypatch.setattr(assets, "lock", lambda ids: None)
    assert pledge_against_redemption(committed, monkeypatch) == (["Request", "Request"], "redeemed", 1)


def test_without_it_only_the_liens_numbers_would_stop_a_second_pledge(committed, monkeypatch):
    asset = committed.asset()
    monkeypatch.setattr(assets, "lock", lambda ids: None)
    meet_after(monkeypatch, (rules, "require_free"))
    outcomes = race(*[lambda: committed.pledge(asset)] * 2)
    assert any(isinstance(each, IntegrityError) and "one_lien_per_number" in str(each) for each in outcomes)


def test_the_job_decisions_new_requests_and_certificates_do_not_deadlock(committed, clock):
    book = [committed.asset(identifier=f"A-{number}") for number in range(4)]
    lapsing = [committed.pledge(each, committed.provider, amount="100") for each in book]
    clock("2026-03-05 10:00")
    outcomes = race(
        authorize_lapsed,
        lambda: decisions.authorize(by=committed.agent, request_ids=[each.pk for each in lapsing[::-1]]),
        *(lambda each=each: committed.pledge(each, amount="100") for each in book),
        *(lambda each=each: issuing.obtain(by=committed.agent, asset_id=each.pk) for each in book),
    )
    assert set(codes(outcomes)) - {"request_decided", "list"} == {"int", "Request", "Certificate"}
    assert sorted(each.number for each in outcomes[-4:]) == [f"00000{number}/2026" for number in range(1, 5)]
    assert (Lien.objects.count(), verify().faults) == (8, [])
