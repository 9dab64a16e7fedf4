import ssl
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.db import transaction
from django.urls import resolve, reverse
from django.utils import timezone

from lastro.demo import webhooks as demo
from registry.journal.verification import verify
from registry.notifications.services import dispatch
from registry.participants.models import Function, Role
from registry.webhooks import allowances, catalogue, events, guard, jobs, sending, services, signing, transport
from registry.webhooks.models import Allowance, Attempt, Backlog, Delivery
from tests.world import COMPANY, fresh, refused


def is_signed(call, secret):
    expected = signing.signature(secret, call.headers["webhook-id"], call.headers["webhook-timestamp"], call.body)
    return expected in call.headers["webhook-signature"].split()


def types(webhook):
    return list(webhook.deliveries.order_by("entry_id").values_list("type", flat=True))


def test_the_signature_is_that_of_the_example_published_with_the_standard_webhooks_libraries():
    secret, message = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "msg_p5jXN8AQM9LWM0D4loKWxJek"
    expected = "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="
    assert signing.signature(secret, message, 1614265330, b'{"test": 2432232314}') == expected


def test_every_topic_has_a_route_to_a_scoped_record():
    for topic in catalogue.TOPICS.values():
        path = reverse(f"api:{topic.route}-detail", args=["00000000-0000-4000-8000-000000000000"])
        assert hasattr(resolve(path).func.cls.rows.model.objects, "visible_to")


def test_what_commits_is_sent_once_in_order_and_signed_to_the_address_that_was_checked(
    world, subscribe, receiver, network, monkeypatch
):
    monkeypatch.setenv("http_proxy", receiver.url)
    network.names["core.example"] = ["127.0.0.1"]
    world.asset(identifier="BEFORE")
    assert not Backlog.objects.exists()
    host = f"core.example:{receiver.server_port}"
    webhook = subscribe(world.agent, "asset.*", "lien.constituted", url=f"http://{host}/in?k=1")
    with suppress(ZeroDivisionError), transaction.atomic():
        world.asset(identifier="ROLLED-BACK")
        raise ZeroDivisionError
    asset = world.asset()
    world.release(world.pledge(asset).lien)
    world.update(asset, "correction", percentage="111", note="Typed wrong.")
    jobs.sweep()
    jobs.sweep()
    assert [each.type for each in receiver.calls] == ["asset.registered", "lien.constituted", "asset.corrected"]
    call = receiver.calls[0]
    url = f"http://127.0.0.1:8000/api/v1/assets/{asset.pk}/"
    assert call.data == {"id": str(asset.pk), "revision": 1, "identifier": "A-1", "url": url}
    # Through a proxy, the path would be the whole URL.
    assert (call.path, call.headers["Host"]) == ("/in?k=1", host)
    assert is_signed(call, signing.unseal(webhook.sealed_secret))
    assert abs(int(call.headers["webhook-timestamp"]) - timezone.now().timestamp()) < 60

    network.names["core.example"] = ["10.0.0.1"]
    delivery = services.send_test(by=world.agent, webhook_id=webhook.pk)
    jobs.sweep()
    assert "private or local network" in str(delivery.attempts.get())
    network.names["core.example"] = ["127.0.0.1"]
    allowances.revoke(by=world.operator, allowance_id=Allowance.objects.get().pk)
    services.resend(by=world.agent, delivery_id=delivery.pk)
    jobs.sweep()
    assert (delivery.attempts.count(), len(receiver.calls)) == (2, 3)
    assert not verify().faults


def test_each_subscriber_gets_what_was_its_own_when_it_happened(world, subscribe):
    blind = world.enrol("blind", COMPANY, Role.PROVIDER)
    world.grant(blind, Function.REGISTER)
    users = (world.agent, world.provider, world.rival, blind)
    agent, provider, rival, blind = (subscribe(each, "asset.*", "lien.*") for each in users)
    asset = world.asset()
    lien = world.pledge(asset).lien
    world.amend(lien, creditor_document=COMPANY)
    world.release(lien)
    destination = world.open(world.rival, "Theirs")
    world.update(asset, "move", portfolio=str(destination.pk))
    world.authorize(destination.requests.get(), world.rival)
    world.order(asset)
    events.fan_out()
    assert types(agent) == ["asset.registered", "lien.constituted", "lien.amended", "lien.released", "asset.moved"]
    assert types(provider) == types(agent)
    # First as the creditor, and then as the new agent.
    assert types(rival) == ["lien.constituted", "lien.amended", "asset.moved", "lien.constituted"]
    # The new creditor, which may not consult the portfolio.
    assert types(blind) == ["lien.amended", "lien.released"]


def test_a_request_is_told_only_to_those_who_see_it(world, subscribe):
    other = world.enrol("other", COMPANY, Role.PROVIDER)
    world.grant(other, *Function.values)
    webhooks = [subscribe(each, "request.*") for each in (world.agent, world.provider, other, world.rival)]
    world.request()
    late = subscribe(world.agent, "request.*")
    events.fan_out()
    assert [types(each) for each in (*webhooks, late)] == [["request.made"], ["request.made"], [], [], []]


def test_failures_back_off_and_then_disable_the_webhook_which_loses_nothing(world, subscribe, receiver, clock):
    webhook = subscribe(world.agent, "asset.registered")
    receiver.status, receiver.headers = 307, {"Location": f"{receiver.url}/elsewhere"}
    world.asset()
    for minutes in (1, 5, 30, 120, 300, 600, 840, 1200, 1440):
        jobs.sweep()
        jobs.sweep()
        delivery = Delivery.objects.get()
        assert minutes <= (delivery.due_at - delivery.attempts.first().at) / timedelta(minutes=1) <= minutes * 1.1 + 0.5
        clock(f"{timezone.localtime(delivery.due_at + timedelta(seconds=1)):%F %T}")
    jobs.sweep()
    assert [each.path for each in receiver.calls] == ["/"] * 10
    assert (fresh(delivery).status, fresh(webhook).status) == ("failed", "disabled")
    dispatch()
    assert world.agent.notifications.get().action == "webhook.disabled"

    clock("2026-03-09 10:00")
    world.asset(identifier="A-2")
    receiver.status = 200
    jobs.sweep()
    with refused("webhook_not_active"):
        services.resend(by=world.agent, delivery_id=delivery.pk)
    assert len(receiver.calls) == 10
    services.resume(by=world.agent, webhook_id=webhook.pk)
    services.resend_failed(by=world.agent, webhook_id=webhook.pk)
    jobs.sweep()
    assert [each.data["identifier"] for each in receiver.calls[10:]] == ["A-2", "A-1"]
    assert len({(each.headers["webhook-id"], each.body) for each in receiver.calls}) == 2
    assert set(Delivery.objects.values_list("status", flat=True)) == {"delivered"}
    clock("2026-06-03 10:00")
    jobs.sweep()
    assert (Delivery.objects.count(), Attempt.objects.count()) == (1, 1)


def test_an_overloaded_receiver_is_left_to_rest_and_one_that_is_gone_is_disabled(world, subscribe, receiver, clock):
    webhook = subscribe(world.agent, "asset.registered")
    world.asset(), world.asset(identifier="A-2")
    receiver.status, receiver.headers = 429, {"Retry-After": "600"}
    jobs.sweep()
    clock("2026-03-02 10:09")
    jobs.sweep()
    assert len(receiver.calls) == 1
    clock("2026-03-02 10:12")
    receiver.status = 410
    jobs.sweep()
    assert (len(receiver.calls), fresh(webhook).status) == (2, "disabled")


@pytest.mark.parametrize(
    ("header", "minutes"),
    [("", 1), ("soon", 1), ("0", 1), ("300", 5), ("86400", 60), ("9" * 30, 1), ("Mon, 02 Mar 2026 13:20:00 GMT", 20)],
)
def test_retry_after_is_read_within_bounds(header, minutes):
    assert sending.rest_asked(header, datetime(2026, 3, 2, 13, tzinfo=UTC)) == timedelta(minutes=minutes)


def test_a_receiver_that_drips_is_cut_off_and_delays_no_other(world, subscribe, receiver, monkeypatch):
    monkeypatch.setattr(transport, "TIMEOUT_SECONDS", 1.5)
    slow, quick = subscribe(world.agent, "asset.*", path="/slow"), subscribe(world.provider, "asset.*")
    world.asset(), world.asset(identifier="A-2")
    jobs.sweep()
    *others, last = Attempt.objects.order_by("pk")
    assert [(each.delivery.webhook, each.http_status) for each in others] == [(quick, 204)] * 2
    assert (last.delivery.webhook, str(last)) == (slow, "The receiver did not answer in time.")
    assert last.milliseconds < 5000


def test_the_old_secret_signs_for_a_day_and_a_lost_key_is_mended_by_a_new_secret(
    world, subscribe, receiver, clock, settings
):
    webhook = subscribe(world.agent, "asset.*")
    this = {"by": world.agent, "webhook_id": webhook.pk}
    secrets = [signing.unseal(each.sealed_secret) for each in (webhook, services.rotate(**this))]
    for moment, expected in [("2026-03-03 09:59", [True, True]), ("2026-03-03 10:05", [False, True])]:
        clock(moment)
        services.send_test(**this)
        jobs.sweep()
        assert [is_signed(receiver.calls[-1], each) for each in secrets] == expected
    settings.SECRET_KEY = "another"
    delivery = services.send_test(**this)
    jobs.sweep()
    assert "Replace the secret" in str(delivery.attempts.get())
    secret = signing.unseal(services.rotate(**this).sealed_secret)
    services.resend_failed(**this)
    jobs.sweep()
    assert is_signed(receiver.calls[2], secret)


def test_the_certificate_is_checked_against_the_name_and_not_the_address(receiver, network, tmp_path, monkeypatch):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=core.example")
    start, end = datetime.now(UTC) - timedelta(1), datetime.now(UTC) + timedelta(1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, start, end)
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName("core.example")]), critical=False)
    pem, form = tmp_path / "receiver.pem", serialization.Encoding.PEM
    private = key.private_bytes(form, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    pem.write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(form) + private)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)
    receiver.socket = context.wrap_socket(receiver.socket, server_side=True)
    network.names = {"core.example": ["127.0.0.1"], "other.example": ["127.0.0.1"]}

    def post(host):
        destination = guard.check(f"https://{host}:{receiver.server_port}/", [Allowance(network="127.0.0.1")])
        return transport.post(destination, {}, b"{}")

    with refused("no_answer") as untrusted:
        post("core.example")
    monkeypatch.setattr(transport, "_tls", lambda: ssl.create_default_context(cafile=pem))
    with refused("no_answer") as mismatched:
        post("other.example")
    assert "self-signed" in str(untrusted.value).replace("self signed", "self-signed")
    assert "mismatch" in str(mismatched.value)
    assert (post("core.example").status, len(receiver.calls)) == (204, 1)


def test_the_demo_follows_its_server_to_another_port(world, monkeypatch):
    """Nothing is sent."""
    monkeypatch.setattr(demo.cast, "BANK", world.agent.participant)
    monkeypatch.setenv("LASTRO_LOCAL_URL", "http://0.0.0.0:8001")
    demo.on_day(world, None)
    monkeypatch.setenv("LASTRO_LOCAL_URL", "http://127.0.0.1:8002")
    demo.follow_the_server(world.operator)
    demo.follow_the_server(world.operator)
    assert {each.url[:21] for each in world.agent.participant.webhooks.all()} == {"http://127.0.0.1:8002"}
    assert ([each.port for each in Allowance.objects.in_force()], Allowance.objects.count()) == ([8002], 2)
