"""An agent that has its own requests approved by a second user."""

import pytest

from registry.assets.models import Asset
from registry.imports import jobs
from registry.imports import services as imports
from registry.participants.models import Role
from registry.participants.services import team
from registry.requests.models import Request
from registry.requests.services import deadlines, decisions
from tests.world import book, browser_of, fresh, refused, terms


@pytest.fixture
def colleague(world, asset):
    user = world.hire(world.agent.participant, "colleague", Role.AGENT)
    team.set_second_user(by=world.agent, required=True)
    world.agent = fresh(world.agent)
    return fresh(user)


def test_neither_its_author_nor_silence_authorizes_an_agents_own_request(world, asset, colleague, clock):
    registration, lien = world.request(world.agent, identifier="A-2"), world.pledge(asset)
    for request in (registration, lien):
        assert (request.status, request.deadline) == ("pending", None)
        with refused("second_user_required"):
            world.authorize(request)
    assert decisions.ids_without_warnings(world.agent) == []

    clock("2026-03-09 10:00")
    assert deadlines.authorize_lapsed() == 0
    assert [world.authorize(each, colleague).status for each in (registration, lien)] == ["authorized"] * 2
    assert asset.liens.count() == 1


def test_the_author_is_offered_to_withdraw_and_the_colleague_to_authorize(world, colleague):
    request = world.request(world.agent, identifier="A-2")
    for path in ("/requests/pending/", f"/requests/{request.pk}/"):
        own, other = (browser_of(each).get(path).text for each in (world.agent, colleague))
        assert (f"withdraw/?request={request.pk}" in own, f"authorize/?request={request.pk}" in own) == (True, False)
        assert f"authorize/?request={request.pk}" in other
    assert decisions.withdraw(by=world.agent, request_ids=[request.pk])[0].status == "withdrawn"


def test_a_file_waits_too_but_an_order_does_not(world, asset, colleague):
    file = world.upload(book(terms(identifier="A-2")), by=world.agent)
    imports.confirm(by=world.agent, import_id=file.pk, partial=False)
    jobs.advance(file.pk)
    assert Request.objects.get(batch=file.pk).is_pending
    assert Asset.objects.count() == 1
    assert world.order(asset, by=world.agent).is_active
