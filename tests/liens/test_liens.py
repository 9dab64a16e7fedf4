from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registry.assets.models import Asset
from registry.liens.models import Lien, Petition
from registry.liens.services import petitions
from registry.participants.models import Function
from registry.requests.models import Request
from registry.requests.services import decisions
from registry.requests.services.changes import request_changes
from registry.requests.services.deadlines import authorize_lapsed
from tests.world import COMPANY, PERSON, RIVAL, fresh, refused, sao_paulo, standing

PETITION = {"petitioner": "Debtor", "contact": "debtor@example.org", "grounds": "Paid in full."}


def test_by_default_it_covers_everything_and_the_holder_guarantees(world):
    lien = world.pledge(world.asset(quantity="3")).lien
    assert (lien.amount, lien.guarantor_document, lien.status) == (3000, PERSON, "active")


def test_pledges_together_never_exceed_the_issue_value(world, asset):
    world.pledge(asset, amount="600.01")
    with refused("not_enough_free", "amount") as caught:
        world.pledge(asset, amount="400", kind="fiduciary_assignment")
    assert "Only R$\xa0399.99 " in str(caught.value)
    world.pledge(asset, amount="399.99", contract="K-2")
    assert [title for title, *_ in standing(asset)] == ["K-1", "K-2"]
    assert Request.objects.filter(type="lien").count() == 2


@pytest.mark.parametrize(
    ("data", "field"),
    [
        ({"amount": "0"}, "amount"),
        ({"amount": "-5"}, "amount"),
        ({"amount": "1,5"}, "amount"),
        ({"kind": "mortgage"}, "kind"),
        ({"creditor_document": "123"}, "creditor_document"),
        ({"creditor_document": None}, "creditor_document"),
        ({"contract": " "}, "contract"),
        ({"ends_on": "2026-03-01"}, "ends_on"),
        ({"rank": "0"}, "rank"),
        ({"kind": "court_order"}, "case_number"),
    ],
)
def test_bad_input_is_named(world, asset, data, field):
    with refused("invalid", field):
        world.pledge(asset, **data)


def test_a_pending_request_reserves_nothing(world, asset):
    first, second = (world.pledge(asset, world.provider, amount="700") for _ in range(2))
    assert (first.lien, standing(asset)) == (None, [])
    assert world.authorize(second).lien.amount == 700
    assert world.authorize(first).problem.code == "not_enough_free"


def test_a_provider_needs_the_mandate_then_and_at_authorization(world, asset):
    request = world.pledge(asset, world.provider)
    world.grant(world.provider, Function.CONSULT, Function.UPDATE)
    with refused("no_mandate"):
        world.pledge(asset, world.provider)
    assert fresh(request).problem.code == "no_mandate"


def test_a_lapsed_pledge_ranks_first_even_before_the_job_has_run(world, asset, clock):
    world.pledge(asset, world.provider, amount="700")
    clock("2026-03-05 09:00")
    world.pledge(asset, amount="300", contract="K-2")
    assert standing(asset) == [("K-1", 700, 700), ("K-2", 300, 300)]
    assert Lien.objects.get(number=1).constituted_at == sao_paulo("2026-03-04 23:59:59")


def test_a_pledge_fails_rather_than_take_a_lower_rank_than_agreed(world, asset):
    request = world.pledge(asset, world.provider, amount="100", rank=1)
    world.pledge(asset, amount="100")
    assert world.authorize(request).problem.code == "rank_taken"


def test_a_pledge_by_a_former_holder_fails(world, asset):
    request = world.pledge(asset, world.provider)
    world.update(asset, "holder_change", holder_document=COMPANY, ground="succession")
    assert world.authorize(request).problem.code == "terms_changed"


def test_a_selection_is_all_or_nothing_and_names_the_asset(world, asset):
    other = world.asset(identifier="A-2")
    world.pledge(other, amount="1")
    contract = {"kind": "pledge", "creditor_document": RIVAL, "contract": "K-9"}

    def ask(**own):
        subjects = {asset.pk: contract, other.pk: contract | own}
        return request_changes(by=world.agent, kind="lien", subjects=subjects, channel="api")

    with refused("not_enough_free") as caught:
        ask()
    assert (str(caught.value).startswith("CDB A-2: Only"), standing(asset)) == (True, [])
    assert [(each.lien.amount, each.batch_name) for each in ask(amount="999")] == [(1000, "K-9"), (999, "K-9")]


def test_a_release_frees_its_part_and_moves_the_others_up(world, asset):
    first, _ = (world.pledge(asset, amount="500", contract=name).lien for name in ("K-1", "K-2"))
    with refused("invalid", "amount"):
        world.release(first, amount="500.01")
    world.release(first, amount="200")
    assert standing(asset) == [("K-1", 300, 300), ("K-2", 500, 500)]
    world.release(first)
    assert (fresh(first).status, Lien.objects.ranked().get(contract="K-2").rank) == ("released", 1)
    with refused("lien_ended"):
        world.release(first)


@pytest.mark.parametrize(
    ("verb", "data"),
    [
        ("release", {}),
        ("release", {"amount": "1"}),
        ("enforce", {}),
        ("amend", {"amount": "399"}),
        ("amend", {"creditor_document": COMPANY}),
        ("amend", {"rank": 2}),
        ("amend", {"contract": "Another"}),
        ("amend", {"guarantor_document": COMPANY}),
        ("amend", {"ends_on": "2030-01-01"}),
        ("amend", {"ends_on": None}),
        ("amend", {"obligation_amount": "1"}),
        ("amend", {"amount": "401", "creditor_document": COMPANY}),
    ],
)
def test_silence_never_weakens_a_lien(world, asset, clock, verb, data):
    lien = world.pledge(asset, amount="400", ends_on="2026-03-10").lien
    world.pledge(asset, amount="400", contract="K-2")
    request = getattr(world, verb)(lien, world.provider, **data)
    clock("2026-06-01 10:00")
    authorize_lapsed()
    assert (request.deadline, fresh(request).status, fresh(lien).revision) == (None, "pending", 1)
    assert world.authorize(request).status == "authorized"


def test_an_increase_lapses_and_must_fit(world, asset, clock):
    lien = world.pledge(asset, amount="400").lien
    world.pledge(asset, amount="400", contract="K-2")
    with refused("not_enough_free"):
        world.amend(lien, world.provider, amount="601")
    world.amend(lien, world.provider, amount="600")
    clock("2026-03-05 00:00")
    authorize_lapsed()
    assert fresh(lien).amount == 600


def test_an_amendment_changes_only_what_it_names(world, asset):
    lien = world.pledge(asset, creditor_name="Rival", obligation="A loan.").lien
    request = world.amend(lien, contract="K-1", creditor_name="Rival S.A.", obligation="")
    assert [str(each) for each in request.command.changes(world.agent)] == [
        "Creditor’s name: from Rival to Rival S.A.",
        "Secured obligation: from A loan. to (empty)",
    ]
    assert (fresh(lien).amount, fresh(lien).obligation) == (1000, "")
    with refused("invalid", "data"):
        world.amend(lien, amount="1000.00", rank=1)
    with refused("invalid", "contract"):
        world.amend(lien, contract="")


def test_a_release_of_a_lien_that_has_since_grown_fails(world, asset):
    lien = world.pledge(asset, amount="400").lien
    request = world.release(lien, world.provider)
    world.amend(lien, amount="900")
    assert (world.authorize(request).problem.code, fresh(lien).status) == ("terms_changed", "active")


def test_a_change_of_rank_displaces_those_that_it_passes(world, asset):
    *_, third = (world.pledge(asset, amount="100", contract=name).lien for name in "ABC")
    with refused("invalid", "rank"):
        world.amend(third, rank=4)
    world.amend(third, rank=1)
    assert [title for title, *_ in standing(asset)] == ["C", "A", "B"]


def test_enforcement_of_everything_makes_the_creditor_the_holder_though_it_is_a_bank(world, asset):
    lien = world.pledge(asset).lien
    world.enforce(lien)
    asset = fresh(asset)
    assert (asset.holder_document, asset.holder_nature, fresh(lien).status) == (RIVAL, "PJ", "enforced")
    assert world.update(asset, "correction", percentage="111").status == "authorized"


@pytest.mark.parametrize(
    ("amount", "kept", "taken"),
    [("3000", (1000, 7), (1000, 3)), ("2500.50", (Decimal("7499.50"), 1), (Decimal("2500.50"), 1))],
)
def test_enforcement_splits_off_only_the_covered_part(world, amount, kept, taken):
    asset = world.asset(quantity="10")
    lien = world.pledge(asset, amount=amount).lien
    world.pledge(asset, amount="7000", contract="K-2")
    world.enforce(lien)
    rows = Asset.objects.order_by("part").values_list("identifier", "holder_document", "face_value", "quantity")
    assert list(rows) == [("A-1", PERSON, *kept), ("A-1", RIVAL, *taken)]
    assert standing(asset) == [("K-2", 7000, 7000)]


def test_an_asset_is_not_registered_again_while_a_part_of_it_stands(world, asset):
    lien = world.pledge(asset, amount="400").lien
    world.enforce(lien, amount="100")
    world.enforce(lien)
    world.update(asset, "early_redemption")
    assert [each.name for each in Asset.objects.active().order_by("part")] == ["A-1 (2)", "A-1 (3)"]
    with refused("already_registered"):
        world.asset()


def test_enforcement_goes_in_rank_order(world, asset):
    _, second = (world.pledge(asset, amount="100").lien for _ in range(2))
    with refused("not_first_in_rank"):
        world.enforce(second)


def test_a_creditor_sees_its_lien_and_cannot_change_it(world, asset):
    lien = world.pledge(asset, amount="100", creditor_document=RIVAL).lien
    other = world.pledge(asset, amount="100", creditor_document=COMPANY).lien
    assert list(Lien.objects.visible_to(world.rival)) == [lien]
    with refused("no_mandate"):
        world.enforce(lien, world.rival)
    with refused("not_found"):
        world.release(other, world.rival)


def test_a_third_partys_request_releases_nothing_until_the_agent_does(world, asset):
    lien = world.pledge(asset).lien
    with refused("wrong_role"):
        petitions.log(by=world.agent, lien_id=lien.pk, details=PETITION)
    declined, met = (petitions.log(by=world.operator, lien_id=lien.pk, details=PETITION) for _ in range(2))
    assert (fresh(lien).status, Petition.objects.visible_to(world.rival).count()) == ("active", 0)
    petitions.decline(by=world.agent, petition_id=declined.pk, reason="The debt stands.")
    world.release(lien)
    assert (fresh(declined).status, fresh(met).status) == ("declined", "met")
    with refused("petition_closed"):
        petitions.decline(by=world.agent, petition_id=met.pk, reason="Too late.")


def test_a_new_creditor_does_not_inherit_the_old_ones_name(world, asset):
    lien = world.pledge(asset, creditor_name="Rival").lien
    world.authorize(world.amend(lien, world.provider, creditor_document=COMPANY, creditor_name="Rival"))
    assert fresh(lien).creditor_name == "Rival"
    world.authorize(world.amend(lien, world.provider, creditor_document=RIVAL))
    assert fresh(lien).creditor_name == ""


@pytest.mark.parametrize("amount", ["400", "1000"])
def test_silence_does_not_undo_an_enforcement(world, asset, amount):
    world.enforce(world.pledge(asset, amount=amount).lien)
    taken = Asset.objects.get(holder_document=RIVAL)
    assert (
        world.update(taken, "holder_change", world.provider, holder_document=PERSON, ground="correction").deadline
        is None
    )
    assert world.update(taken, "cancellation", world.provider).deadline is None


@pytest.mark.parametrize("role", ["agent", "provider"])
def test_a_longer_selection_takes_no_more_statements(world, role):
    pledge, counts = {"kind": "pledge", "creditor_document": RIVAL, "contract": "K"}, []
    for size in (2, 6):
        subjects = {world.asset(identifier=f"A-{size}-{number}").pk: pledge for number in range(size)}
        with CaptureQueriesContext(connection) as statements:
            made = request_changes(by=getattr(world, role), kind="lien", subjects=subjects, channel="api")
            if role == "provider":
                decisions.authorize(by=world.agent, request_ids=[request.pk for request in made])
        counts.append(len(statements))
    assert (counts[0], Lien.objects.count()) == (counts[1], 8)
