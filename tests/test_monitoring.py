import json
import logging
from contextlib import contextmanager

import pytest
from django.db import connections
from django.test import Client
from prometheus_client.parser import text_string_to_metric_families

from lastro import jobs
from lastro.monitoring.logs import Json, Text, scrubbed
from registry.hours.timetable import Timetable
from registry.participants.services import credentials
from tests.world import PERSON, browser_of, sao_paulo

HTMX = {"HX-Request": "true"}


@pytest.fixture
def logged(caplog):
    """Call it for the lines so far, as the server would print them."""
    caplog.set_level(logging.INFO, "lastro")
    caplog.handler.setFormatter(Json())
    return lambda: [json.loads(line) for line in caplog.text.splitlines()]


@contextmanager
def database_gone(folder):
    """Nothing listens in an empty folder."""
    working = connections["default"]
    connections["default"] = type(working)({**working.settings_dict, "HOST": str(folder), "OPTIONS": {}})
    try:
        yield
    finally:
        connections["default"] = working


def scrape(client):
    text = client.get("/metrics", headers={"Authorization": "Bearer scraper"}).text
    samples = (sample for family in text_string_to_metric_families(text) for sample in family.samples)
    return {(each.name, each.labels.get("route"), each.labels.get("status")): each.value for each in samples}


def test_secrets_and_cpfs_are_masked():
    for text, expected in (
        (f"Key (holder)=({PERSON}) exists", "Key (holder)=(***) exists"),
        ("CPF 000.000.118-00.", "CPF ***."),
        (f"lastro_{'a-' * 22} whsec_{'b+' * 22}", "lastro_*** whsec_***"),
        ("Authorization: Bearer anything-at-all", "Authorization: Bearer ***"),
        ("Error: /verify/0a1b/ /password/0a.1b/", "Error: /verify/***/ /password/***/"),
        ("/login/sso/return/?code=abc&state=s", "/login/sso/return/?code=***&state=s"),
        ("postgresql://me:p@ss@db/lastro", "postgresql://me:***@db/lastro"),
        ("1000 rows on 2026-03-02 10:00:00", "1000 rows on 2026-03-02 10:00:00"),
    ):
        assert scrubbed(text) == expected


def test_a_call_is_one_line_that_says_who_and_not_what(world, client, logged, caplog):
    secret = credentials.issue_token(by=world.agent, name="ERP")
    headers = {"Authorization": f"Bearer {secret}", "X-Request-ID": "a" * 32}
    answer = client.get(f"/api/v1/assets/?holder={PERSON}", headers=headers)
    (line,) = logged()
    assert {name: line[name] for name in ("request_id", "route", "status", "user", "token")} == {
        "request_id": answer["X-Request-ID"],
        "route": "/api/v1/assets/",
        "status": 200,
        "user": str(world.agent.pk),
        "token": str(world.agent.tokens.get().pk),
    }
    assert [each for each in (PERSON, secret, "a" * 32) if each in caplog.text] == []
    assert "route=/api/v1/assets/ status=200" in Text().format(caplog.records[0])


def test_a_crash_shows_the_id_under_which_its_masked_traceback_is_logged(world, logged, monkeypatch):
    def crash():
        raise RuntimeError(f"No {PERSON}")

    browser = browser_of(world.agent, raise_request_exception=False)
    monkeypatch.setattr(Timetable, "load", crash)
    answer = browser.get("/hours/", headers=HTMX)
    assert (answer.status_code, 'id="failure-title"' in answer.text) == (500, True)
    (line,) = (each for each in logged() if "traceback" in each)
    assert f"quote {line['request_id']}." in answer.text
    assert line["traceback"].endswith("RuntimeError: No ***")


def test_without_the_database_everybody_is_told_so(world, settings, tmp_path):
    settings.METRICS_TOKEN = "scraper"
    browser = browser_of(world.agent, raise_request_exception=False)
    with database_gone(tmp_path):
        page = browser.get("/assets/", headers={"Accept-Language": "pt-br"})
        fragment = browser.post("/requests/authorize/", headers=HTMX)
        call = browser.get("/api/v1/assets/", headers={"Authorization": "Bearer any"})
        assert Client().get("/healthz").json() == {"database": False, "workers": False}
        assert scrape(Client())["lastro_database_up", None, None] == 0
    assert {(each.status_code, each["Retry-After"]) for each in (page, fragment, call)} == {(503, "30")}
    assert ("O banco de dados não responde" in page.text, "<html" in fragment.text) == (True, False)
    assert (call["Content-Type"], call.json()["code"]) == ("application/problem+json", "database_unavailable")
    assert browser.get("/assets/").status_code == 200


def test_a_call_that_no_view_can_read_says_why(world, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    page = browser_of(world.agent).post("/imports/new/", {"rows": "1;" * 100})
    assert (page.status_code, "send it as a file" in page.text) == (400, True)
    assert Client().get("/api/v1/assets/", headers={"Host": "other.example"}).json()["code"] == "unknown_host"


def test_metrics_need_their_token_and_show_a_missed_deadline(world, settings, clock):
    assert Client().get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = "scraper"
    client, refusals = Client(), ("lastro_answer_seconds_count", "/metrics", "401")
    before = scrape(client).get(refusals, 0)
    for token in ("", credentials.issue_token(by=world.operator, name="Other")):
        assert client.get("/metrics", headers={"Authorization": f"Bearer {token}"}).status_code == 401
    deadline = world.request().deadline
    clock("2026-03-06 10:00", tick=False)
    jobs.beat()
    figures = scrape(client)
    assert figures[refusals] == before + 2
    late = sao_paulo("2026-03-06 10:00") - deadline
    for name, expected in (("workers_up", 1), ("requests_pending", 1), ("lapse_delay_seconds", late.total_seconds())):
        assert figures[f"lastro_{name}", None, None] == expected > 0
