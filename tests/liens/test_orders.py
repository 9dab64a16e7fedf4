import pytest
from django.core.files.base import ContentFile
from django.db import IntegrityError, connection, transaction

from lastro.demo.cast import made_up_cnpj
from registry.attachments.models import Attachment
from registry.journal.verification import verify
from registry.liens.models import Lien, Order
from registry.liens.services import orders
from registry.participants.services import directory
from registry.requests.services.changes import block_holder, request_changes
from tests.world import COMPANY, OTHER_PERSON, PERSON, RIVAL, fresh, refused, standing


def block(by, holder, **data):
    data = {"kind": "court_order", "case_number": "C-1", **data}
    return block_holder(by=by, holder_document=holder, data=data, channel="api", file=ContentFile(b"%PDF", "o.pdf"))


@pytest.mark.parametrize("role", ["agent", "provider", "operator"])
def test_an_order_takes_effect_at_once_however_little_is_free(world, asset, role):
    world.pledge(asset)
    world.order(asset, getattr(world, role), amount="5000")
    assert standing(asset) == [("K-1", 1000, 1000), ("C-1", 1000, 0)]


def test_it_bars_new_pledges_on_its_amount_and_gains_cover_as_earlier_ones_go(world, asset):
    pledge = world.pledge(asset, amount="600").lien
    world.order(asset, amount="700")
    assert standing(asset)[1] == ("C-1", 700, 400)
    world.release(pledge)
    with refused("not_enough_free"):
        world.pledge(asset, amount="300.01")
    world.pledge(asset, amount="300", contract="K-2")
    assert standing(asset) == [("C-1", 700, 700), ("K-2", 300, 300)]


def test_out_of_hours_only_the_operator_records_one(world, asset, clock):
    clock("2026-03-07 03:00")
    with refused("registry_closed"):
        world.order(asset, world.agent)
    assert world.order(asset).status == "active"


def test_a_suspended_agent_records_an_order_but_no_pledge(world, asset):
    agent = world.measure(world.agent, directory.SUSPEND)
    with refused("participant_suspended"):
        world.pledge(asset, agent)
    assert world.order(asset, agent).status == "active"


@pytest.mark.parametrize(
    ("recorder", "lifter", "code"),
    [
        ("operator", "operator", None),
        ("operator", "agent", "order_not_yours"),
        ("agent", "operator", None),
        ("agent", "agent", None),
        ("provider", "agent", None),
        ("provider", "provider", "order_not_yours"),
    ],
)
def test_who_lifts_an_order(world, asset, recorder, lifter, code):
    order, by = world.order(asset, getattr(world, recorder)), getattr(world, lifter)
    with refused(code or "order_required"):
        world.release(order, by)
    if code:
        with refused(code):
            world.amend(order, by, amount="1", case_number="C-2")
    else:
        world.release(order, by, case_number="C-2")
        assert (fresh(order).status, fresh(order).case_number, fresh(order).order.case_number) == (
            "released",
            "C-1",
            "C-2",
        )


def test_an_order_that_the_operator_changed_is_the_operators(world, asset):
    order = world.order(asset, world.agent, amount="100")
    world.amend(order, world.operator, amount="900", case_number="C-1")
    with refused("order_not_yours"):
        world.release(order, case_number="C-1")


def test_the_operator_acts_only_on_an_order(world, asset, desk_user):
    with refused("orders_only"):
        world.pledge(asset, world.operator)
    with refused("wrong_role"):
        world.update(asset, "cancellation", world.operator)
    with refused("wrong_role"):
        world.order(asset, desk_user)
    pledge = world.pledge(asset).lien
    with refused("order_required", "case_number"):
        world.release(pledge, world.operator)
    assert world.release(pledge, world.operator, case_number="C-7").status == "authorized"


def test_no_lien_is_enforced_or_reranked_past_an_order(world, asset):
    before = world.pledge(asset, amount="300").lien
    order = world.order(asset, amount="100")
    after = world.pledge(asset, amount="300").lien
    with refused("order_keeps_its_rank", "amount"):
        world.amend(order, world.operator, amount="101", case_number="C-1")
    for lien, rank in ((after, 1), (before, 3)):
        with refused("order_keeps_its_rank"):
            world.amend(lien, rank=rank)
    with refused("order_in_the_way"):
        world.enforce(after)
    with refused("order_not_enforceable"):
        world.enforce(order, world.operator, case_number="C-1")
    world.release(after)
    world.amend(order, world.operator, amount="701", case_number="C-1")
    with refused("order_in_the_way"):
        world.enforce(before)
    assert world.enforce(before, amount="299").status == "authorized"


def test_the_operator_blocks_a_company_everywhere_and_an_agent_in_its_own_portfolios(world):
    company = {"holder_nature": "PJ", "holder_document": COMPANY}
    ours = world.asset(**company)
    branch = {"holder_nature": "PJ", "holder_document": made_up_cnpj("COMP01", branch=2), "issuer_document": RIVAL}
    theirs = world.request(world.rival, world.open(world.rival, "Theirs"), **branch).asset
    world.asset(identifier="Another holder’s")
    world.update(world.asset(identifier="Cancelled", **company), "cancellation")
    assert [each.asset for each in block(world.agent, COMPANY)] == [ours]
    assert [each.asset for each in block(world.operator, COMPANY)] == [ours, theirs]
    with refused("nothing_to_block"):
        block(world.operator, COMPANY)
    assert [each.asset for each in block(world.operator, COMPANY, case_number="C-2")] == [ours, theirs]
    assert (Order.objects.count(), Attachment.objects.count(), Lien.objects.count()) == (3, 3, 5)


def test_a_block_that_would_do_nothing_says_why(world, asset):
    with refused("nothing_to_block"):
        block(world.operator, OTHER_PERSON)
    with refused("nothing_to_block"):
        block(world.rival, PERSON)
    with refused("invalid", "kind"):
        block(world.agent, PERSON, kind="pledge")
    with refused("invalid", "holder_document"):
        block(world.agent, "123")
    with refused("wrong_role"):
        block(world.provider, PERSON)


def test_the_file_is_attached_once_and_then_frozen(world, asset):
    lien = world.order(asset)

    def attach(by, content=b"%PDF"):
        return orders.attach(by=by, lien_id=lien.pk, order_id=lien.order_id, file=ContentFile(content, "order.pdf"))

    with refused("not_recorder"):
        attach(world.agent)
    with refused("invalid", "file"):
        attach(world.operator, b"")
    attach(world.operator)
    with refused("already_attached"):
        attach(world.operator)
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        Attachment.objects.update(content=b"forged")
    assert verify().faults == []
    # A trigger does not bind whoever owns the database.
    connection.cursor().execute("SET LOCAL session_replication_role = replica")
    Attachment.objects.update(content=b"forged")
    assert ["its file was changed" in str(each) for each in verify().faults] == [True]


def test_a_block_reaches_what_silence_has_just_registered(world, clock):
    world.request()
    clock("2026-03-05 00:00:20")
    assert [each.identifier for each in block(world.operator, PERSON)] == ["A-1"]


def test_each_lien_of_a_selection_cites_its_own_order_or_none(world):
    data = [{"kind": "court_order", "case_number": each} for each in ("C-1", "C-2", "C-1")]
    data.append({"kind": "pledge", "creditor_document": RIVAL, "contract": "K-1"})
    subjects = {world.asset(identifier=f"A-{number}").pk: each for number, each in enumerate(data)}
    made = request_changes(by=world.agent, kind="lien", subjects=subjects, channel="api")
    assert [each.lien.order and each.lien.order.case_number for each in made] == ["C-1", "C-2", "C-1", None]
    assert Order.objects.count() == 2
