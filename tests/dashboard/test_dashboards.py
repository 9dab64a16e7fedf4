import html
import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from django_q.models import OrmQ, Task

from lastro import jobs
from registry.dashboard import chart, counters, health
from registry.dashboard.boards import BOARDS
from registry.dashboard.figures import Figure, Panel
from registry.dashboard.periods import Period
from registry.dashboard.sources import Viewpoint
from registry.imports import services as imports
from registry.requests.services import decisions
from registry.requests.services.deadlines import authorize_lapsed
from tests.instruments.cases import NDF, register
from tests.world import COMPANY, REDEEMABLE, RIVAL, api_of, book, browser_of, terms

PERIOD = "since=2026-03-03&until=2026-03-06"


@pytest.fixture
def busy(world, clock):
    """A week with one of most things, some of them outside `PERIOD`, in another portfolio, or the rival's."""
    world.load_rates()
    old = world.asset(identifier="OLD", maturity_date="2026-03-06", **REDEEMABLE)
    world.request(identifier="LAPSES")
    clock("2026-03-03 10:00")
    theirs, second = world.open(world.rival, "Wholesale"), world.open(world.agent, "Corporate")
    world.request(world.rival, theirs, identifier="R-1", issuer_document=RIVAL, face_value="7")
    company = {"holder_document": COMPANY, "holder_nature": "PJ", "index": "PRE", "percentage": "100", "rate": "12"}
    world.request(world.agent, second, identifier="B-1", kind="RDB", maturity_date="2026-04-05", **company)
    waiting = world.request(identifier="A-1", face_value="250.50", **REDEEMABLE)
    decisions.refuse(by=world.agent, request_ids=[world.request(identifier="NO").pk], reason="No.")
    twin = world.request(identifier="A-1")
    clock("2026-03-03 12:30")
    asset = world.authorize(waiting).asset
    world.authorize(twin)
    world.release(world.pledge(old).lien)
    lien = world.pledge(asset, amount="100").lien
    world.update(world.asset(identifier="GONE", **REDEEMABLE), "early_redemption")
    clock("2026-03-04 10:00")
    world.request(identifier="TODAY")
    world.release(lien, world.provider)
    clock("2026-03-06 10:00")
    authorize_lapsed()
    world.request(identifier="LATER")
    imports.upload(by=world.provider, portfolio_id=world.portfolio.pk, file=ContentFile(book(terms()), "book.csv"))
    # Late in the evening here, and the next day in UTC.
    clock("2026-03-06 22:00")
    world.order(asset, amount="5")
    now = timezone.now()
    Task.objects.create(id="a" * 32, func="a.job", started=now, stopped=now, success=False, result="SECRET trace")
    Task.objects.create(id="b" * 32, func="a.job", started=now, stopped=now)
    return world


def figures(api, name, query=PERIOD):
    panels = api.get(f"/api/v1/dashboards/{name}/?{query}").json()["panels"]
    return {each["code"]: {one["key"]: one for one in each["figures"]} for each in panels}


def counts(panel):
    return {key: each["count"] for key, each in panel.items() if each["count"]}


@pytest.mark.parametrize("role", ["agent", "provider", "operator"])
def test_every_figure_is_the_count_of_the_list_that_it_links_to(busy, role):
    user = getattr(busy, role)
    browser, api, followed = browser_of(user), api_of(user), {}
    query = PERIOD + (f"&portfolio={busy.portfolio.pk}" if role == "operator" else "")
    for name in BOARDS:
        page = browser.get(f"/dashboard/{name}/?{query}").text
        assert not re.search(r" style=|<script>", page)
        wholes = [each for panel in figures(api, name, query).values() for each in panel.values()]
        own = {each["url"]: each for whole in wholes for each in (whole, *whole["parts"]) if each["count"]}
        shown = re.findall(r'<a href="([^"]+)">(\d+)</a>', page)
        assert {html.unescape(url): int(count) for url, count in shown} == {
            url: each["count"] for url, each in own.items()
        }
        followed |= own
    assert len(followed) > 30
    for url, figure in followed.items():
        # A list's screen and its route share their filters, so it is enough that one role follows the routes.
        if role == "provider":
            assert len(api.get(figure["api_url"]).json()["results"]) == figure["count"], url
        else:
            assert browser.get(url).context["page"].paginator.count == figure["count"], url


def test_merging_the_counts_or_counting_afresh_changes_no_figure(busy):
    def boards():
        return [BOARDS[name].panels(Viewpoint(busy.operator, Period.of_days(365))) for name in BOARDS]

    def sizes():
        return [each.objects.count() for each in counters.COUNTERS]

    as_written, loose = repr(boards()), sum(sizes())
    counters.merge()
    merged = sizes()
    assert (repr(boards()), sum(merged) < loose) == (as_written, True)
    counters.recount()
    assert (repr(boards()), sizes()) == (as_written, merged)


def test_each_viewer_sees_its_own_figures(busy):
    agent, provider, rival, operator = map(api_of, (busy.agent, busy.provider, busy.rival, busy.operator))
    stocks = [figures(each, "business")["stock"] for each in (agent, provider, rival, operator)]
    assert [(each["active"]["count"], each["active"]["amount"]) for each in stocks] == [
        (4, "3250.50"),
        (3, "2250.50"),
        (1, "7.00"),
        (5, "3257.50"),
    ]
    assert counts(stocks[0]) == {"active": 4, "registered": 4, "encumbered": 1, "liens": 2, "unpaid": 1}
    # The rival is a creditor: it sees its lien, and cannot find out whose portfolio that is in.
    assert stocks[2]["liens"]["amount"] == "100.00"
    assert rival.get(f"/api/v1/liens/?portfolio={busy.portfolio.pk}").json()["results"] == []
    assert counts(figures(agent, "business")["maturities"]) == {"0": 1, "1": 1, "4": 2}
    assert counts(figures(provider, "transactions")["requests"]) == {
        "all": 6,
        "pending": 3,
        "authorized": 1,
        "refused": 1,
        "failed": 1,
    }
    assert [each["label"] for each in figures(agent, "usage")["users"].values()] == ["Agent"]
    processing = figures(provider, "processing")
    assert counts(processing["pending"]) == {"all": 3, "today": 1, "later": 1, "never": 1}
    assert (counts(processing["files"]), "jobs" in processing) == ({"checking": 1}, False)
    assert processing["outcomes"]["decided"]["note"] == "After 2 h 30 min, on average"
    assert counts(figures(operator, "processing")["jobs"]) == {"waiting": OrmQ.objects.count(), "failed": 1}
    for route in ("jobs/failed/", "jobs/queued/"):
        assert agent.get(f"/api/v1/{route}").json()["results"] == []
        assert operator.get(f"/api/v1/{route}").json()["results"][0]["job"]
    pages = [browser_of(each).get("/dashboard/jobs/failed/").text for each in (busy.agent, busy.operator)]
    assert ["SECRET" in each for each in pages] == [False, True]


def test_a_contract_is_counted_and_its_notional_is_not_added(world, asset):
    register(world, NDF)
    api = api_of(world.agent)
    business = figures(api, "business", "")
    assert {key: (each["count"], each["amount"]) for key, each in business["kinds"].items()} == {
        "CDB": (1, "1000.00"),
        "NDF": (1, "0.00"),
    }
    assert (business["stock"]["active"]["count"], business["stock"]["registered"]["amount"]) == (2, "1000.00")
    assert list(business["indexes"]) == ["DI"]
    assert [each["identifier"] for each in api.get(business["kinds"]["NDF"]["api_url"]).json()["results"]] == ["NDF-1"]


def test_the_number_of_queries_is_fixed(busy):
    def queries(name, period):
        with CaptureQueriesContext(connection) as captured:
            BOARDS[name].panels(Viewpoint(busy.operator, period))
        return len(captured)

    for period in (Period(date(2026, 1, 1), date(2026, 1, 1)), Period(date(2025, 4, 1), date(2026, 3, 6))):
        assert {name: queries(name, period) for name in BOARDS} == {
            "usage": 4,
            "business": 4,
            "processing": 6,
            "transactions": 4,
        }


def test_health_agrees_with_healthz_and_names_a_stale_series(world, clock):
    world.load_rates()
    api, seen = api_of(world.provider), []
    for moment in ("10:00", "10:02", "10:04"):
        clock(f"2026-03-09 {moment}")
        seen.append((health.check().workers_alive, jobs.workers_are_alive()))
        if moment == "10:00":
            jobs.beat()
    assert seen == [(False, False), (True, True), (False, False)]
    assert health.SILENCE_ALLOWED == jobs.SILENCE_ALLOWED
    (stale,) = api.get("/api/v1/dashboards/processing/").json()["health"]["stale_series"]
    assert (stale["name"], stale["last"]) == ("DI", "2026-02-26")
    assert "Not responding" in browser_of(world.provider).get("/dashboard/processing/").text


def test_a_period_that_cannot_be_read_shows_its_error_and_no_figures(world):
    api, browser = api_of(world.rival), browser_of(world.rival)
    bad = {
        "since=2026-03-03": "since",
        "until=soon": "until",
        "since=0001-01-01": "since",
        f"portfolio={world.portfolio.pk}": "portfolio",
    }
    for query, field in bad.items():
        assert api.get(f"/api/v1/dashboards/usage/?{query}").json()["errors"].keys() == {field}
        assert "panels" not in browser.get(f"/dashboard/usage/?{query}").context
    assert browser.get("/dashboard/business/?since=01/01/1995&until=31/12/2150").status_code == 200


@pytest.mark.parametrize(
    ("until", "step", "count", "first_ends"),
    [
        ("2026-03-04", "day", 1, "2026-03-04"),
        ("2026-04-17", "day", 45, "2026-03-04"),
        ("2026-04-18", "week", 7, "2026-03-08"),
        ("2027-03-03", "month", 13, "2026-03-31"),
        ("2030-01-01", "year", 5, "2026-12-31"),
    ],
)
def test_steps_cover_the_period_exactly(until, step, count, first_ends):
    period = Period(date(2026, 3, 4), date.fromisoformat(until))
    steps = list(period.steps())
    assert (period.step, len(steps), str(steps[0].until), steps[-1].until) == (step, count, first_ends, period.until)
    assert sum((each.until - each.since).days + 1 for each in steps) == (period.until - period.since).days + 1


def test_columns_stand_on_zero_and_stack_in_proportion():
    def figure(count, *parts):
        return Figure("", "", count, None, "", "", parts=parts)

    panel = Panel("", "", "columns", "", [figure(40, figure(10), figure(0), figure(30)), figure(0)], ticks=["a", "b"])
    drawn = chart.columns(panel)
    assert [(each.label, each.at) for each in drawn.levels][::4] == [("0", 204), ("40", 12)]
    assert [(each.series, each.y, each.height) for each in drawn.blocks] == [(0, 156, 48), (2, 12, 144)]
    amounts = [Figure("", "", 1, Decimal(each), "", "") for each in ("1000000", "0.01", "0")]
    assert [share for _, share in chart.shares(Panel("", "", "bars", "", amounts))] == [100, 0.5, 0]
