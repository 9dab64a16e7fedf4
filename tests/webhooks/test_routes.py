import re

from django.contrib.sessions.models import Session
from django.core import serializers

from registry.journal.models import Entry
from registry.kit.models import Receipt
from registry.notifications.services import dispatch
from registry.participants.models import Role
from registry.webhooks import jobs
from registry.webhooks.models import Webhook
from tests.webhooks.test_delivery import is_signed
from tests.world import api_of, browser_of

API = "/api/v1/webhooks/"


def stored():
    rows = (each for model in (Webhook, Entry, Receipt) for each in model.objects.all())
    return serializers.serialize("json", rows) + str([each.get_decoded() for each in Session.objects.all()])


def test_by_api_the_secret_is_shown_once_and_only_the_owner_steers(world, receiver):
    agent, rival, operator = map(api_of, (world.agent, world.rival, world.operator))
    body = {"name": "Core", "url": receiver.url, "events": ["asset.*", "asset.paid", "lien.released"]}
    assert agent.post(API, body).json()["code"] == "address_not_public"
    allowance = {"participant": world.agent.participant_id, "network": "127.0.0.1", "reason": "Private link."}
    assert agent.post(f"{API}allowances/", allowance).status_code == 403
    bad = operator.post(f"{API}allowances/", allowance | {"network": "10.0.0.1/8", "port": 65536})
    assert set(bad.json()["errors"]) == {"network", "port"}
    assert operator.post(f"{API}allowances/", allowance).json()["network"] == "127.0.0.1/32"
    assert rival.post(API, body).json()["code"] == "address_not_public"
    assert "not in the catalogue" in agent.post(API, body | {"events": ["token.issued"]}).text
    assert {"type": "lien.released", "title": "Lien released"} in agent.get(f"{API}events/").json()["results"]

    made, repeated = (agent.post(API, body, HTTP_IDEMPOTENCY_KEY="k").json() for _ in range(2))
    assert (made, made["events"]) == (repeated, ["asset.*", "lien.released"])
    url = f"{API}{made['id']}/"
    delivery = f"{API}deliveries/{agent.post(f'{url}test/').json()['id']}/"
    jobs.sweep()
    assert is_signed(receiver.calls[0], made["secret"])
    assert agent.get(delivery).json()["attempts"][0]["outcome"] == "HTTP 204"
    assert agent.post(f"{url}rotate/").json()["secret"].startswith("whsec_")
    assert "whsec_" not in agent.get(url).text + agent.get(API).text + stored()
    assert agent.post(f"{url}amend/", {"name": "Ledger"}).json()["url"] == receiver.url

    reader = api_of(world.hire(world.agent.participant, "auditor", Role.READ_ONLY))
    steps = [*(f"{url}{each}/" for each in ("amend", "rotate", "test", "resend", "resume")), f"{delivery}resend/"]
    for client, status in [(rival, 404), (operator, 403), (reader, 403)]:
        assert {client.post(each).status_code for each in steps} == {status}
    assert [rival.get(f"{API}{each}").json()["results"] for each in ("", "deliveries/", "allowances/")] == [[]] * 3
    assert operator.post(f"{url}pause/").json()["status"] == "paused"
    dispatch()
    assert str(world.agent.notifications.get()) == "The operator paused the webhook “Ledger”."
    assert agent.post(f"{url}remove/").json()["status"] == "removed"
    assert agent.post(f"{url}resume/").json()["code"] == "webhook_removed"


def test_on_screen_the_secret_is_shown_once_and_a_delivery_is_resent(world, receiver):
    agent, operator = browser_of(world.agent), browser_of(world.operator)
    form = {"name": "Core", "url": receiver.url, "events": ["asset.*"]}
    refusal = agent.post("/webhooks/new/", form).text
    assert "which the operator has not allowed" in refusal
    assert 'value="asset.*" checked' in refusal
    assert "Agent S.A." in operator.get("/webhooks/allowances/new/").text
    allowance = {"participant": world.agent.participant_id, "network": "127.0.0.1", "reason": "Private link."}
    assert "Revoke" in operator.post("/webhooks/allowances/new/", allowance, follow=True).text
    assert "Revoke" not in agent.get("/webhooks/allowances/").text

    page = agent.post("/webhooks/new/", form)["Location"]
    assert "whsec_" not in stored() + operator.get(page).text
    secret = re.search("whsec_[^<]+", agent.get(page).text)[0]
    assert "whsec_" not in agent.get(page).text
    assert 'value="asset.*" checked' in agent.get(f"{page}amend/").text
    receiver.status = 500
    world.asset()
    jobs.sweep()
    assert "Failing" in agent.get("/webhooks/").text
    delivery = re.search('/webhooks/deliveries/[^"]+', agent.get(page, {"q": "a-1"}).text)[0]
    receiver.status = 200
    agent.post(f"{delivery}resend/")
    jobs.sweep()
    assert re.findall(r"HTTP \d+", agent.get(delivery).text) == ["HTTP 200", "HTTP 500"]
    assert is_signed(receiver.calls[1], secret)
    assert "Failing" not in agent.get("/webhooks/").text
    assert browser_of(world.rival).get(delivery).status_code == 404
