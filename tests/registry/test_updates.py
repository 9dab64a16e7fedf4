from datetime import date
from decimal import Decimal

import pytest

from registry.assets.models import Asset
from registry.assets.services import mark_matured
from registry.journal.models import Entry
from registry.requests.services.deadlines import authorize_lapsed
from tests.world import COMPANY, OTHER_PERSON, REDEEMABLE, RIVAL, fresh, refused, standing

# 12% a year on 360 days, so that after 360 days the value is exactly 1.12 times the face.
FIXED = {"index": "PRE", "percentage": "100", "rate": "12", "day_count": "360E", "methodology": "cerc"}
A_YEAR_OLD = {**REDEEMABLE, **FIXED, "issue_date": "2025-03-07"}


def test_a_correction_keeps_before_and_after(world, asset):
    request = world.update(asset, "correction", world.provider, percentage="112.5", identifier="B-1", kind="cdb")
    assert [str(each) for each in fresh(request).command.changes(world.agent)] == [
        "Identifier: from A-1 to B-1",
        "Percentage: from 110% to 112.5%",
    ]
    assert fresh(asset).percentage == 110
    world.authorize(request)
    entry = Entry.objects.get(action="asset.corrected")
    assert (entry.before["percentage"], entry.after["percentage"], fresh(asset).identifier) == ("110", "112.5", "B-1")
    assert world.asset().identifier == "A-1"


@pytest.mark.parametrize(
    ("data", "code", "field"),
    [
        ({}, "invalid", "data"),
        ({"maturity_date": "2025-01-01"}, "invalid", "maturity_date"),
        ({"identifier": "a-2"}, "already_registered", "identifier"),
        ({"issuer_document": RIVAL}, "issuer_not_allowed", "issuer_document"),
        ({"holder_document": RIVAL, "holder_nature": "PJ"}, "holder_not_eligible", "holder_document"),
    ],
)
def test_a_correction_obeys_the_rules_of_registration(world, asset, data, code, field):
    world.asset(identifier="A-2")
    with refused(code, field):
        world.update(asset, "correction", **data)


def test_an_update_against_terms_that_have_changed_fails_and_says_so(world, asset, clock):
    request = world.update(asset, "correction", world.provider, percentage="120")
    world.update(asset, "correction", face_value="2000")
    clock("2026-03-05 00:00")
    authorize_lapsed()
    assert (fresh(request).status, fresh(asset).percentage) == ("failed", 110)
    assert "has changed since" in fresh(request).explanation
    clock("2026-03-05 10:00")
    with refused("terms_changed"):
        world.update(asset, "correction", percentage="120", revision=1)


def test_the_reason_is_one_of_the_list(world, asset):
    for reason in (None, "gift"):
        with refused("invalid", "reason"):
            world.update(asset, reason)


def test_a_deposit_changes_holder_on_a_ground_and_never_by_assignment(world, asset):
    with refused("assignment_not_allowed"):
        world.ask("assignment", asset, holder_document=OTHER_PERSON)
    with refused("invalid", "ground"):
        world.update(asset, "holder_change", holder_document=COMPANY, ground="sale")
    with refused("holder_not_eligible"):
        world.update(asset, "holder_change", holder_document=RIVAL, ground="succession")
    world.update(asset, "holder_change", holder_document=COMPANY, ground="succession")
    assert (fresh(asset).holder_nature, Entry.objects.filter(action="asset.inherited").count()) == ("PJ", 1)


@pytest.mark.parametrize(
    ("reason", "data", "code"),
    [
        ("correction", {"percentage": "90"}, "asset_encumbered"),
        ("holder_change", {"holder_document": OTHER_PERSON, "ground": "succession"}, "asset_encumbered"),
        ("cancellation", {}, "asset_encumbered"),
        ("payment", {}, "asset_encumbered"),
        ("early_redemption", {"date": "2026-02-02"}, "not_enough_free"),
    ],
)
@pytest.mark.parametrize("encumber", ["pledge", "order"])
def test_no_update_touches_what_is_encumbered(world, encumber, reason, data, code):
    asset = world.asset(**REDEEMABLE, maturity_date="2026-03-02")
    pending = world.update(asset, reason, world.provider, **data)
    getattr(world, encumber)(asset, amount="0.01")
    with refused(code):
        world.update(asset, reason, **data)
    assert world.authorize(pending).problem.code == code


def test_the_free_part_can_be_redeemed(world, asset):
    world.pledge(asset, amount="600")
    world.update(asset, "early_redemption", amount="400")
    assert (fresh(asset).issue_value, fresh(asset).status, standing(asset)) == (600, "active", [("K-1", 600, 600)])


def test_a_whole_redemption_ends_the_registration(world, asset):
    world.update(asset, "early_redemption")
    assert (fresh(asset).status, fresh(asset).closed_on) == ("redeemed", date(2026, 3, 2))
    with refused("asset_closed"):
        world.order(asset)
    assert world.asset().identity == asset.identity


@pytest.mark.parametrize(
    ("terms", "data", "code"),
    [
        ({}, {}, "early_redemption_barred"),
        (REDEEMABLE | {"early_redemption_from": "2026-03-03"}, {}, "early_redemption_too_soon"),
        (REDEEMABLE, {"date": "2026-01-05"}, "early_redemption_too_soon"),
        (REDEEMABLE | {"maturity_date": "2026-03-02"}, {}, "asset_matured"),
        (REDEEMABLE, {"date": "2026-03-03"}, "invalid"),
        (REDEEMABLE, {"amount": "1000.01"}, "invalid"),
        (REDEEMABLE, {"percentage": "90"}, "invalid"),
        (REDEEMABLE | {"quantity": "5"}, {"amount": "1500"}, "invalid"),
        (REDEEMABLE | {"early_redemption_yield": "Acordada"}, {}, "invalid"),
        (REDEEMABLE | {"early_redemption_yield": "Acordada"}, {"rate": "1", "gross_amount": "1010"}, "invalid"),
        (REDEEMABLE | FIXED | {"early_redemption_yield": "Acordada"}, {"percentage": "90"}, "invalid"),
    ],
)
def test_an_early_redemption_obeys_the_assets_terms(world, terms, data, code):
    with refused(code):
        world.update(world.asset(**terms), "early_redemption", **data)


def test_it_is_allowed_on_its_first_day(world):
    asset = world.asset(**REDEEMABLE | {"early_redemption_from": "2026-03-02"}, quantity="5")
    world.update(asset, "early_redemption", amount="2000")
    assert (fresh(asset).face_value, fresh(asset).quantity) == (1000, 3)


@pytest.mark.parametrize(
    ("kind", "data", "gross", "net"),
    [
        ("Garantida", {}, "1120.00", "1096.00"),
        ("Garantida", {"amount": "250"}, "280.00", "274.00"),
        ("Acordada", {"rate": "10"}, "1100.00", "1080.00"),
        ("Acordada", {"gross_amount": "1050.55"}, "1050.55", "1040.44"),
    ],
)
def test_the_gross_amount_is_at_the_contracted_or_the_agreed_yield(world, kind, data, gross, net):
    request = world.update(world.asset(**A_YEAR_OLD | {"early_redemption_yield": kind}), "early_redemption", **data)
    settlement = fresh(request).command.settlement
    assert (settlement.gross, settlement.taxes.net) == (Decimal(gross), Decimal(net))


def test_a_missing_rate_holds_up_the_figure_and_not_the_redemption(world, asset):
    request = world.update(asset, "early_redemption")
    assert (request.status, request.command.settlement.problem.code) == ("authorized", "missing_rate")
    world.load_rates(end="2026-03-02")
    assert request.command.settlement.gross > 1000


def test_a_matured_asset_is_marked_once_and_listed_until_it_is_paid(world, asset, clock):
    with refused("asset_not_matured"):
        world.update(asset, "payment")
    clock("2027-01-04 23:59")
    mark_matured()
    assert not fresh(asset).matured
    clock("2027-01-05 10:00")
    mark_matured()
    mark_matured()
    assert (Entry.objects.filter(action="asset.matured").count(), list(Asset.objects.unpaid())) == (1, [asset])
    with refused("already_registered"):
        world.asset()
    world.update(asset, "payment")
    assert (fresh(asset).status, list(Asset.objects.unpaid())) == ("paid", [])


def test_a_corrected_maturity_is_marked_again_when_it_comes(world):
    asset = world.asset(maturity_date="2026-02-05")
    mark_matured()
    world.update(asset, "correction", maturity_date="2027-02-05")
    assert not fresh(asset).matured
