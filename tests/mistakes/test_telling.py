"""Whoever must know is told, and the trail has all that was done."""

from smtplib import SMTPDataError, SMTPRecipientsRefused

import pytest
from django.core.mail.backends.locmem import EmailBackend

from certificates import desk, issuing
from certificates.models import Application
from registry.notifications import mail
from registry.notifications.models import Letter
from registry.notifications.services import dispatch
from registry.participants.services import directory, portfolios
from tabular.cells import STRICT
from tests.certificates.test_desk import log
from tests.registry.test_notifications import news
from tests.screens.test_changes import Page
from tests.world import api_of, browser_of, fresh, refused


def refuse_mail(monkeypatch, address, error):
    send = EmailBackend.send_messages

    def answer(self, messages):
        if messages[0].to == [address]:
            raise error
        return send(self, messages)

    monkeypatch.setattr(EmailBackend, "send_messages", answer)


def unknown(code, text):
    return SMTPRecipientsRefused({"": (code, text)})


@pytest.mark.parametrize(
    ("error", "is_retried"),
    [
        (unknown(550, b"5.7.1 Relaying denied"), True),
        (unknown(450, b"4.2.1 Busy"), True),
        (unknown(550, b"5.1.1 No such user"), False),
        (SMTPDataError(552, b"5.3.4 Too big"), False),
    ],
)
def test_one_letters_refusal_stops_no_other(world, monkeypatch, mailoutbox, error, is_retried):
    refuse_mail(monkeypatch, "a@example.org", error)
    for address in ("a@example.org", "b@example.org"):
        mail.post(to=address, subject="News", body="Text.")
    dispatch()
    assert [message.to for message in mailoutbox] == [["b@example.org"]]
    assert (Letter.objects.stuck().count(), Letter.objects.refused_lately().count()) == (is_retried, not is_retried)


def test_an_answer_that_bounces_is_shown_and_sent_again(world, desk_user, monkeypatch, mailoutbox):
    refuse_mail(monkeypatch, "lawyers@example.org", unknown(550, b"5.1.1 No such user"))
    application = desk.deny(by=desk_user, application_id=log(desk_user).pk, reason="No interest.")
    dispatch()
    for user in (desk_user, world.operator):
        assert "was not delivered" in browser_of(user).get("/", follow=True).text
    Page(desk_user, f"/desk/{application.pk}/resend/").send(email="right@example.org")
    dispatch()
    assert (mailoutbox[-1].to, Application.objects.undelivered().count()) == (["right@example.org"], 0)


def test_the_date_of_receipt_is_corrected_with_its_deadline(desk_user):
    application = log(desk_user)
    details = {"received_on": "2026-02-26", "reason": "Mistyped."}
    corrected = desk.redate(by=desk_user, application_id=application.pk, details=details, notation=STRICT)
    assert (application.deadline - corrected.deadline).days == 4


def test_a_registry_with_no_name_issues_nothing(world, asset):
    world.pledge(asset)
    directory.amend(by=world.operator, record=world.operator.participant, values={"name": "Registry operator"})
    with refused("registry_unnamed"):
        issuing.obtain(by=world.agent, asset_id=asset.pk)


def test_a_replaced_certificate_points_to_the_new_one_even_in_capitals(world, asset, client):
    world.pledge(asset)
    old = issuing.obtain(by=world.agent, asset_id=asset.pk)
    new = desk.replace(by=world.agent, certificate_id=old.pk, reason="Slip.")
    assert new.verification_url in client.get(f"/verify/{old.token}/".upper()).text


def test_a_circular_is_announced_and_takes_hours_as_people_write_them(world):
    typed = {"kind": "hours", "subject": "Longer", "first_day": "09/03/2026", "opens": "8h", "closes": "20h30"}
    Page(world.operator, "/hours/circulars/new/", "en").send(**typed)
    assert "(Longer) changes the opening hours" in news(world.agent)[0]


def test_a_former_provider_still_sees_what_its_users_did(world):
    request = world.request()
    portfolios.revoke_mandate(by=world.agent, mandate_id=world.mandate.pk)
    entries = api_of(fresh(world.provider)).get("/api/v1/journal/").json()["results"]
    assert str(request.pk) in str(entries)
    assert "was revoked" in " ".join(news(world.provider))


def test_the_audit_says_what_changed_and_in_what(world, desk_user):
    for is_active in (False, True):
        directory.amend(by=world.operator, record=fresh(desk_user), values={"is_active": is_active})
    page = browser_of(world.operator).get("/audit/").text
    assert "reactivated" in page.lower()
    assert "Desk" in page
