import io

import pytest
from django.core.management import call_command
from rest_framework.test import APIClient

from registry.participants.services import directory
from registry.requests.models import Request
from tests.world import api_of, browser_of, terms

REQUESTS = "/api/v1/requests/"


@pytest.fixture
def body(world):
    return {"type": "register", "portfolio": str(world.portfolio.pk), "data": terms()}


def answer(response):
    assert response["Content-Type"] == "application/problem+json"
    return response.status_code, response.json()["code"]


def test_only_a_live_token_gets_in(world):
    api = api_of(world.provider)
    assert api.get(REQUESTS).json() == {"results": [], "next": None}
    world.measure(world.provider, directory.EXCLUDE)
    assert answer(api.get(REQUESTS)) == (401, "authentication_failed")
    assert answer(APIClient().get(REQUESTS)) == (401, "not_authenticated")
    assert browser_of(world.agent).get(REQUESTS).status_code == 401


def test_each_kind_of_refusal_has_its_status_and_code(world, clock, body):
    assert answer(api_of(world.operator).post(REQUESTS, body)) == (403, "wrong_role")
    assert answer(api_of(world.rival).post(REQUESTS, body)) == (404, "not_found")
    api = api_of(world.agent)
    assert answer(api.get(f"{REQUESTS}no-such-id/")) == (404, "not_found")
    assert answer(api.delete(REQUESTS)) == (405, "method_not_allowed")
    api.post(REQUESTS, body)
    assert answer(api.post(REQUESTS, body)) == (409, "already_registered")
    clock("2026-03-07 10:00")
    assert answer(api.post(REQUESTS, body)) == (409, "registry_closed")


def test_bad_input_is_given_by_field_in_the_callers_language(world, body):
    body["data"] |= {"face_value": "1.000,00"}
    response = api_of(world.agent).post(REQUESTS, body, HTTP_ACCEPT_LANGUAGE="pt-BR")
    assert answer(response) == (400, "invalid")
    assert response.json()["errors"] == {"face_value": ["“1.000,00” não é um decimal simples, como 1234.56."]}


@pytest.mark.parametrize(
    "content", ["{", "[]", '{"type": []}', '{"type": "register", "data": 1}', b"\xff", "[" * 10**5]
)
def test_a_malformed_body_is_400(world, content):
    assert answer(api_of(world.agent).post(REQUESTS, content, content_type="application/json"))[0] == 400


@pytest.mark.parametrize("query", ["status=lost", "portfolio=1", "made_from=soon", "made_from=%25", "q=%00"])
def test_a_bad_filter_is_400_and_not_the_whole_list(world, query):
    assert answer(api_of(world.agent).get(f"{REQUESTS}?{query}")) == (400, "invalid")


def test_a_refusal_can_quote_half_a_character(world):
    body = '{"username": "a", "name": "a", "email": "a@example.org", "role": "\\ud800"}'
    refusal = api_of(world.agent).post("/api/v1/users/", body, content_type="application/json")
    assert (refusal.status_code, list(refusal.json()["errors"])) == (400, ["role"])


def test_a_json_number_never_passes_through_a_float(world, body):
    content = str(body).replace("'", '"').replace('"1000.00"', "123456789012.12345678")
    response = api_of(world.agent).post(REQUESTS, content, content_type="application/json")
    assert response.json()["data"]["face_value"] == "123456789012.12345678"


def test_a_repeat_gets_the_first_answer(world, clock, body):
    api = api_of(world.provider)
    first = api.post(REQUESTS, body, HTTP_IDEMPOTENCY_KEY="k")
    clock("2026-03-02 20:00")
    again = api.post(REQUESTS, dict(reversed(body.items())), HTTP_IDEMPOTENCY_KEY="k")
    assert (again.status_code, again.json(), Request.objects.count()) == (201, first.json(), 1)


def test_a_key_belongs_to_one_caller_and_one_body(world, body):
    api = api_of(world.provider)
    api.post(REQUESTS, body, HTTP_IDEMPOTENCY_KEY="k")
    assert api_of(world.agent).post(REQUESTS, body, HTTP_IDEMPOTENCY_KEY="k").json()["status"] == "authorized"
    body["data"]["rate"] = "1"
    assert answer(api.post(REQUESTS, body, HTTP_IDEMPOTENCY_KEY="k")) == (422, "idempotency_key_reused")


def test_pages_give_every_row_once(world):
    made = {str(world.request(identifier=f"A-{number}").pk) for number in range(5)}
    api, url, seen = api_of(world.agent), f"{REQUESTS}?page_size=2", []
    while url:
        page = api.get(url).json()
        seen, url = [*seen, *(each["id"] for each in page["results"])], page["next"]
    assert sorted(seen) == sorted(made)


def test_the_schema_is_valid_and_public(db, client):
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=io.StringIO())
    assert "/api/v1/assets/{id}/valuation/" in client.get("/api/v1/schema/").json()["paths"]
