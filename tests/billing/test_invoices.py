import shutil
import subprocess
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, connection, transaction

from registry.billing import usage
from registry.billing.jobs import sweep
from registry.billing.lines import Service
from registry.billing.models import Closing, Invoice, Tariff
from registry.billing.services import invoices, issuing, tariffs
from registry.journal.verification import verify
from registry.participants.models import Proposal
from registry.participants.services import sanctions
from tabular.cells import STRICT
from tests.billing.conftest import summary
from tests.billing.records import publish
from tests.registry.test_notifications import news
from tests.screens.test_changes import Page
from tests.world import api_of, browser_of, fresh, meet_after, race, refused


def pay(world, invoice, day):
    return invoices.record_payment(by=world.operator, invoice_id=invoice.pk, details={"paid_on": day}, notation=STRICT)


def test_without_a_tariff_nothing_is_billed_until_the_operator_gives_one(world, asset, sweep_at):
    sweep_at("2026-04-01 07:59")
    assert not Closing.objects.exists()
    sweep_at("2026-04-01 08:00")
    sweep()
    assert news(world.operator) == ["Nothing was billed for 03/2026, because no tariff was in force."]
    assert "No tariff is in force" in browser_of(world.operator).get("/billing/").text
    assert not Invoice.objects.exists()
    publish(world, registration="12.50")
    sweep()
    sweep()
    invoice = Invoice.objects.get()
    assert (invoice.number, invoice.due_on) == ("F2026-000001", date(2026, 4, 16))
    assert news(world.agent)[-1] == "Invoice F2026-000001, for 03/2026, is issued: R$\xa012.50, due on 2026-04-16."
    assert news(world.operator) == ["Invoice F2026-000001, to Agent S.A., needs its NFS-e by 2026-04-08."]
    assert verify().faults == []


def test_an_invoice_keeps_its_facts_and_is_put_right_by_issuing_it_again(world, invoice, sweep_at):
    step = {"by": world.operator, "invoice_id": invoice.pk}
    withdrawal = {"by": world.operator, "tariff_id": Tariff.objects.get().pk, "reason": "A slip."}
    with pytest.raises(IntegrityError), transaction.atomic():
        Invoice.objects.update(total=1)
    with refused("month_billed"):
        publish(world, "2026-03-31")
    with refused("month_billed"):
        tariffs.withdraw(**withdrawal)
    with refused("tariff_exists", "starts_on"):
        publish(world)
    with refused("invalid", "lien"):
        publish(world, "2026-04-01", lien="-1")
    with refused("already_billed"):
        issuing.issue_again(**step)
    publish(world, "2026-02-01")
    invoices.cancel(**step, reason="Wrong price.")
    tariffs.withdraw(**withdrawal)
    sweep_at("2026-04-30 10:00")
    assert not Invoice.objects.live().exists()
    again = issuing.issue_again(**step)
    assert (again.number, again.due_on, summary(again.lines)) == (
        "F2026-000002",
        date(2026, 5, 15),
        [("registration", 1, "1.00")],
    )
    assert summary(fresh(invoice).lines) == [("registration", 1, "12.50")]
    with refused("invoice_cancelled"):
        pay(world, invoice, "2026-04-30")
    assert verify().faults == []


def test_a_lapse_that_is_stuck_holds_up_its_agent_until_the_fifth_business_day(world, asset, sweep_at, monkeypatch):
    publish(world, registration="0")
    world.request(identifier="STUCK")
    with monkeypatch.context() as patch:
        patch.setattr(issuing, "authorize_lapsed", lambda: None)
        sweep_at("2026-04-07 18:00")
        assert not Invoice.objects.exists()
        sweep_at("2026-04-08 00:05")
    issuing.authorize_lapsed()
    sweep_at("2026-05-20 10:00")
    invoice = Invoice.objects.get()
    assert (invoice.standing, invoice.warned_at, invoice.lines[0].quantity, usage.behind(invoice).count()) == (
        "free",
        None,
        1,
        1,
    )


def test_default_draws_a_reminder_a_warning_and_a_proposal_but_no_sanction(world, invoice, sweep_at):
    news(world.agent)
    heard = {}
    for moment in ("12 23:00", "13 00:10", "16 23:50", "17 00:10", "26 10:00"):
        sweep_at(f"2026-04-{moment}")
        heard[moment] = [each[:48] for each in news(world.agent)], fresh(invoice).standing
    assert list(heard.values()) == [
        ([], "open"),
        (["Invoice F2026-000001, of R$\xa012.50, is due on 202"], "open"),
        ([], "open"),
        (["Warning: invoice F2026-000001, of R$\xa012.50, was "], "overdue"),
        ([], "overdue"),
    ]
    assert not Proposal.objects.exists()
    sweep_at("2026-04-27 10:00")
    sweep()
    proposal = Proposal.objects.get()
    assert "was due on 2026-04-16 and still unpaid on 2026-04-27" in proposal.explanation
    assert fresh(world.agent.participant).status == "admitted"
    assert f"/proposals/{proposal.pk}/" in browser_of(world.operator).get("/billing/").text
    sanctions.decide(by=world.operator, proposal_id=proposal.pk, decision="suspension", reason="Unpaid.")
    assert browser_of(fresh(world.agent)).get(f"/billing/invoices/{invoice.pk}/invoice.pdf").status_code == 200


@pytest.mark.parametrize(("paid_on", "proposals"), [("2026-04-17", 1), ("2026-04-16", 0)])
def test_a_second_default_recurs_unless_the_first_was_only_recorded_late(world, invoice, sweep_at, paid_on, proposals):
    sweep_at("2026-04-17 10:00")
    pay(world, invoice, paid_on)
    world.asset(identifier="A-2")
    sweep_at("2026-05-04 10:00")
    sweep_at("2026-05-19 10:00")
    assert Invoice.objects.overdue().get().warned_at
    assert Proposal.objects.count() == proposals


def test_the_operators_steps_on_screen(world, invoice):
    url = f"/billing/invoices/{invoice.pk}"
    page = Page(world.operator, f"{url}/nfse/record/").send(number="77", file=SimpleUploadedFile("n.xml", b"<NFSe/>"))
    assert "NFS-e informada" in page.text
    assert browser_of(world.agent).get(f"{url}/nfse/").content == b"<NFSe/>"
    form = Page(world.operator, f"{url}/pay/")
    assert "01/04/2026 a 01/04/2026" in form.send(paid_on="02/04/2026").text.replace(" até ", " a ").replace(
        " e ", " a "
    )
    form.send(receipt="TED 1")
    assert (fresh(invoice).standing, fresh(invoice).paid_on) == ("paid", date(2026, 4, 1))
    for query, count in {
        "status=paid": 1,
        "status=open": 0,
        "q=77": 1,
        "q=agent": 1,
        "q=-x": 0,
        "tax_invoice=missing": 0,
    }.items():
        assert form.client.get(f"/billing/?{query}").context["page"].paginator.count == count, query
    Page(world.operator, "/billing/tariffs/new/").send(lien="0,1250")
    assert Tariff.objects.on(date(2026, 5, 1)).prices == dict.fromkeys(Service, "1.00") | {
        "registration": "12.50",
        "lien": "0.125",
    }


def test_by_api_only_the_operator_writes_and_only_the_agent_reads(world, invoice, desk_user):
    operator, agent, url = api_of(world.operator), api_of(world.agent), f"/api/v1/invoices/{invoice.pk}/"
    for stranger in (world.rival, world.provider):
        api, browser = api_of(stranger), browser_of(stranger)
        assert api.get("/api/v1/invoices/").json()["results"] == []
        assert {api.get(url + each).status_code for each in ("", "pdf/", "csv/", "nfse/", "transactions/")} == {404}
        for route in ("usage/", "usage/transactions/"):
            query = f"{route}?month=2026-03&agent={world.agent.participant_id}"
            assert {api.get(f"/api/v1/{query}").status_code, browser.get(f"/billing/{query}").status_code} <= {403, 404}
    body = {"paid_on": "2026-04-01", "reason": "Why.", "starts_on": "2026-05-01", **dict.fromkeys(Service, "2")}
    for client in (agent, api_of(desk_user)):
        routes = ["/api/v1/tariffs/", *(f"{url}{each}/" for each in ("pay", "reopen", "cancel", "reissue"))]
        assert {client.post(each, body).status_code for each in routes} == {403}
    upload = {"number": "77", "file": SimpleUploadedFile("n.xml", b"<NFSe/>")}
    assert operator.post(f"{url}nfse/", upload, format="multipart").json()["tax_number"] == "77"
    steps = [operator.post(f"{url}{each}/", body).json() for each in ("pay", "pay", "reopen", "cancel", "reissue")]
    assert [each.get("code") or each["status"] for each in steps] == [
        "paid",
        "invoice_paid",
        "open",
        "cancelled",
        "open",
    ]
    assert [(each["quantity"], each["unit_price"]) for each in agent.get(url).json()["lines"]] == [(1, "12.50")]
    tariff = operator.post("/api/v1/tariffs/", body).json()
    assert agent.get(f"/api/v1/tariffs/{tariff['id']}/").json()["prices"]["lien"] == "2.00"
    assert operator.post(f"/api/v1/tariffs/{tariff['id']}/withdraw/", body).json()["withdrawn_at"]
    assert operator.get("/api/v1/usage/transactions/").json()["errors"].keys() == {"agent"}
    assert sorted(each["total"] for each in operator.get("/api/v1/usage/?month=2026-03").json()["results"]) == [
        "0.00",
        "12.50",
    ]


def test_an_example_tariff_is_marked_wherever_its_prices_show(world, asset, sweep_at):
    if not shutil.which("pdftotext"):
        pytest.skip("poppler-utils is not installed, so no outside tool has read the PDF.")
    publish(world, is_example=True, registration="1234.50")
    sweep_at("2026-04-01 08:00")
    assert [each.endswith("(Example prices.)") for each in news(world.agent)] == [True, True]
    browser, url = (
        browser_of(world.agent, HTTP_ACCEPT_LANGUAGE="pt-br"),
        f"/billing/invoices/{Invoice.objects.get().pk}/",
    )
    pdf = subprocess.run(
        ["pdftotext", "-layout", "-", "-"], input=browser.get(f"{url}invoice.pdf").content, capture_output=True
    )
    texts = [
        pdf.stdout.decode(),
        *(b"".join(browser.get(each)).decode() for each in (f"{url}invoice.csv", "/billing/?export=csv")),
    ]
    texts += [
        browser.get(each).text for each in (url, "/billing/", "/billing/tariffs/", "/billing/usage/?month=2026-03")
    ]
    assert [("exemplo" in each, "234,50" in each) for each in texts] == [(True, True)] * 7
    assert "16/04/2026" in texts[0]


def bill_on_two_machines(world, clock, monkeypatch):
    publish(world)
    world.asset()
    clock("2026-04-01 08:00")
    meet_after(monkeypatch, (usage, "lines_of"))
    assert race(sweep, sweep) == [None, None]
    return sorted(Invoice.objects.values_list("number", flat=True))


def test_two_machines_bill_a_month_once_and_waste_no_number(committed, clock, monkeypatch):
    assert bill_on_two_machines(committed, clock, monkeypatch) == ["F2026-000001"]
    with transaction.atomic():
        assert issuing._next_number(2026) == "F2026-000002"
    assert (Closing.objects.get().month, verify().faults) == (date(2026, 3, 1), [])


def test_without_the_constraint_they_would_bill_it_twice(committed, clock, monkeypatch):
    (constraint,) = (each for each in Invoice._meta.constraints if each.name == "one_invoice_per_month")
    with connection.schema_editor() as editor:
        editor.remove_constraint(Invoice, constraint)
    try:
        assert bill_on_two_machines(committed, clock, monkeypatch) == ["F2026-000001", "F2026-000002"]
    finally:
        with connection.schema_editor() as editor:
            editor.execute("TRUNCATE billing_invoice")
            editor.add_constraint(Invoice, constraint)
