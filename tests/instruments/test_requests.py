"""The life of the kinds beyond CDB and RDB: who registers them, and what can then be asked of them."""

from decimal import Decimal

from certificates import issuing
from registry.assets import words
from registry.assets.models import Asset
from registry.journal.verification import verify
from registry.requests.services.changes import holdings
from tests.instruments.cases import CASES, CCB, LF, NDF, STEPPED, SWAP, register
from tests.world import BANK, COMPANY, OTHER_PERSON, REDEEMABLE, RIVAL, api_of, browser_of, fresh, refused


def test_every_shape_is_requested_authorized_and_read_back_by_api(world):
    provider, agent, pages = api_of(world.provider), api_of(world.agent), browser_of(world.agent)
    body = {"type": "register", "portfolio": str(world.portfolio.pk)}
    made = [provider.post("/api/v1/requests/", body | {"data": case}).json() for case in CASES]
    assert [(each.get("status"), each.get("warnings")) for each in made] == [("pending", [])] * len(CASES)
    assert "Receives 100% of DI" in pages.get("/requests/pending/", headers={"accept-language": "en"}).text
    for case, request in zip(CASES, made, strict=True):
        asset = agent.post(f"/api/v1/requests/{request['id']}/authorize/").json()["asset"]
        found = agent.get(f"/api/v1/assets/{asset}/").json()
        assert {name: found[name] for name in request["data"]} == request["data"]
        assert (found["kind"], found["maturity_date"]) == (case["kind"], case["maturity_date"])
    assert verify().faults == []


def test_a_credit_note_is_registered_by_the_bank_that_holds_it(world):
    with refused("issuer_not_allowed", "holder_document"):
        register(world, CCB, holder_document=RIVAL)
    with refused("same_parties"):
        register(world, CCB, issuer_document=BANK)
    assessment = register(world, CCB).assessment
    assert {"issuer.borrower", "holder.unrestricted", "guarantee.uncovered"} <= set(assessment.findings)
    assert assessment.result == "pass"


def test_only_the_free_part_is_assigned_and_the_lien_stays_with_its_giver(world):
    asset = register(world, LF).asset
    lien = world.pledge(asset, amount="100000", creditor_document=COMPANY).lien
    with refused("not_enough_free"):
        world.ask("assignment", asset, holder_document=OTHER_PERSON)
    with refused("invalid", "amount"):
        world.ask("assignment", asset, holder_document=OTHER_PERSON, amount="60000")
    world.ask("assignment", asset, holder_document=OTHER_PERSON, amount="50000", contract="C-9")

    parts = Asset.objects.order_by("part").values_list("part", "holder_document", "quantity")
    assert list(parts) == [(1, RIVAL, 3), (2, OTHER_PERSON, 1)]
    assert fresh(lien).asset == asset
    part = Asset.objects.get(part=2)
    assert part.terms.every.count == 6
    # Nobody enforced anything, so silence can still authorize an update of the part.
    assert world.update(part, "cancellation", world.provider).deadline is not None
    history = issuing.issue(by=world.agent, asset_id=asset.pk).statement["asset_history"]
    assert "2ª parcela, de R$\xa050.000,00" in history[-1][1]


def test_a_providers_assignment_waits_and_fails_if_a_lien_came_first(world):
    asset = register(world, CCB).asset
    request = world.ask("assignment", asset, world.provider, holder_document=RIVAL)
    lien = world.pledge(asset, amount="1").lien
    assert world.authorize(request).problem.code == "not_enough_free"
    world.release(lien)
    world.ask("assignment", asset, holder_document=RIVAL)
    assert (fresh(asset).holder_document, Asset.objects.count()) == (RIVAL, 1)


def test_a_correction_changes_and_clears_further_terms(world):
    asset = register(world, STEPPED).asset
    request = world.update(asset, "correction", steps=[{"start": "2026-06-05", "percentage": "120"}])
    assert [str(each) for each in fresh(request).command.changes(world.agent)] == [
        "Rate steps: from 2026-06-05 (Percentage: 115%) to 2026-06-05 (Percentage: 120%)"
    ]
    pending = world.update(asset, "correction", world.provider, steps=None)
    world.authorize(pending)
    assert fresh(asset).further_terms == {}
    with refused("invalid", "kind"):
        world.update(asset, "correction", kind="NDF")


def test_a_contract_is_terminated_in_parts_until_nothing_remains(world):
    asset = register(world, NDF).asset
    first = world.update(asset, "early_termination", amount="400", forward="5.325")
    # 400 × (5.325 − 5.125), with no discount.
    assert first.command.settlement.gross == Decimal("80.00")
    with refused("invalid", "amount"):
        world.update(asset, "early_termination", amount="600.01", forward="5")
    with refused("invalid", "date"):
        world.update(asset, "early_termination", date="2026-03-03", forward="5")
    last = world.authorize(world.update(asset, "early_termination", world.provider, forward="5.025"))
    assert (last.command.settlement.gross, fresh(asset).status) == (Decimal("-60.00"), "terminated")
    assert verify().faults == []


def test_what_needs_an_issue_value_is_refused_for_a_contract(world, asset):
    swap = register(world, SWAP).asset
    for attempt in (world.pledge, world.order, lambda each: world.update(each, "early_redemption")):
        with refused("not_for_derivatives"):
            attempt(swap)
    with refused("assignment_not_allowed"):
        world.ask("assignment", swap, holder_document=RIVAL)
    with refused("only_for_derivatives"):
        world.update(asset, "early_termination")
    assert not holdings(world.agent, COMPANY).exists()

    world.update(swap, "correction", holder_document=OTHER_PERSON, notional="5000")
    assert (fresh(swap).holder_nature, fresh(swap).face_value, len(fresh(swap).terms.legs)) == ("PF", 5000, 2)


def test_an_agreed_yield_holds_over_every_step_and_curve(world):
    world.load_rates()
    agreed = REDEEMABLE | {"early_redemption_yield": "Acordada"}

    def gross(identifier, **further):
        asset = world.asset(identifier=identifier, **agreed, **further)
        return world.update(asset, "early_redemption", date="2026-02-27", percentage="80").command.settlement.gross

    step = {"start": "2026-01-20", "percentage": "150"}
    assert {
        gross("PLAIN"),
        gross("STEPPED", steps=[step]),
        gross("FROM-ISSUE", steps=[step], step_model="FROM_ISSUE"),
        gross("CURVES", curves=[{"index": "PRE", "rate": "30", "day_count": "252E"}]),
    } == {Decimal("1016.55")}
    # What was not agreed stays as contracted.
    assert gross("SPREAD", percentage="100", steps=[{"start": "2026-01-20", "rate": "2"}]) > Decimal("1016.55")


def test_a_correction_of_the_kind_cannot_give_a_bank_a_cdb(world):
    bill = register(world, LF).asset
    with refused("holder_not_eligible", "holder_document"):
        world.update(bill, "correction", kind="CDB")


def test_a_blank_that_a_table_requires_is_named(world):
    for case, name, rows, fault in (
        (SWAP, "legs", [{"index": "DI"}, {"rate": "12"}], "legs.1.index"),
        (NDF, "terminations", [{"forward": "5", "discount_rate": "1"}], "terminations.0.date"),
        (NDF, "fixings", [{"underlying": "USD", "date": "2026-02-02"}], "fixings.0.value"),
    ):
        with refused("invalid", fault):
            register(world, case, **{name: rows})


def test_a_payment_at_maturity_is_the_last_instalment_to_the_centavo(world):
    dates = {"issue_date": "2025-01-10", "first_payment": "2025-02-10", "maturity_date": "2026-01-10"}
    price = {"payment": "PRICE", "every": "1M", "rate": "12", "day_count": "360M"}
    note = register(world, CCB, **dates, **price, amortisation=None, amortisations=None).asset
    # Its value on that day is 88.56.
    assert world.update(note, "payment").command.settlement.gross == Decimal("88.55")


def test_what_remains_of_an_amortising_swap_is_that_of_the_day_of_the_termination(world, clock):
    swap = register(world, SWAP, cash_flow="CONSTANT", every="3M", amortisation_from="2026-04-05").asset
    part = world.update(swap, "early_termination", amount="400000").command
    assert [str(each) for each in part.changes(world.agent)] == [
        "Notional that remains: from 1,000,000.00 to 600,000.00"
    ]
    # The amortisations to come would take the rest before maturity, but the contract is alive until then.
    world.update(swap, "holder_change", holder_document=OTHER_PERSON, ground="succession")
    clock("2026-04-06 10:00")
    assert words.notional(fresh(swap).terms) == "R$\xa0350,000.00"
    whole = world.update(swap, "early_termination").command
    assert (whole.settlement.principal, fresh(swap).status) == (Decimal(350000), "terminated")


def test_a_contract_is_not_listed_as_free_to_pledge(world):
    bill = register(world, LF).asset
    register(world, NDF)
    found = api_of(world.agent).get("/api/v1/assets/?liens=free").json()["results"]
    assert [each["id"] for each in found] == [str(bill.pk)]
