import pytest

from registry.assets.models import Asset
from registry.journal.models import Entry
from registry.participants.models import Function, Mandate, Participant, Role, Token
from registry.participants.services import credentials, directory, portfolios
from tests.world import BANK, COMPANY, RIVAL, refused


def test_a_participants_life(world):
    applicant = directory.add(by=world.operator, record=Participant(name="New", document=COMPANY, kind="agent"))
    user = world.hire(applicant, "new", Role.AGENT)
    assert not user.has_access
    user = world.measure(user, directory.ADMIT)
    with refused("connection_inactive"):
        world.open(user, "First")
    assert world.open(world.measure(user, directory.CONNECT), "First")
    assert world.measure(user, directory.SUSPEND).has_access
    assert not world.measure(user, directory.EXCLUDE).has_access
    with refused("wrong_standing"):
        world.measure(user, directory.REINSTATE)


def test_the_operator_cannot_lock_itself_out(world):
    with refused("wrong_standing"):
        world.measure(world.operator, directory.SUSPEND)
    with refused("own_access"):
        directory.amend(by=world.operator, record=world.operator, values={"role": Role.DESK})


def test_a_company_is_admitted_once_and_its_users_have_its_roles(world):
    with refused("invalid", "document"):
        world.enrol("twin", BANK, Role.AGENT)
    with refused("invalid", "role"):
        world.hire(world.provider.participant, "climber", Role.OPERATOR)


@pytest.mark.parametrize(("name", "methodology", "field"), [("retail", "b3", "name"), ("New", "", "methodology")])
def test_a_portfolio_has_its_own_name_and_a_chosen_methodology(world, name, methodology, field):
    with refused("invalid", field):
        world.open(world.agent, name, methodology)


def test_a_new_mandate_replaces_the_old_and_bounds_what_the_provider_sees(world):
    world.asset()
    assert Asset.objects.visible_to(world.provider).count() == 1
    mandate = world.grant(world.provider, Function.REGISTER)
    assert list(Mandate.objects.in_force()) == [mandate]
    assert Asset.objects.visible_to(world.provider).count() == 0


def test_only_the_portfolios_agent_keeps_its_mandates(world):
    for user, code in ((world.provider, "wrong_role"), (world.rival, "not_found")):
        with refused(code):
            portfolios.revoke_mandate(by=user, mandate_id=world.mandate.pk)
    with refused("invalid", "provider_document"):
        portfolios.grant_mandate(
            by=world.agent, portfolio_id=world.portfolio.pk, provider_document=RIVAL, functions=["consult"]
        )


def test_secrets_are_kept_neither_in_the_record_nor_in_the_journal(world):
    secret = credentials.issue_token(by=world.agent, name="ERP")
    user = credentials.set_password(by=world.agent, user=world.agent, password="a long password")
    stored = str([*Token.objects.values(), *Entry.objects.values()])
    assert credentials.user_of_token(secret) == world.agent
    assert secret not in stored
    assert user.password not in stored


def test_a_token_is_revoked_only_by_its_owner_or_the_operator(world):
    secret = credentials.issue_token(by=world.agent, name="ERP")
    with refused("not_found"):
        credentials.revoke_token(by=world.rival, token_id=Token.objects.get().pk)
    credentials.revoke_token(by=world.operator, token_id=Token.objects.get().pk)
    assert credentials.user_of_token(secret) is None
