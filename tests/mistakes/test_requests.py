"""A request does what its sender meant, or says why it does not."""

from decimal import Decimal

import pytest

from registry.assets.words import sentence
from registry.liens.models import Lien, Petition
from registry.liens.services import petitions
from registry.participants.models import Function
from registry.requests.models import Request
from registry.requests.services import decisions
from registry.requests.services.changes import block_holder
from registry.requests.services.submission import request_registration
from tests.instruments import cases
from tests.instruments.cases import register
from tests.registry.test_notifications import news
from tests.screens.test_changes import Page
from tests.world import (
    BANK,
    OTHER_PERSON,
    PERSON,
    PROVIDER,
    REDEEMABLE,
    RIVAL,
    api_of,
    browser_of,
    fresh,
    refused,
    terms,
)

CASE = "0000002-65.2005.4.05.8100"


def order(case=CASE, **more):
    return {"kind": "court_order", "case_number": case, **more}


def block(by, case=CASE):
    return block_holder(by=by, holder_document=PERSON, data=order(case), channel=Request.Channel.API)


@pytest.mark.parametrize("body", [{"data": order(amount="10000")}, {"data": order(), "amount": "10000"}])
def test_a_block_with_an_amount_is_refused(world, asset, body):
    answer = api_of(world.operator).post("/api/v1/liens/block/", {"holder_document": PERSON, **body})
    assert (answer.status_code, list(answer.json()["errors"]), Lien.objects.count()) == (400, ["amount"], 0)


def test_a_redemption_of_two_units_redeems_two_units(world):
    asset = world.asset(**REDEEMABLE, quantity=10)
    data = {"reason": "early_redemption", "quantity": 2, "colour": "red"}
    preview = api_of(world.agent).post("/api/v1/requests/preview/", {"type": "update", "asset": asset.pk, "data": data})
    assert preview.json()["warnings"] == ["These fields were ignored: colour."]
    world.update(asset, "early_redemption", quantity=2)
    assert (fresh(asset).quantity, fresh(asset).status) == (8, "active")
    with refused("field_not_taken", "quantity"):
        world.pledge(asset, quantity=2)
    with refused("field_not_taken", "amount"):
        world.update(asset, "cancellation", amount="10")


def test_an_empty_amount_on_a_screen_is_not_everything(world, asset):
    page = Page(world.agent, f"/requests/redemption/?asset={asset.pk}", "en")
    assert "This field is required" in page.send(amount="").text
    assert fresh(asset).status == "active"


def test_a_post_without_its_last_slash_stays_a_post(world):
    answer = api_of(world.agent).post("/api/v1/requests", {})
    assert (answer.status_code, answer["Location"]) == (308, "/api/v1/requests/")


def test_the_parties_follow_the_kind_and_a_ruled_out_choice_is_announced(world):
    page = Page(world.agent, "/requests/new/", "en")
    page.values |= {"holder_document": PERSON, "issuer_document": BANK, "kind": "CCB"}
    form = page.client.post(page.url, page.values, HTTP_HX_REQUEST="true").context["form"]
    assert (form["issuer_document"].value(), "".join(filter(str.isalnum, form["holder_document"].value()))) == (
        PERSON,
        BANK,
    )
    page.values |= {"drawn_kind": "CCB", "payment": "PRICE", "index": "DI"}
    assert "is not offered with these terms" in page.client.post(page.url, page.values, HTTP_HX_REQUEST="true").text
    assert "000.000.118-00 owes it to" in register(world, cases.CCB).sentence


def test_terms_that_pay_differently_read_differently(world):
    indexed = cases.LF | {"index": "IPCA", "percentage": "100", "rate": "6", "payment": "FINAL", "every": None}
    indexed |= {"first_payment": None}
    later = [{"date": "2026-07-05", "percentage": "33.125"}, cases.CCB["amortisations"][1]]
    variants = [indexed, indexed | {"correction": "ANNUAL_FROM_ISSUE"}, cases.CCB, cases.CCB | {"amortisations": later}]
    made = [register(world, case, world.provider, identifier=f"X{number}") for number, case in enumerate(variants)]
    assert len({sentence(request.registration) for request in made}) == 4


def test_a_case_is_one_case_however_it_is_spelled(world, asset):
    (first,) = block(world.operator)
    assert first.warnings == []
    with refused("nothing_to_block"):
        block(world.operator, "00000026520054058100")
    assert "check digits" in str(block(world.operator, CASE.replace("-65", "-66"))[0].warnings[0])


@pytest.mark.parametrize(
    ("changes", "data", "words"),
    [
        ({}, {"contract": "k 1"}, "already has a lien"),
        ({}, {"creditor_document": PERSON}, "own holder"),
        ({"maturity_date": "2026-02-27"}, {"contract": "K-2"}, "matured on"),
    ],
)
def test_a_doubtful_pledge_is_sent_only_after_its_warning(world, changes, data, words):
    asset = world.asset(**changes)
    world.pledge(asset, amount="100")
    page = Page(world.agent, f"/requests/lien/?asset={asset.pk}", "en")
    page.values |= {"creditor_document": RIVAL, "contract": "K-1"} | data
    assert (words in page.send_and_stay().text, Lien.objects.count()) == (True, 1)
    page.send()
    assert Lien.objects.count() == 2


def test_an_enforcement_that_cannot_be_right_is_refused(world, asset):
    with refused("invalid", "amount"):
        world.enforce(world.pledge(asset).lien, amount="0.001")
    with refused("same_parties"):
        world.enforce(world.pledge(register(world, cases.CCB).asset, creditor_document=PERSON).lien)


def test_a_creditors_new_document_with_its_old_name_is_warned_of(world, asset):
    lien = world.pledge(asset, creditor_name="Rival").lien
    assert "still “Rival”" in str(world.amend(lien, creditor_document=OTHER_PERSON, creditor_name="Rival").warnings[0])


def test_an_agreed_amount_far_from_the_contracted_one_is_warned_of(world):
    asset = world.asset(**REDEEMABLE | {"early_redemption_yield": "Acordada"})
    assert "is far from" in str(world.update(asset, "early_redemption", gross_amount="102000").warnings[0])


def test_a_second_mandate_opens_the_present_one(world):
    page = Page(world.agent, f"/portfolios/{world.portfolio.pk}/grant/", "en")
    assert "already has a mandate" in page.send(provider_document=PROVIDER, functions=[Function.LIEN.value]).text
    assert fresh(world.mandate).revoked_at is None


def test_a_provider_that_cannot_consult_learns_nothing_by_asking(world, asset):
    world.pledge(asset, amount="777", contract="HIDDEN")
    world.grant(world.provider, Function.UPDATE, Function.LIEN)
    api, pledge = api_of(world.provider), {"kind": "pledge", "creditor_document": RIVAL, "contract": "K", "amount": "5"}
    change = {"reason": "holder_change", "holder_document": OTHER_PERSON, "ground": "succession"}
    answers = [
        api.post(f"/api/v1/requests/{route}", {"type": kind, "asset": asset.pk, "data": data}).text
        for route in ("preview/", "")
        for kind, data in [("lien", pledge), ("lien", pledge | {"amount": "999"}), ("update", change)]
    ]
    made = Request.objects.pending().get()
    answers += [browser_of(world.provider).get(url).text for url in ("/", "/requests/", f"/requests/{made.pk}/")]
    for secret in (PERSON, "000.000.118", "HIDDEN", "777.00", "223.00", "110%"):
        assert secret not in " ".join(answers)


def test_a_block_names_what_is_pending_and_its_assessment_warns(world, asset):
    pending = world.request(identifier="A-2")
    answer = api_of(world.operator).post("/api/v1/liens/block/", {"holder_document": PERSON, "data": order()})
    assert answer.json()["pending"] == [str(pending.pk)]
    assert fresh(pending).assessment.result == world.request(identifier="A-3").assessment.result == "warn"


def test_an_order_is_named_when_it_stops_a_redemption_and_its_obligation_can_change(world, asset):
    lien = world.order(asset, obligation_amount="150000")
    with refused("not_enough_free") as caught:
        world.update(asset, "early_redemption")
    assert "case C-1" in str(caught.value)
    world.amend(lien, world.operator, case_number="C-1", obligation_amount="30000")
    assert fresh(lien).obligation_amount == 30000


def test_a_request_to_lift_the_operators_order_goes_to_the_operator(world, asset):
    details = dict.fromkeys(("petitioner", "contact", "grounds"), "Paid.")
    petition = petitions.log(by=world.operator, lien_id=world.order(asset).pk, details=details)
    assert [Petition.objects.awaiting(user).count() for user in (world.agent, world.operator)] == [0, 1]
    with refused("wrong_role"):
        petitions.decline(by=world.agent, petition_id=petition.pk, reason="No.")


def test_a_mended_request_is_linked_to_the_refused_one(world):
    (old,) = decisions.refuse(by=world.agent, request_ids=[world.request().pk], reason="Wrong rate.")
    assert "Wrong rate." in news(world.provider)[0]
    request_registration(
        by=world.provider, portfolio_id=world.portfolio.pk, terms=terms(), channel="api", corrects_id=old.pk
    )
    assert "Wrong rate." in browser_of(world.agent).get("/").text
    assert "Not accepted in the last" not in browser_of(world.provider).get("/").text


def test_authorizing_those_without_warnings_follows_the_inboxs_filter(world):
    for name in ("RED-1", "BLUE-1"):
        world.request(identifier=name, face_value=str(1000 + len(name)))
    browser_of(world.agent).post("/requests/authorize/?clear=2026-03-03T00:00:00-03:00&q=RED")
    assert [request.identifier for request in Request.objects.pending()] == ["BLUE-1"]


def test_a_huge_value_is_given_or_refused(world):
    fixed = {"index": "PRE", "percentage": "100", "rate": "200", "day_count": "360E", "maturity_date": "2066-01-05"}
    answer = api_of(world.agent).get(f"/api/v1/assets/{world.asset(**fixed).pk}/valuation/?on=2066-01-05")
    assert Decimal(answer.json()["value"]) > 10**22
