from smtplib import SMTPRecipientsRefused

import pytest
from django.core.mail import EmailMessage
from django_q.models import OrmQ

from lastro import jobs
from registry.assets.services import mark_matured
from registry.liens.services import petitions
from registry.notifications import services
from registry.notifications.models import Backlog, Letter
from registry.participants.services import directory
from registry.requests.services import decisions
from registry.requests.services.deadlines import authorize_lapsed, remind
from tests.liens.test_liens import PETITION
from tests.world import COMPANY, api_of, book, browser_of, terms


def news(user):
    """What has come since the last call."""
    services.dispatch()
    unread = [str(each) for each in user.notifications.filter(read_at=None).order_by("happened_at", "key")]
    services.mark_read(by=user)
    return unread


@pytest.fixture
def with_email(world):
    directory.amend(by=world.operator, record=world.agent, values={"email": "agent@example.org"})


def test_the_agent_hears_of_a_request_then_of_its_deadline_then_of_its_lapse(world, clock):
    world.request()
    assert news(world.agent) == ["A request about A-1 (Registration) awaits your decision."]
    for instant in ("2026-03-04 07:59", "2026-03-04 08:00", "2026-03-04 09:00"):
        clock(instant)
        remind()
        assert len(found := news(world.agent)) == instant.endswith("08:00")
        assert all("will be authorized on 2026-03-04 23:59" in each for each in found)
    clock("2026-03-05 00:00")
    authorize_lapsed()
    assert (
        news(world.agent)
        == news(world.provider)
        == ["A request about A-1 (Registration) was authorized by lapse of time."]
    )
    assert news(world.rival) == []


def test_the_provider_hears_of_each_decision(world):
    refused, authorized, failed = (world.request() for _ in range(3))
    decisions.refuse(by=world.agent, request_ids=[refused.pk], reason="No.")
    world.authorize(authorized)
    world.authorize(failed)
    ends = [
        "was refused. Reason: “No.”",
        "was authorized.",
        "could not be carried out. Reason: “This issuer’s CDB “A-1” already has an active registration.”",
    ]
    assert news(world.provider) == [f"A request about A-1 (Registration) {each}" for each in ends]


def test_nobody_is_told_of_an_agents_own_registration(world, asset):
    assert news(world.agent) == news(world.provider) == []


def test_a_file_is_one_notification_and_one_email(world, with_email, mailoutbox, monkeypatch):
    monkeypatch.setattr(services, "_CHUNK", 2)
    world.upload(book(*(terms(identifier=f"A-{number}") for number in range(5))), preview=False)
    assert news(world.agent) == ["File book.csv: A request about A-0 (Registration) awaits your decision. And 4 more."]
    (email,) = mailoutbox
    assert email.subject == "Arquivo book.csv: Uma solicitação sobre A-0 (Registro) aguarda sua decisão. E mais 4."
    assert (email.to, "awaits your decision" in email.body) == (["agent@example.org"], True)


def test_the_agent_hears_when_the_operator_records_changes_or_lifts_an_order(world, asset):
    order = world.order(asset)
    world.amend(order, world.operator, amount="5", case_number="C-1")
    world.release(order, world.operator, case_number="C-2")
    assert news(world.agent) == [
        "By an order in case C-1, on A-1: Lien constituted.",
        "By an order in case C-1, on A-1: Lien amended.",
        "By an order in case C-2, on A-1: Lien released.",
    ]


def test_a_write_starts_the_job_without_waiting_for_its_minute(world, asset):
    body = {"type": "lien", "asset": asset.pk, "data": {"kind": "court_order", "case_number": "C-1"}}
    api_of(world.operator).post("/api/v1/requests/", body)
    jobs.follow_the_journal(busy=jobs.BACKLOGS)
    assert not OrmQ.objects.exists()
    jobs.follow_the_journal()
    assert [each.func() for each in OrmQ.objects.all()] == ["registry.notifications.services.dispatch"]


def test_a_creditor_hears_of_its_lien_and_the_asset_only_while_it_has_one(world, asset, clock):
    world.update(asset, "correction", percentage="100")
    lien = world.pledge(asset, amount="400").lien
    world.pledge(asset, amount="100", creditor_document=COMPANY, contract="SECRET")
    world.update(asset, "early_redemption", amount="100")
    clock("2027-01-05 10:00")
    mark_matured()
    world.amend(lien, creditor_document=COMPANY)
    world.release(lien)
    assert news(world.rival) == [
        "Your lien on A-1: Lien constituted.",
        "Another lien on A-1: Lien constituted.",
        "A-1, on which you have a lien: Redeemed early, in part.",
        "A-1, on which you have a lien: Reached maturity.",
        "Your lien on A-1: Lien amended.",
    ]


def test_a_petition_goes_to_the_agent_and_its_answer_to_the_operator(world, asset):
    petition = petitions.log(by=world.operator, lien_id=world.pledge(asset).lien_id, details=PETITION)
    assert news(world.agent) == ["A third party asks for the release of a lien on A-1."]
    petitions.decline(by=world.agent, petition_id=petition.pk, reason="The debt stands.")
    assert news(world.operator) == ["The agent declined to release a lien on A-1."]


def test_a_crash_while_telling_loses_and_repeats_nothing(world, monkeypatch):
    world.request()
    tell = services._tell

    def crash(news):
        tell(news)
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
        patch.setattr(services, "_tell", crash)
        services.dispatch()
    assert (world.agent.notifications.count(), Backlog.objects.exists()) == (0, True)
    assert (len(news(world.agent)), news(world.agent), Backlog.objects.exists()) == (1, [], False)


@pytest.mark.parametrize(
    ("error", "sent"),
    [
        (ConnectionRefusedError(), 1),
        (SMTPRecipientsRefused({"agent@example.org": (450, b"Later")}), 1),
        (SMTPRecipientsRefused({"agent@example.org": (550, b"No such user")}), 0),
    ],
)
def test_an_email_is_tried_again_unless_it_is_refused_for_good(
    world, with_email, mailoutbox, clock, monkeypatch, error, sent
):
    def fail(message):
        raise error

    world.request()
    with monkeypatch.context() as patch:
        patch.setattr(EmailMessage, "send", fail)
        assert len(news(world.agent)) == 1
    clock("2026-03-02 10:06")
    services.dispatch()
    services.dispatch()
    assert (len(mailoutbox), Letter.objects.get().due_at) == (sent, None)


def test_following_one_marks_it_read(world):
    request = world.request()
    services.dispatch()
    notification = world.agent.notifications.get()
    assert browser_of(world.operator).post(f"/notifications/{notification.pk}/").status_code == 404
    assert browser_of(world.agent).post(f"/notifications/{notification.pk}/").url == f"/requests/{request.pk}/"
    assert api_of(world.agent).get("/api/v1/notifications/?unread=true").json()["results"] == []
