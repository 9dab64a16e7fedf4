"""Expected values are model-computed."""

from datetime import date
from decimal import Decimal

import pytest

from certificates import desk, issuing
from registry.billing import months, usage
from registry.billing.lines import Line, Service
from registry.billing.models import Invoice
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.services import Event
from registry.requests.models import Request
from registry.requests.services import decisions
from tabular.cells import STRICT
from tests.billing.conftest import summary
from tests.billing.records import publish
from tests.reconciliation.conftest import position, reconcile
from tests.world import REDEEMABLE, api_of, browser_of, refused

MARCH = date(2026, 3, 1)


def used(user, month=MARCH):
    return {each.service: each.quantity for each in usage.lines_of(user.participant_id, month)}


def test_what_takes_effect_is_counted_for_the_agent_whoever_asked(world, desk_user):
    asset = world.authorize(world.request(**REDEEMABLE)).asset
    decisions.refuse(by=world.agent, request_ids=[world.request(identifier="NO").pk], reason="No.")
    world.request(identifier="PENDING")
    lien = world.authorize(world.pledge(asset, world.provider, amount="400")).lien
    world.amend(lien, contract="K-2")
    for asker in (world.agent, world.provider, world.rival):
        issuing.obtain(by=asker, asset_id=asset.pk)
    details = {"applicant": "A court", "email": "a@example.org", "subject": "All"}
    issuing.issue(desk_user, asset.pk, desk.log(by=desk_user, details=details, notation=STRICT))
    world.release(lien, amount="100")
    world.release(lien)
    world.release(world.order(asset, amount="10"), world.operator, case_number="C-2")
    world.update(asset, "early_redemption", amount="100")
    position(world, "2026-02", world.provider)
    reconcile(world, {"identifier": "A-1"}, month="2026-02")
    journal.change(world.mandate, Event("assessment.requested", world.agent))
    # The rival's is the certificate that it took as creditor. It does not pay for the asset that it receives.
    world.update(asset, "move", portfolio=str(world.open(world.rival, "Wholesale").pk))
    world.authorize(Request.objects.visible_to(world.rival).get(), world.rival)
    assert used(world.rival) == {"certificate": 1}
    assert used(world.agent) == dict(zip(Service, (1, 1, 2, 3, 2, 1, 1, 1), strict=True))
    rows = api_of(world.agent).get("/api/v1/usage/transactions/").json()["results"]
    assert [(each["service"], each["about"]) for each in rows if each["requester"] == "Provider S.A."] == [
        ("registration", "A-1"),
        ("lien", None),
        ("certificate", "000002/2026"),
        ("position", None),
    ]
    assert "Rival" not in browser_of(world.agent).get("/billing/usage/transactions/").text


def test_each_transaction_has_the_price_of_its_own_day_and_each_line_opens_onto_its_own(world, clock, sweep_at):
    publish(world, "2026-03-10", registration="0.335")
    publish(world, "2026-03-27", registration="2.00")
    publish(world, "2026-04-01", registration="99.00")
    for number, day in enumerate(("02", "10", "10", "26", "27")):
        clock(f"2026-03-{day} 18:30")
        world.asset(identifier=f"A-{number}")
    # It lapses at 23:59:59 on the 31st, which is April in UTC, and nothing records that before April.
    world.request(identifier="LAPSES")
    sweep_at("2026-04-01 08:00")
    world.asset(identifier="APRIL")
    invoice = Invoice.objects.get()
    assert summary(invoice.lines) == [
        ("registration", 1, "0.00"),
        ("registration", 3, "1.01"),
        ("registration", 2, "4.00"),
    ]
    assert (invoice.total, invoice.lines[0].unit_price) == (Decimal("5.01"), None)
    browser, api = browser_of(world.agent), api_of(world.agent)
    page = browser.get(f"/billing/invoices/{invoice.pk}/").text
    for line, names in zip(invoice.lines, (["A-0"], ["A-1", "A-2", "A-3"], ["A-4", "LAPSES"]), strict=True):
        link = f"/invoices/{invoice.pk}/transactions/?{line.query}"
        assert f"/billing{link}".replace("&", "&amp;") in page
        assert sorted(each.about for each in browser.get(f"/billing{link}").context["page"]) == names
        assert [each["about"] for each in api.get(f"/api/v1{link}").json()["results"]] == names
    export = b"".join(browser.get(f"/billing/invoices/{invoice.pk}/transactions/?q=lapses&export=csv")).decode()
    assert [each.split(";")[:6] for each in export.splitlines()[1:]] == [
        ["31/03/2026 23:59:59", "Registrations", "Registered", "LAPSES", "Retail", "Provider S.A."]
    ]
    (so_far,) = api.get("/api/v1/usage/").json()["results"]
    assert (so_far["month"], so_far["total"]) == ("2026-04", "99.00")
    assert "R$\xa099.00" in browser.get("/billing/usage/").text


@pytest.mark.parametrize(
    ("month", "first", "fifth"),
    [
        ("2026-03", "2026-04-01", "2026-04-08"),
        ("2026-04", "2026-05-04", "2026-05-08"),
        ("2026-12", "2027-01-04", "2027-01-08"),
    ],
)
def test_billing_runs_from_the_first_business_day_to_the_fifth(month, first, fifth):
    ended, timetable = date.fromisoformat(f"{month}-01"), Timetable([])
    assert months.billed_from(ended, timetable).isoformat() == f"{first}T08:00:00-03:00"
    assert months.billed_by(ended, timetable).isoformat() == fifth


@pytest.mark.parametrize("text", ["2026-13", "2026", "0001-01", "2026-W10", "2026-04", "03/2026", "\0"])
def test_what_is_not_a_month_that_has_begun_is_refused(clock, text):
    with refused("invalid", "month"):
        months.read(text)


def test_a_line_reads_back_as_it_was_stored():
    line = Line.priced(Service.LIEN, MARCH, MARCH, 1_000_001, Decimal("0.0050"), True)
    assert (line.amount, Line.from_json(line.to_json())) == (Decimal("5000.01"), line)
