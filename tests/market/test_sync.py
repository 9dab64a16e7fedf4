from datetime import date
from decimal import Decimal

from django_q.models import OrmQ

from lastro.commands.rates import into_registry
from registry.journal.verification import verify
from registry.market import jobs, services, syncing
from registry.market.models import Delivery, Sync
from registry.market.queries import current_market, held_deliveries
from tests.world import api_of, browser_of, fresh, refused


def test_the_button_fetches_every_series_and_one_failure_stops_no_other(world, publishers):
    publishers.publish("4389", {"26/02/2026": "14.90", "27/02/2026": "14.90"})
    publishers.publish("1", {"26/02/2026": "5.2000", "27/02/2026": "52.0000"})
    publishers.replies["1178"] = [(200, b"<html>")]
    browser = browser_of(world.operator)
    browser.post("/market/sync/")
    assert "Fetching from the publishers" in browser.post("/market/sync/", follow=True).text
    assert ([each.func() for each in OrmQ.objects.all()].count(syncing.JOB), publishers.calls) == (1, [])
    assert "HX-Refresh" not in browser.get("/market/?waiting")
    jobs.run(Sync.objects.get().pk)
    assert browser.get("/market/?waiting")["HX-Refresh"] == "true"
    answer = api_of(world.operator).get(f"/api/v1/rate-syncs/{Sync.objects.get().pk}/").json()
    results = {each["series"]: each["result"] for each in answer["outcomes"] if each["result"] != "unchanged"}
    assert (answer["status"], results) == ("failed", {"DI": "loaded", "SELIC": "failed", "USD": "held"})
    assert {name for name, series in current_market().items() if series.rates} == {"DI"}
    page = browser.get("/market/").text
    assert "BCB SGS 1178: The answer was a web page" in page
    assert "Figures of USD from BCB SGS 1 have awaited acceptance" in page
    assert verify().faults == []


def test_a_revision_is_held_once_and_keeps_no_new_figure_waiting(world, publishers, capsys):
    world.load_rates(end="2026-02-26")

    def sync(revised):
        publishers.publish("4389", {"24/02/2026": revised, "25/02/2026": "15.00", "26/02/2026": "14.90"})
        return into_registry(["DI"], None)

    assert sync("15.01") == 1
    assert "DI     Figures added: 1. Held for the operator: 1." in capsys.readouterr().out
    assert "dataInicial=01/11/2025" in publishers.calls[0]
    assert [current_market()["DI"].on(date(2026, 2, day)) for day in (24, 26)] == [15, Decimal("14.90")]
    (first,) = held_deliveries()
    assert (sync("15.01"), held_deliveries()) == (1, [first])
    sync("15.02")
    (second,) = held_deliveries()
    assert fresh(first).status == "replaced"
    with refused("not_held"):
        services.accept(by=world.operator, delivery_id=first.pk)
    services.discard(by=world.operator, delivery_id=second.pk)
    assert (sync("15.02"), held_deliveries()) == (0, [])
    sync("15.03")
    services.accept(by=world.operator, delivery_id=held_deliveries()[0].pk)
    assert current_market()["DI"].on(date(2026, 2, 24)) == Decimal("15.03")


def test_the_daily_job_is_off_until_switched_on_and_tries_again_after_a_failure(world, publishers, clock):
    def sweep(when):
        clock(when)
        jobs.sweep()
        for sync in Sync.objects.filter(finished_at=None):
            jobs.run(sync.pk)
        return Sync.objects.count()

    assert (sweep("2026-03-02 11:00"), publishers.calls) == (0, [])
    assert api_of(world.operator).post("/api/v1/rate-syncs/schedule/", {"daily": True}).json() == {"daily": True}
    publishers.replies["4389"] = [(406, b""), (404, b"")]
    hours = ("09:45", "10:00", "11:45", "12:15", "18:00")
    assert [sweep(f"2026-03-03 {hour}") for hour in hours] == [0, 1, 1, 2, 2]
    browser_of(world.operator).post("/market/sync/", {"daily": "off"})
    assert sweep("2026-03-04 10:00") == 2


def test_the_demo_calls_nobody_and_says_so(world, publishers, settings, tmp_path):
    syncing.set_daily(by=world.operator, daily=True)
    settings.DEMO_ACCESS_FILE = str(tmp_path / "demo-access.json")
    assert "The demo never calls outside" in browser_of(world.operator).post("/market/sync/", follow=True).text
    assert api_of(world.operator).post("/api/v1/rate-syncs/").json()["code"] == "demo_calls_nobody"
    jobs.sweep()
    with refused("demo_calls_nobody"):
        into_registry(["DI"], None)
    assert (Sync.objects.count(), Delivery.objects.count(), publishers.calls) == (0, 0, [])


def test_no_figures_for_dates_that_we_hold_is_a_failure(world, publishers):
    world.load_rates()
    publishers.replies["4389"] = [(200, b"[]")]
    browser_of(world.operator).post("/market/sync/")
    jobs.run(Sync.objects.get().pk)
    answer = api_of(world.operator).get(f"/api/v1/rate-syncs/{Sync.objects.get().pk}/").json()
    assert {each["series"]: each["result"] for each in answer["outcomes"]}["DI"] == "failed"
