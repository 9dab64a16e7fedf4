from decimal import Decimal

import pytest

from lastro.demo.cast import made_up_cnpj
from registry.assets.models import Asset
from registry.journal.models import Entry
from registry.participants.models import Function, IssuerGrant, RestrictedHolder, Role
from registry.participants.services import directory
from registry.requests.models import Request
from tests.world import BANK, COMPANY, RIVAL, fresh, refused

REDEEMABLE = {"early_redemption": "S", "early_redemption_from": "2026-02-05", "early_redemption_yield": "garantida"}


@pytest.mark.parametrize("kind", ["CDB", "CDBS", "CDBV", "RDB"])
def test_an_agents_request_takes_effect_at_once(world, kind):
    request = world.request(world.agent, kind=kind.lower(), face_value="1000.12345678", quantity=3, **REDEEMABLE)
    asset = fresh(request.asset)
    assert (request.status, request.deadline, asset.status) == ("authorized", None, "active")
    assert (asset.kind, asset.issue_value, asset.methodology) == (kind, Decimal("3000.37037034"), "b3")
    assert asset.registration == request.registration


def test_a_providers_request_waits(world):
    assert world.request().status == "pending"
    assert not Asset.objects.exists()


@pytest.mark.parametrize(
    ("changes", "fields"),
    [
        ({"identifier": " "}, ["identifier"]),
        ({"identifier": "a\0b"}, ["identifier"]),
        ({"holder_nature": "PJ"}, ["holder_nature"]),
        ({"early_redemption": True}, ["early_redemption_from", "early_redemption_yield"]),
        (REDEEMABLE | {"early_redemption": False}, ["early_redemption_from", "early_redemption_yield"]),
        (REDEEMABLE | {"early_redemption_from": "2027-01-06"}, ["early_redemption_from"]),
        ({"kind": "LCI", "face_value": [], "holder_document": "1"}, ["kind", "face_value", "holder_document"]),
    ],
)
def test_bad_terms_name_every_field_and_write_nothing(world, changes, fields):
    entries = Entry.objects.count()
    with refused("invalid", *fields):
        world.request(world.agent, **changes)
    assert (Request.objects.count(), Entry.objects.count()) == (0, entries)


def test_an_asset_is_not_registered_before_it_is_issued(world):
    with refused("not_issued", "issue_date"):
        world.request(issue_date="2026-03-03")
    assert world.request(issue_date="2026-03-02")


@pytest.mark.parametrize(
    "same", [{}, {"identifier": " a-1 "}, {"kind": "CDBV"}, {"issuer_document": made_up_cnpj("BANK01", branch=2)}]
)
def test_the_same_asset_is_registered_once(world, same):
    world.asset()
    with refused("already_registered"):
        world.request(portfolio=world.open(world.agent, "Other"), by=world.agent, **same)


def test_another_family_or_issuer_is_another_asset(world):
    world.asset()
    world.asset(kind="RDB")
    world.request(world.rival, world.open(world.rival, "Theirs"), issuer_document=RIVAL)
    assert Asset.objects.count() == 3


def test_a_matured_asset_still_holds_its_identifier(world):
    world.asset(maturity_date="2026-02-05")
    with refused("already_registered"):
        world.asset()


def test_another_banks_identifiers_cannot_be_probed(world):
    world.asset(identifier="TAKEN")
    portfolio, answers = world.open(world.rival, "Theirs"), set()
    for identifier in ("TAKEN", "FREE"):
        with refused("issuer_not_allowed") as caught:
            world.request(world.rival, portfolio, identifier=identifier)
        answers.add(str(caught.value))
    assert len(answers) == 1


def test_the_operator_can_list_another_issuer(world):
    grant = IssuerGrant(agent=world.agent.participant, name="Group", document=COMPANY)
    directory.add(by=world.operator, record=grant)
    assert world.asset(issuer_document=COMPANY).issuer_document == COMPANY
    directory.amend(by=world.operator, record=grant, values={"is_active": False})
    with refused("issuer_not_allowed"):
        world.asset(issuer_document=COMPANY, identifier="A-2")


@pytest.mark.parametrize("holder", [BANK, RIVAL, COMPANY, made_up_cnpj("COMP01", branch=2)])
def test_the_holder_is_neither_financial_nor_in_liquidation(world, holder):
    directory.add(by=world.operator, record=RestrictedHolder(name="Gone", document=COMPANY, cause="liquidation"))
    with refused("holder_not_eligible", "holder_document"):
        world.asset(holder_document=holder, holder_nature="PJ")


def test_who_may_not_request(world):
    for user in (world.operator, world.hire(world.agent.participant, "auditor", Role.READ_ONLY)):
        with refused("wrong_role"):
            world.request(user)
    with refused("not_found"):
        world.request(world.rival)
    world.grant(world.provider, Function.CONSULT)
    with refused("no_mandate"):
        world.request()


@pytest.mark.parametrize("who", ["agent", "provider"])
@pytest.mark.parametrize(
    ("measure", "code"), [(directory.SUSPEND, "participant_suspended"), (directory.DISCONNECT, "connection_inactive")]
)
def test_both_agent_and_provider_must_be_in_good_standing(world, who, measure, code):
    world.measure(getattr(world, who), measure)
    with refused(code):
        world.request(fresh(world.provider))
