from uuid import uuid4

import pytest

from registry.assets.models import Asset
from registry.participants.models import Function, Role
from registry.participants.services import directory, portfolios
from registry.requests.services.decisions import authorize, refuse, withdraw
from tests.registry.test_notifications import news
from tests.world import COMPANY, fresh, refused


def test_authorizing_registers(world):
    (request,) = authorize(by=world.agent, request_ids=[world.request().pk])
    assert (fresh(request).status, request.decided_by, request.by_lapse) == ("authorized", world.agent, False)
    assert Asset.objects.get() == fresh(request).asset


def test_a_refusal_needs_a_reason(world):
    request = world.request()
    with refused("invalid", "reason"):
        refuse(by=world.agent, request_ids=[request.pk], reason=" \n")
    refuse(by=world.agent, request_ids=[request.pk], reason="Wrong\nrate.")
    assert (fresh(request).status, fresh(request).reason) == ("refused", "Wrong rate.")


def test_a_decision_is_final(world):
    ids = [world.request().pk]
    assert withdraw(by=world.provider, request_ids=ids)[0].status == "withdrawn"
    with refused("request_decided"):
        authorize(by=world.agent, request_ids=ids)


def test_each_decision_belongs_to_one_party(world):
    ids = [world.request().pk]
    other = world.enrol("other", COMPANY, Role.PROVIDER)
    world.grant(other, *Function.values)
    for decide, user, code in [
        (authorize, world.provider, "wrong_role"),
        (authorize, world.operator, "wrong_role"),
        (authorize, world.rival, "not_found"),
        (withdraw, world.agent, "wrong_role"),
        (withdraw, other, "not_found"),
    ]:
        with refused(code):
            decide(by=user, request_ids=ids)


def test_a_selection_with_an_unknown_request_decides_nothing(world):
    request = world.request()
    with refused("not_found"):
        authorize(by=world.agent, request_ids=[request.pk, uuid4()])
    assert fresh(request).is_pending


def test_a_selection_passes_over_what_is_decided(world):
    first, second = world.request(), world.request(identifier="A-2")
    withdraw(by=world.provider, request_ids=[first.pk])
    assert authorize(by=world.agent, request_ids=[first.pk, second.pk]) == [second]


def test_pending_requests_reserve_nothing_and_the_earlier_wins(world):
    first, second = world.request(), world.request()
    authorize(by=world.agent, request_ids=[second.pk, first.pk])
    assert (fresh(first).status, fresh(second).status) == ("authorized", "failed")
    assert fresh(second).explanation == "This issuer’s CDB “A-1” already has an active registration."


def test_a_request_fails_if_its_mandate_is_revoked(world):
    request = world.request()
    portfolios.revoke_mandate(by=world.agent, mandate_id=world.mandate.pk)
    assert (fresh(request).status, fresh(request).problem.code) == ("failed", "no_mandate")
    assert news(world.provider) == [
        "Your mandate in Retail · Agent S.A. was revoked, and all that you had pending there has failed.",
        "A request about A-1 (Registration) could not be carried out. "
        "Reason: “The mandate that allowed this request was revoked.”",
    ]

    world.grant(world.provider, "register")
    with refused("request_decided"):
        authorize(by=world.agent, request_ids=[request.pk])


def test_a_narrower_mandate_fails_only_what_it_no_longer_allows_and_silence_did_not_authorize(world, asset, clock):
    lapsed = world.request(identifier="A-2")
    clock("2026-03-05 09:00")
    registration, pledge = world.request(identifier="A-3"), world.pledge(asset, world.provider)
    world.grant(world.provider, "consult", "lien")
    assert [fresh(each).status for each in (lapsed, registration, pledge)] == ["pending", "failed", "pending"]


@pytest.mark.parametrize("obstacle", ["registry_closed", "participant_suspended"])
def test_an_agent_that_cannot_authorize_can_still_refuse(world, clock, obstacle):
    ids, agent = [world.request().pk], world.agent
    if obstacle == "registry_closed":
        clock("2026-03-02 19:00")
    else:
        agent = world.measure(agent, directory.SUSPEND)
    with refused(obstacle):
        authorize(by=agent, request_ids=ids)
    assert refuse(by=agent, request_ids=ids, reason="No.")[0].status == "refused"
