import pytest

from certificates import desk
from certificates.models import Application
from registry.notifications.services import dispatch
from tabular.cells import STRICT
from tests.certificates.conftest import text_of
from tests.world import api_of, browser_of, fresh, refused, sao_paulo

DETAILS = {"applicant": "Lawyers Ltda.", "email": "lawyers@example.org", "subject": "Liens on\nA-1."}


def log(by, **details):
    return desk.log(by=by, details=DETAILS | details, notation=STRICT)


def test_from_the_email_to_the_certificate(world, desk_user, asset, lien, mailoutbox):
    api = api_of(desk_user)
    url = f"/api/v1/applications/{api.post('/api/v1/applications/', DETAILS).json()['id']}/"

    def obstacle():
        return api.post(f"{url}issue/").json()["detail"]

    assert obstacle() == "Identify the asset first."
    assert api.post(f"{url}locate/", {"asset": world.asset(identifier="A-2").pk}).json()["code"] == "never_encumbered"
    api.post(f"{url}locate/", {"asset": asset.pk})
    api.post(f"{url}ask/", {"reason": "Qual é o seu interesse?"})
    assert obstacle() == "The information that was asked for has not come."
    api.post(f"{url}answer/", {"reason": "Somos credores."})
    assert obstacle() == "The fee has not been recorded."
    assert api.post(f"{url}fee/", {"fee": "50.00"}).json()["fee_paid_on"] == "2026-03-02"
    issued = api.post(f"{url}issue/").json()
    assert (api.get(url).json()["status"], obstacle()) == ("issued", "This has already been decided.")
    dispatch()
    question, delivery = mailoutbox
    assert (question.to, "Qual é o seu interesse?" in question.body) == (["lawyers@example.org"], True)
    assert delivery.attachments[0][1] == api.get(f"/api/v1/certificates/{issued['id']}/pdf/").content

    api.post(f"{url}amend/", DETAILS | {"applicant": "Lawyers S.S."})
    new = desk.replace(by=desk_user, certificate_id=issued["id"], reason="Nome errado.")
    assert "A pedido de Lawyers S.S., CERTIFICA-SE" in text_of(new)


def test_a_denial_gives_its_reason(desk_user, mailoutbox):
    application = log(desk_user)
    with refused("invalid", "reason"):
        desk.deny(by=desk_user, application_id=application.pk, reason=" ")
    desk.deny(by=desk_user, application_id=application.pk, reason="O ativo nunca teve ônus.")
    dispatch()
    assert (fresh(application).status, "nunca teve ônus" in mailoutbox[0].body) == ("denied", True)


@pytest.mark.parametrize(
    ("details", "field"),
    [({"email": "nobody"}, "email"), ({"received_on": "2026-03-03"}, "received_on"), ({"document": "1"}, "document")],
)
def test_bad_details_are_named(desk_user, details, field):
    with refused("invalid", field):
        log(desk_user, **details)


def test_only_the_desk_works_on_applications(world, desk_user):
    application = log(desk_user)
    with refused("wrong_role"):
        log(world.operator)
    with refused("not_found"):
        desk.deny(by=world.agent, application_id=application.pk, reason="Mine.")
    assert not Application.objects.visible_to(world.agent).exists()


def test_the_queue_counts_down_five_business_days_across_carnival(desk_user, clock):
    clock("2026-02-13 10:00")
    application = log(desk_user, received_on="2026-02-12")
    assert application.deadline == sao_paulo("2026-02-23 23:59:59")
    for instant, expected in (
        ("2026-02-13 10:00", "4 business days left"),
        ("2026-02-20 10:00", "1 business day left"),
        ("2026-02-23 23:00", "Due today"),
        ("2026-02-24 00:00", "Past their deadline: 1"),
    ):
        clock(instant)
        assert expected in browser_of(desk_user).get("/").text
