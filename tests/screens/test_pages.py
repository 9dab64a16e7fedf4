import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registry.assets.models import Asset
from registry.hours.models import Circular
from registry.market.queries import current_market
from registry.participants.services import credentials, directory
from registry.requests.models import Request
from tests.world import OTHER_PERSON, book, browser_of, fresh, terms


def identifiers(response):
    return [each.identifier for each in response.context["page"]]


def test_a_double_click_makes_one_request(world):
    browser, form = browser_of(world.provider), terms(portfolio=world.portfolio.pk, once="page-1")
    first, second = (browser.post("/requests/new/", form) for _ in range(2))
    assert first["Location"] == second["Location"] == f"/requests/{Request.objects.get().pk}/"


@pytest.mark.parametrize("has_portfolio", [True, False])
def test_a_form_keeps_what_was_typed_and_puts_each_error_at_its_field(world, has_portfolio):
    form = terms(portfolio=world.portfolio.pk if has_portfolio else "", rate="muito", maturity_date="31/02/2027")
    response = browser_of(world.agent).post("/requests/new/", form)
    assert set(response.context["form"].errors) - {"portfolio"} == {"rate", "maturity_date"}
    assert 'value="muito"' in response.text


@pytest.mark.parametrize("language", ["en", "pt-br"])
def test_a_request_made_again_keeps_every_digit(world, language):
    earlier = world.request(face_value="1234.125", rate="1.125", quantity=1000)
    browser = browser_of(world.provider, headers={"Accept-Language": language})
    form = browser.get(f"/requests/{earlier.pk}/again/").context["form"]
    browser.post("/requests/new/", {field.name: field.value() or "" for field in form})
    assert Request.objects.exclude(pk=earlier.pk).get().data == earlier.data


def test_the_inbox_has_the_soonest_deadline_first_and_the_terms_in_words(world, clock):
    world.request(identifier="OLD", rate="1.5")
    clock("2026-03-03 10:00")
    world.request(identifier="NEW")
    response = browser_of(world.agent).get("/")
    assert identifiers(response) == ["OLD", "NEW"]
    assert "CDB of R$\u00a01,000.00 at 110% of DI + 1.5% a year (252 business days)" in response.text
    assert "2026-03-04 23:59" in response.text


def test_a_decision_says_what_it_will_do_before_doing_it(world):
    first, second = world.request(), world.request(identifier="A-2")
    browser, url = browser_of(world.agent), f"/requests/authorize/?request={first.pk}&request={second.pk}"
    assert "Authorize 2 requests?" in browser.get(url).text
    assert not Asset.objects.exists()
    assert "Authorized and registered: 2." in browser.post(url, follow=True).text


def test_lists_search_filter_and_sort(world):
    world.asset(identifier="Ação-1", face_value="9")
    world.asset(identifier="B", face_value="10", holder_document=OTHER_PERSON, kind="RDB")
    browser = browser_of(world.agent)
    for query, found in {
        "q=acao": ["Ação-1"],
        "q=000.000.204-60": ["B"],
        "kind=RDB": ["B"],
        "sort=amount": ["Ação-1", "B"],
        "sort=-amount&page=9": ["B", "Ação-1"],
        "sort=seal": ["B", "Ação-1"],
        "matures_from=never": [],
    }.items():
        assert identifiers(browser.get(f"/assets/?{query}")) == found, query


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_an_export_is_a_file_that_can_be_uploaded(world, extension):
    request = world.request(face_value="123456789012.12345678", rate="1.125")
    content = b"".join(browser_of(world.provider).get(f"/requests/?export={extension}").streaming_content)
    assert world.upload(content).rows.get().data == request.data


@pytest.mark.parametrize("page", ["/", "/assets/", "/requests/", "/imports/", "/portfolios/"])
def test_a_longer_list_takes_no_more_queries(world, page):
    browser, counts = browser_of(world.agent), []
    for round in range(2):
        for number in range(1 + 2 * round):
            world.upload(book(terms(identifier=f"F{round}{number}")), preview=False)
            world.asset(identifier=f"A{round}{number}", portfolio=world.open(world.agent, f"P{round}{number}"))
        with CaptureQueriesContext(connection) as queries:
            browser.get(page)
        counts.append(len(queries))
    assert counts[0] == counts[1] < 20


def test_the_asset_page_opens_on_the_latest_date_that_the_rates_reach(world):
    world.load_rates(end="2026-01-06")
    page = browser_of(world.agent).get(f"/assets/{world.asset().pk}/", HTTP_ACCEPT_LANGUAGE="pt-BR").text
    for text in (
        "Valor em 06/01/2026",
        "R$\u00a01.000,61",
        "truncado em 8 casas",
        "uma taxa DI diária a mais",
        "<polyline",
    ):
        assert text in page
    assert "simulado" not in page


@pytest.mark.parametrize(
    ("on", "cause"),
    [("2026-03-02", "no DI rate for 2026-01-05"), ("2025-01-01", "before its issue"), ("x", "not a date")],
)
def test_a_date_that_cannot_be_valued_says_why(world, on, cause):
    assert cause in browser_of(world.agent).get(f"/assets/{world.asset().pk}/?on={on}").text


def test_a_simulated_figure_is_marked_wherever_it_appears(world):
    world.load_rates(simulated=True)
    asset, browser = world.asset(), browser_of(world.agent)
    for page in (f"/assets/{asset.pk}/", f"/assets/{asset.pk}/days/", f"/assets/values/?asset={asset.pk}", "/market/"):
        assert '<span class="tag">simulated</span>' in browser.get(page).text, page


def test_the_operator_uploads_a_series_and_sees_its_reach(world):
    file = SimpleUploadedFile("di.csv", b"data;valor\n24/02/2026;14,90\n26/02/2026;14,90")
    browser = browser_of(world.operator)
    held = browser.post("/market/upload/", {"name": "DI", "file": file})["Location"]
    assert not current_market()["DI"].rates
    page = browser.post(f"{held}accept/", follow=True).text
    assert len(current_market()["DI"].rates) == 2
    assert "1 business day behind" in page
    assert "Days missing: 1. The first is 2026-02-25." in page


def test_the_operator_issues_and_revokes_a_circular(world):
    browser = browser_of(world.operator)
    browser.post("/hours/circulars/new/", {"subject": "Flood", "kind": "closure", "first_day": "02/03/2026"})
    assert "closed until 2026-03-03 08:00" in browser_of(world.agent).get("/").text
    page = browser.post(f"/hours/circulars/{Circular.objects.get().pk}/revoke/", follow=True).text
    assert "Circular 001/2026 is revoked." in page


def test_the_language_follows_the_browser_until_it_is_switched(world):
    browser = browser_of(world.agent, headers={"Accept-Language": "pt"})
    assert "Aguardando sua decisão" in browser.get("/").text
    browser.post("/language/", {"language": "en"})
    assert "Awaiting your decision" in browser.get("/").text


def test_a_stored_failure_is_read_in_each_readers_language(world):
    file = world.upload(book(terms(), terms(identifier="B", rate="x")))
    assert (
        "“x” não é um número." in browser_of(world.provider).get(f"/imports/{file.pk}/", HTTP_ACCEPT_LANGUAGE="pt").text
    )


def test_exclusion_ends_an_open_session(world, client):
    credentials.set_password(by=world.operator, user=world.agent, password="a long password")
    assert "data-role" not in client.get("/login/").text
    assert client.post("/login/", {"username": "agent", "password": "a long password"})["Location"] == "/"
    world.measure(world.agent, directory.EXCLUDE)
    response = client.get("/assets/values/", headers={"HX-Request": "true", "HX-Current-URL": "http://x/assets/?q=1"})
    assert response["HX-Redirect"] == "/login/?next=/assets/%3Fq%3D1"


def test_changing_the_password_keeps_the_session(world):
    browser = browser_of(credentials.set_password(by=world.agent, user=world.agent, password="old"))
    form = {"old_password": "old", "new_password1": "a long password", "new_password2": "a long password"}
    assert "Your password is changed." in browser.post("/account/password/", form, follow=True).text
    assert fresh(world.agent).check_password("a long password")
