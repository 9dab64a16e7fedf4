"""Walks every route, as every role. A new route is walked without being named here."""

import re

import pytest
from django.apps import apps
from django.core.files.base import ContentFile
from django.test import Client
from django.urls import URLResolver, get_resolver

from certificates import desk, issuing
from phrases import Phrase
from reconciliation.services import periods
from registry.assessments import services as assessments
from registry.journal.models import Entry, Recorded
from registry.liens.models import Order
from registry.liens.services import petitions
from registry.notifications.services import dispatch
from registry.participants.models import Function, Role
from registry.participants.services import credentials, sanctions
from registry.requests.services import decisions
from registry.valuations.services import store_daily_totals
from tabular.cells import STRICT
from tests.billing import records as billing
from tests.disputes import records as disputes
from tests.market import records as market
from tests.quotes import records as quotes
from tests.reconciliation.conftest import position, reconcile
from tests.webhooks import records as webhooks
from tests.world import BANK, COMPANY, OTHER_PERSON, PERSON, api_of, book, browser_of, terms

PUBLIC = {"/healthz", "/login/", "/logout/", "/language/", "/api/docs/", "/api/v1/schema/"}
PUBLIC |= {"/verify/<slug:token>/", "/api/v1/verifications/<slug:token>/"}
NOBODYS = "00000000-0000-4000-8000-000000000000"
SECRETS = re.compile(rf"SECRET|Retail|Agent S\.A|{PERSON}|000\.000\.118|{BANK}|ZZ\.BAN")


def routes(patterns=None, prefix="/"):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if not isinstance(each, URLResolver):
            yield f"{prefix}{each.pattern}".replace("<slug:extension>", "csv")
        elif each.namespace != "admin":
            yield from routes(each.url_patterns, f"{prefix}{each.pattern}")


def filled(route, pk):
    order = Order.objects.values_list("pk", flat=True).first() if "order_id" in route else None
    return re.sub("<.*?>", str(pk), route.replace("<uuid:order_id>", str(order)))


def text_of(response):
    return (b"".join(response.streaming_content) if response.streaming else response.content).decode(errors="replace")


@pytest.fixture
def ids(world, desk_user, clock):
    """One record of each kind that the agent and its provider have, by the route's first word."""
    world.load_rates()
    asset = world.asset(identifier="SECRET-1")
    request = world.request(identifier="SECRET-2")
    decisions.refuse(by=world.agent, request_ids=[world.request(identifier="SECRET-3").pk], reason="SECRET")
    file = world.upload(book(terms(identifier="SECRET-4"), terms(rate="SECRET")), preview=False, partial=True)
    credentials.issue_token(by=world.agent, name="SECRET")
    pledge = world.pledge(asset, creditor_document=OTHER_PERSON, contract="SECRET", amount="10").lien
    world.release(pledge, world.provider, reason="SECRET")
    order = world.order(asset, file=ContentFile(b"SECRET", "SECRET.pdf"), case_number="SECRET")
    secrets = {
        "email": "SECRET@example.org",
        **dict.fromkeys(("applicant", "subject", "petitioner", "contact", "grounds"), "SECRET"),
    }
    application = desk.log(by=desk_user, details=secrets, notation=STRICT)
    petition = petitions.log(by=world.operator, lien_id=pledge.pk, details=secrets)
    clock("2026-03-03 10:00")
    store_daily_totals()
    run = reconcile(world, {"identifier": "SECRET-1", "index": "PRE"}, {"identifier": "SECRET-9", "index": "DI"})
    period = periods.declare(
        by=world.agent, portfolio_id=world.portfolio.pk, month="2026-02", result="reconciled", note="SECRET"
    )
    dispatch()
    return {
        **disputes.records(world, asset),
        **billing.records(world),
        **market.records(world),
        **webhooks.records(world),
        **quotes.records(world, asset),
        "assessments": assessments.assess_asset(by=world.provider, asset_id=asset.pk).pk,
        "totals": world.portfolio.daily_totals.get().pk,
        "positions": position(world).pk,
        "reconciliations": run.pk,
        "uploads": run.pk,
        "differences": run.differences.first().pk,
        "results": period.pk,
        "proposals": sanctions.propose(participant_id=world.agent.participant_id, grounds=Phrase("SECRET")).pk,
        "liens": order.pk,
        "petitions": petition.pk,
        "certificates": issuing.obtain(by=world.agent, asset_id=asset.pk).pk,
        "desk": application.pk,
        "applications": application.pk,
        "notifications": world.agent.notifications.first().pk,
        "assets": asset.pk,
        "requests": request.pk,
        "imports": file.pk,
        "portfolios": world.portfolio.pk,
        "mandates": world.mandate.pk,
        "tokens": world.agent.tokens.get().pk,
        "circulars": NOBODYS,
    }


def walk(ids):
    """Each route, with the id that it takes."""
    for route in sorted(set(routes()) - PUBLIC):
        yield route, ids[route.partition("/<")[0].rpartition("/")[2]] if "<" in route else None


def clients(user):
    browser, api = browser_of(user), api_of(user)
    return lambda route: api if route.startswith("/api/") else browser


def test_every_route_asks_who_is_calling(ids):
    for route, pk in walk(ids):
        response = Client().get(filled(route, pk))
        assert response.status_code == 401 or response["Location"].startswith("/login/"), route


@pytest.mark.parametrize("stranger", ["agent", "provider"])
def test_a_stranger_learns_nothing_and_changes_nothing(world, ids, stranger):
    client = clients(world.rival if stranger == "agent" else world.enrol("other", COMPANY, Role.PROVIDER))
    entries = Entry.objects.count()
    aimed = f"?request={ids['requests']}&asset={ids['assets']}&portfolio={ids['portfolios']}&lien={ids['liens']}"
    for route, pk in walk(ids):
        for query in (
            ("", "?export=csv", aimed, "?holder=" + PERSON, "?q=118", f"?file={ids['imports']}")
            if pk is None
            else ("",)
        ):
            for method in ("get", "post"):
                call = getattr(client(route), method)
                response = call(filled(route, pk) + query, *([{"reason": "Mine."}] if method == "post" else []))
                # A search box repeats what was typed into it.
                assert not SECRETS.search(
                    text_of(response).replace(query[1:] or "?", "").replace(f'value="{PERSON}"', "")
                ), (method, route, query)
                if pk:
                    missing = call(filled(route, NOBODYS), *([{"reason": "Mine."}] if method == "post" else []))
                    assert response.status_code == missing.status_code >= 400, (method, route)
    assert Entry.objects.count() == entries


@pytest.mark.parametrize("role", ["agent", "provider", "operator", "desk", "read_only"])
def test_every_page_opens_or_refuses_cleanly_for_every_role(world, ids, role):
    participant = (world.operator if role == "desk" else world.agent).participant
    client = clients(getattr(world, role, None) or world.hire(participant, "newcomer", role))
    opened = set()
    for route, pk in walk(ids):
        response = client(route).get(
            filled(route, pk), {"asset": ids["assets"], "lien": ids["liens"]}, HTTP_ACCEPT_LANGUAGE="pt-br"
        )
        assert response.status_code < 500
        if response.status_code == 200 and SECRETS.search(text_of(response)):
            opened.add(route)
    assert {"/assets/", "/assets/<uuid:pk>/", "/requests/<uuid:pk>/", "/api/v1/assets/"} <= opened


def test_a_read_only_user_changes_nothing(world, ids):
    client = clients(world.hire(world.agent.participant, "auditor", Role.READ_ONLY))
    entries = Entry.objects.count()
    for route, pk in walk(ids):
        client(route).post(
            f"{filled(route, pk)}?request={ids['requests']}&asset={ids['assets']}&lien={ids['liens']}",
            {"reason": "Mine."},
        )
    assert Entry.objects.count() == entries


def test_providers_of_one_portfolio_see_neither_each_others_requests_nor_names(world):
    (request,) = decisions.authorize(by=world.agent, request_ids=[world.request().pk])
    other = world.enrol("other", COMPANY, Role.PROVIDER)
    world.grant(other, *Function.values)
    browser = browser_of(other)
    assert browser.get(f"/requests/{request.pk}/").status_code == 404
    assert "Another participant" in browser.get(f"/assets/{request.asset_id}/").text
    for page in (f"/assets/{request.asset_id}/", "/portfolios/", f"/portfolios/{world.portfolio.pk}/"):
        assert "Provider S.A." not in browser.get(page).text


def test_every_record_of_a_portfolio_has_a_scope():
    owned = [each for each in apps.get_models() if issubclass(each, Recorded) and hasattr(each, "portfolio")]
    assert len(owned) >= 4
    assert [each for each in owned if not hasattr(each.objects, "visible_to")] == []
