from uuid import uuid4

import pytest

from registry.assets.models import Asset
from registry.liens.models import Lien
from registry.participants.services import directory
from registry.requests.models import Request
from registry.requests.services import decisions
from registry.requests.services.deadlines import authorize_lapsed
from tests.world import COMPANY, api_of, browser_of, fresh, refused


@pytest.fixture
def theirs(world):
    return world.open(world.rival, "Wholesale", "cerc")


def move(world, asset, portfolio, by=None):
    return world.update(asset, "move", by, portfolio=str(portfolio.pk))


def acceptance(world):
    return Request.objects.visible_to(world.rival).latest("created_at")


def test_within_one_agent_it_needs_nobody_else(world, asset):
    other = world.open(world.agent, "Corporate", "cerc")
    move(world, asset, other)
    assert (fresh(asset).portfolio, fresh(asset).methodology) == (other, "b3")
    for bad in (other.pk, uuid4(), "x"):
        with refused("invalid", "portfolio"):
            world.update(asset, "move", portfolio=str(bad))


def test_another_agent_must_accept_and_its_silence_accepts_nothing(world, asset, theirs, clock):
    lien = world.pledge(asset, creditor_document=COMPANY).lien
    request = move(world, asset, theirs, world.provider)
    assert not Request.objects.visible_to(world.rival).exists()
    for day in ("2026-03-05", "2026-04-06"):
        clock(f"{day} 10:00")
        authorize_lapsed()
    assert (fresh(request).status, fresh(asset).portfolio) == ("pending", world.portfolio)
    with refused("awaiting_receiver"):
        world.authorize(request)
    world.authorize(acceptance(world), world.rival)
    assert (fresh(request).status, fresh(asset).portfolio) == ("authorized", theirs)
    assert list(Lien.objects.visible_to(world.rival)) == [lien]
    assert not Asset.objects.visible_to(world.agent).exists()
    assert not Lien.objects.visible_to(world.agent).exists()


def test_both_halves_end_together(world, asset, theirs):
    world.pledge(asset, creditor_document=COMPANY)
    request = move(world, asset, theirs)
    decisions.refuse(by=world.rival, request_ids=[acceptance(world).pk], reason="Not ours.")
    assert (fresh(request).status, fresh(request).reason) == ("refused", "Not ours.")
    request = move(world, asset, theirs)
    with refused("wrong_role"):
        decisions.withdraw(by=world.rival, request_ids=[acceptance(world).pk])
    decisions.withdraw(by=world.agent, request_ids=[request.pk])
    assert acceptance(world).status == "withdrawn"
    request = move(world, asset, theirs)
    world.order(asset)
    world.authorize(acceptance(world), world.rival)
    assert (fresh(request).problem.code, acceptance(world).problem.code) == ("terms_changed", "terms_changed")


def test_a_suspended_agent_receives_nothing(world, asset, theirs):
    world.measure(world.rival, directory.SUSPEND)
    with refused("participant_suspended"):
        move(world, asset, theirs)


def test_what_was_pending_in_the_old_portfolio_fails(world, asset, theirs):
    pledge = world.pledge(asset, world.provider)
    move(world, asset, theirs)
    world.authorize(acceptance(world), world.rival)
    assert world.authorize(pledge).problem.code == "terms_changed"


def test_neither_agent_learns_the_others_portfolio_or_provider(world, theirs):
    asset = world.authorize(world.request()).asset
    request = world.authorize(move(world, asset, theirs, world.provider))
    accepted = acceptance(world)
    seen = browser_of(world.rival).get("/").text
    world.authorize(accepted, world.rival)
    for path in (f"/requests/{accepted.pk}/", f"/assets/{asset.pk}/", "/requests/"):
        seen += browser_of(world.rival).get(path).text
    seen += api_of(world.rival).get("/api/v1/requests/").text
    assert ("Agent S.A." in seen, "Retail" in seen, "Provider S.A." in seen) == (True, False, False)
    world.update(asset, "correction", world.rival, percentage="123")
    seen = (
        browser_of(world.agent).get(f"/requests/{request.pk}/").text + api_of(world.agent).get("/api/v1/requests/").text
    )
    assert ("Rival S.A." in seen, "Wholesale" in seen, "123%" in seen, "123.00" in seen) == (True, False, False, False)
