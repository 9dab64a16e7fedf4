from django.contrib.sessions.models import Session
from django.test import Client, RequestFactory

from lastro.access import sessions
from registry.kit.http import address_of
from registry.participants.services import throttle
from tests.access.conftest import PASSWORD, actions_on, is_in, path_of, sign_in
from tests.world import browser_of, refused


def test_five_wrong_passwords_hold_that_address_off_that_account_for_a_quarter_of_an_hour(agent, clock):
    assert [sign_in(password="wrong")[1].status_code for _ in range(6)] == [200] * 5 + [429]
    browser, page = sign_in()
    assert ("Try again in 15 min" in page.text, is_in(browser)) == (True, False)
    assert sign_in("provider", "wrong")[1].status_code == 200
    assert is_in(sign_in(address="127.0.0.2")[0])
    clock("2026-03-02 10:15")
    assert is_in(sign_in()[0])


def test_a_right_password_forgives_only_its_own_address(db, clock):
    for address in ("a", "b"):
        throttle.admit({address: 2, "account": 3})
    throttle.forgive(throttle.admit({"a": 2, "account": 3}))
    throttle.admit({"a": 1, "account": 3})
    with refused("too_many_attempts"):
        throttle.admit({"c": 2, "account": 3})


def test_a_caller_cannot_choose_the_address_that_it_is_counted_under(settings):
    for proxies, forwarded, expected in (
        (0, "192.0.2.9", "127.0.0.1"),
        (1, "192.0.2.9, 192.0.2.1", "192.0.2.1"),
        (1, "::ffff:192.0.2.1", "192.0.2.1"),
        (1, "2001:db8::1:2:3:4", "2001:db8::/64"),
        (1, "anything", "unknown"),
    ):
        settings.PROXIES = proxies
        assert address_of(RequestFactory().get("/", headers={"X-Forwarded-For": forwarded})) == expected


def test_work_keeps_a_session_alive_and_polling_does_not(agent, clock, settings):
    settings.IDLE_MINUTES = 30
    browser, _ = sign_in()
    clock("2026-03-02 10:29")
    assert is_in(browser)
    clock("2026-03-02 10:58")
    assert browser.get("/hours/", headers={"Lastro-Unattended": "true"}).status_code == 200
    clock("2026-03-02 11:00")
    assert "signed out after 30 min" in browser.get("/hours/", follow=True).text


def test_a_busy_session_still_ends_after_twelve_hours(agent, clock, settings):
    settings.IDLE_MINUTES = 600
    browser, _ = sign_in()
    clock("2026-03-02 19:00")
    assert is_in(browser)
    clock("2026-03-02 22:01")
    assert not is_in(browser)
    sessions.forget_expired()
    assert not Session.objects.filter(expire_date__lt="2026-03-03T01:01Z").exists()


def test_a_step_after_the_session_ended_says_so_and_returns_to_its_page(db):
    browser = Client()
    headers = {"HX-Request": "true", "HX-Current-URL": "http://testserver/assets/?q=1"}
    target = browser.post("/requests/authorize/", headers=headers)["HX-Redirect"]
    assert target == "/login/?next=/assets/%3Fq%3D1"
    assert "that last step was not taken" in browser.get(target).text
    assert browser.post("/notifications/read/", headers={"Referer": "https://example.org/"}).url == "/login/?next=/"


def test_signing_in_leads_nowhere_outside(agent):
    page = Client().post("/login/", {"username": "agent", "password": PASSWORD, "next": "https://example.org/"})
    assert page.url == "/"


def test_the_admin_changes_a_password_only_through_the_journal(world):
    browser = browser_of(world.operator)
    assert path_of(browser.post("/admin/password_change/", follow=True)) == "/account/password/"
    assert actions_on(world.operator) == ["user.created"]


def test_a_public_address_makes_every_call_secure_and_traps_no_proxy(db, settings):
    settings.SECURE_SSL_REDIRECT, settings.SECURE_SSL_HOST = True, "lastro.example"
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    settings.ALLOWED_HOSTS = ["lastro.example", "127.0.0.1"]
    browser = Client(headers={"Host": "127.0.0.1:8000"})
    assert browser.get("/login/").wsgi_request.build_absolute_uri() == "https://lastro.example/login/"
    assert browser.get("/login/", headers={"X-Forwarded-Proto": "http"}).url == "https://lastro.example/login/"
    assert browser.get("/login/", headers={"Host": "other.example"}).status_code == 400
