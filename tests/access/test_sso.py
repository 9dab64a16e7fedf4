import pytest
import requests
from django.test import Client

from registry.participants.services import team
from tests.access.conftest import actions_on, enrol, is_in, path_of
from tests.access.provider import CLIENT_ID, CLIENT_SECRET, new_key, running_provider

AGENT = {"sub": "1", "email": "Agent@example.org", "email_verified": True}


@pytest.fixture
def provider(agent, settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with running_provider() as provider:
        settings.OIDC_ISSUER, settings.OIDC_NAME = provider.url, "Made-up"
        settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = CLIENT_ID, CLIENT_SECRET
        yield provider


def way_back(browser, provider, claims):
    provider.claims = claims
    return requests.get(browser.get("/login/sso/?next=/hours/").url, timeout=10).json()["go_to"]


def sign_on(provider, claims):
    browser = Client()
    return browser, browser.get(way_back(browser, provider, claims), follow=True)


def test_a_user_is_known_by_address_at_first_and_then_only_by_subject(world, agent, provider):
    assert "Sign in with Made-up" in Client().get("/login/").text
    assert path_of(sign_on(provider, AGENT)[1]) == "/hours/"
    assert actions_on(agent)[-1] == "user.identity_linked"
    assert is_in(sign_on(provider, {"sub": "1", "email": "moved@example.org"})[0])
    assert "does not match" in sign_on(provider, AGENT | {"sub": "2"})[1].text
    team.change(by=world.operator, user_id=agent.pk, is_active=False)
    assert "does not match" in sign_on(provider, AGENT)[1].text


def test_an_id_token_that_is_wrong_in_any_way_signs_nobody_in(provider):
    for claims, signer, cause in (
        ({"email_verified": False}, provider.key, "does not match"),
        ({"email": "stranger@example.org"}, provider.key, "does not match"),
        ({"iss": "https://other.example"}, provider.key, "did not work"),
        ({"aud": "other"}, provider.key, "did not work"),
        ({"nonce": "other"}, provider.key, "did not work"),
        ({"exp": 1}, provider.key, "did not work"),
        ({}, new_key(), "did not work"),
        ({}, None, "did not work"),
    ):
        provider.signer = signer
        browser, page = sign_on(provider, AGENT | claims)
        assert (cause in page.text, is_in(browser)) == (True, False), (claims, signer)


def test_the_way_back_serves_only_the_browser_that_set_out_and_a_refusing_provider_is_reported(provider, settings):
    browser, other = Client(), Client()
    url = way_back(browser, provider, AGENT)
    assert "did not work" in other.get(url, follow=True).text
    settings.OIDC_CLIENT_SECRET = "wrong"
    assert "did not work" in browser.get(url, follow=True).text
    assert (is_in(browser), is_in(other)) == (False, False)


def test_the_provider_stands_in_for_the_second_factor_only_if_it_asked_for_one(agent, provider, required):
    assert path_of(sign_on(provider, AGENT | {"amr": ["pwd"]})[1]) == "/login/set-up/"
    enrol(agent)
    assert path_of(sign_on(provider, AGENT)[1]) == "/login/code/"
    assert is_in(sign_on(provider, AGENT | {"amr": ["pwd", "mfa"]})[0])
