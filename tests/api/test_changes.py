import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from registry.journal.models import Entry
from tests.liens.test_liens import PETITION
from tests.registry.test_updates import A_YEAR_OLD
from tests.world import COMPANY, PERSON, RIVAL, api_of

PLEDGE = {"kind": "pledge", "creditor_document": RIVAL, "contract": "K-1"}
ORDER = {"kind": "administrative_order", "case_number": "C-1"}


def ask(user, kind, data, route="", **subject):
    return api_of(user).post(f"/api/v1/requests/{route}", {"type": kind, "data": data, **subject})


def test_from_pledge_to_certificate_and_release(world, asset):
    agent = api_of(world.agent)
    assert agent.post("/api/v1/certificates/", {"asset": asset.pk}).status_code == 409
    made = ask(world.provider, "lien", PLEDGE | {"amount": "250.5", "colour": "red"}, asset=asset.pk)
    assert (made.status_code, made.json()["lien"], made.json()["asset"]) == (201, None, str(asset.pk))
    assert made.json()["warnings"] == ["These fields were ignored: colour."]
    lien_id = agent.post(f"/api/v1/requests/{made.json()['id']}/authorize/").json()["lien"]
    (lien,) = agent.get(f"/api/v1/liens/?asset={asset.pk}").json()["results"]
    assert (lien["id"], lien["kind"], lien["amount"], lien["status"]) == (lien_id, "pledge", "250.50", "active")
    shown = agent.get(f"/api/v1/assets/{asset.pk}/").json()
    assert (shown["encumbered"], shown["free"]) == ("250.50", "749.50")
    certificate = agent.post("/api/v1/certificates/", {"asset": asset.pk})
    pdf = agent.get(f"/api/v1/certificates/{certificate.json()['id']}/pdf/", HTTP_ACCEPT="application/pdf")
    assert (certificate.status_code, pdf["Content-Type"], pdf.content[:5]) == (201, "application/pdf", b"%PDF-")
    assert ask(world.provider, "release", {"reason": "Repaid."}, lien=lien_id).json()["deadline"] is None
    assert ask(world.agent, "release", {"reason": "Repaid."}, lien=lien_id).json()["status"] == "authorized"
    history = agent.get(f"/api/v1/liens/{lien_id}/history/").json()["results"]
    assert [each["action"] for each in history] == ["lien.constituted", "lien.released"]


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ({"type": "lien", "data": PLEDGE | {"amount": "1000.01"}}, 409, "not_enough_free"),
        ({"type": "lien", "data": PLEDGE | {"amount": {}}}, 400, "invalid"),
        ({"type": "lien", "data": PLEDGE | {"revision": []}}, 409, "terms_changed"),
        ({"type": "lien", "data": []}, 400, "invalid"),
        ({"type": ["lien"], "data": {}}, 400, "invalid"),
        ({"type": "release", "data": {"reason": "No lien is named."}}, 400, "invalid"),
        ({"type": "update", "data": {"reason": ["payment"]}}, 400, "invalid"),
        ({"type": "update", "data": {"reason": "correction", "note": "a\0b", "rate": "1"}}, 400, "invalid"),
        ({"type": "assignment", "data": {"holder_document": COMPANY}}, 409, "assignment_not_allowed"),
    ],
)
def test_refusals(world, asset, body, status, code):
    response = api_of(world.agent).post("/api/v1/requests/", {"asset": asset.pk, **body})
    assert (response.status_code, response.json()["code"]) == (status, code)


def test_a_creditor_sees_its_cover_and_nothing_else_of_the_portfolio(world):
    asset = world.asset(**A_YEAR_OLD)
    world.pledge(asset, amount="100", creditor_document=COMPANY, contract="SECRET")
    world.pledge(asset, amount="500")
    creditor = api_of(world.rival)
    (lien,) = creditor.get("/api/v1/liens/").json()["results"]
    assert (lien["rank"], lien["cover"]) == (2, {"value": "560.00", "date": "2026-03-02", "simulated": False})
    assert creditor.get(f"/api/v1/assets/{asset.pk}/").status_code == 404
    assert creditor.get("/api/v1/requests/").json()["results"] == []
    assert ask(world.rival, "lien", PLEDGE, asset=asset.pk).status_code == 404


def test_a_preview_gives_the_gross_amount_and_keeps_nothing(world):
    asset, agent = world.asset(**A_YEAR_OLD), api_of(world.agent)
    entries = Entry.objects.count()
    body = {"type": "update", "asset": asset.pk, "data": {"reason": "early_redemption"}}
    settlement = agent.post("/api/v1/requests/preview/", body, HTTP_IDEMPOTENCY_KEY="k").json()["settlement"]
    assert (settlement["gross"], settlement["taxes"]["income_tax"], Entry.objects.count()) == (
        "1120.00",
        "24.00",
        entries,
    )


def test_a_selection_under_one_contract(world, asset):
    subjects = [{"id": asset.pk, "data": {"amount": "10"}}, {"id": world.asset(identifier="A-2").pk}]
    assert ask(world.agent, "lien", PLEDGE, "selection/", subjects=subjects * 2).status_code == 400
    made = ask(world.agent, "lien", PLEDGE, "selection/", subjects=subjects).json()["results"]
    assert [each["data"]["amount"] for each in made] == ["10.00", "1000.00"]


def test_a_block_and_its_file(world, asset):
    operator = api_of(world.operator)
    assert len(operator.get(f"/api/v1/assets/?holder={PERSON}").json()["results"]) == 1
    (made,) = operator.post("/api/v1/liens/block/", {"holder_document": PERSON, "data": ORDER}).json()["results"]
    url = f"/api/v1/liens/{made['lien']}/orders/{made['order']}/"
    assert operator.get(url).status_code == 404
    operator.post(url, {"file": SimpleUploadedFile("order.html", b"<script>")}, "multipart")
    file = api_of(world.agent).get(url)
    assert (file.content, file["Content-Type"]) == (b"<script>", "application/octet-stream")
    assert file["Content-Disposition"] == 'attachment; filename="order.html"'


def test_a_petition(world, asset):
    body = {"lien": world.pledge(asset).lien_id, **PETITION}
    url = f"/api/v1/petitions/{api_of(world.operator).post('/api/v1/petitions/', body).json()['id']}/"
    assert api_of(world.agent).post(f"{url}decline/", {"reason": "It stands."}).json()["status"] == "declined"
