from datetime import date
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from registry.market.models import Delivery
from registry.market.queries import current_market
from tests.market.records import records
from tests.world import api_of, browser_of


def file(text):
    return SimpleUploadedFile("rates.csv", text.encode())


def test_doubts_are_shown_before_anything_is_loaded(world):
    world.load_rates(end="2026-02-23")
    browser = browser_of(world.operator)
    rows = "data;valor\n20/02/2026;14,90\n23/02/2026;1,49\n26/02/2026;1,49"
    page = browser.post("/market/upload/", {"name": "DI", "file": file(rows)}, follow=True)
    found = page.context["review"]
    assert found.revisions == [(date(2026, 2, 20), None, 15, Decimal("14.90"))]
    assert found.jumps == [(date(2026, 2, 20), Decimal("14.90"), date(2026, 2, 23), Decimal("1.49"))]
    assert found.gaps == [(date(2026, 2, 24), date(2026, 2, 25), 2)]
    assert current_market()["DI"].last == date(2026, 2, 20)

    accept = f"{page.request['PATH_INFO']}accept/"
    world.load_rates(end="2026-02-24")
    assert "has changed meanwhile" in browser.post(accept, {"seen": page.context["seen"]}, follow=True).text
    page = browser.post(accept, {"seen": 2}, follow=True).text
    assert "Rates added: 1. Corrected: 2." in page
    assert "Days missing: 2. The first is 2026-02-24." in page
    assert "1 business day behind" in page
    assert "no longer await" in browser.post(accept, follow=True).text


def test_any_series_is_uploaded_shown_and_exported(world):
    operator, agent = browser_of(world.operator), browser_of(world.agent)

    def upload(text, **fields):
        return operator.post("/market/upload/", {"file": file(text), **fields}, follow=True).text

    assert "These are monthly changes" in upload("Data;Valor\n01/2026;0,33", name="IPCA")
    assert "published yet for 04/2026" in upload("Data;Valor\n04/2026;7000", name="IPCA")
    assert "3 months behind" in upload("Data;Valor\n09/2025;7000\n10/2025;7035", name="IPCA")
    assert "0.055131% a day is 14.90% a year" in upload("data;valor\n27/02/2026;0,055131", name="DI")
    assert "Name the series" in upload("Data;Valor\n27/02/2026;31,25", name="*", other="")
    assert "PETR4: Rates added: 1." in upload("Data;Valor\n27/02/2026;31,25", name="*", other="petr4")
    assert "0.50%" in agent.get("/market/series/?name=IPCA&year=2025").text
    export = b"".join(agent.get("/market/series/?name=IPCA&export=csv").streaming_content).decode()
    assert "already loaded" in upload(export, name="IPCA")
    assert agent.get("/market/series/?name=NONE").status_code == 404


def test_the_api_uploads_reviews_and_reads_a_series(world, monkeypatch):
    operator, agent = api_of(world.operator), api_of(world.agent)
    rows = "Data;Data fim;Valor\n27/02/2026;27/03/2026;0,1\n01/03/2026;31/03/2026;0,12\n01/03/2026;01/04/2026;0,13"
    held = operator.post("/api/v1/rate-deliveries/", {"series": "tr", "file": file(rows)}, "multipart").json()
    gap = {"first": "2026-02-28", "last": "2026-02-28", "size": 1}
    assert (held["status"], held["review"]) == ("held", {"added": 3, "revisions": [], "jumps": [], "gaps": [gap]})
    done = operator.post(f"/api/v1/rate-deliveries/{held['id']}/accept/").json()
    assert (done["status"], done["added"], done["review"]) == ("loaded", 3, None)

    listed = {each["name"]: each for each in agent.get("/api/v1/series/").json()["results"]}
    assert [listed["TR"][key] for key in ("unit", "last_value", "gaps")] == ["percent_in_period", "0.1300", [gap]]
    assert listed["DI"]["last"] is None
    monkeypatch.setattr("registry.market.api.DAYS_A_PAGE", 1)
    first = agent.get("/api/v1/rates/?series=TR").json()
    assert first["results"] == [{"date": "2026-02-27", "end": "2026-03-27", "value": "0.1000"}]
    second = agent.get(first["next"]).json()
    assert ([each["end"] for each in second["results"]], second["next"]) == (["2026-03-31", "2026-04-01"], None)
    assert agent.get("/api/v1/rates/?series=TR&since=x").status_code == 400


def test_only_the_operator_changes_rates_or_sees_what_is_held(world, desk_user):
    ids = records(world)
    held = f"rate-deliveries/{ids['rate-deliveries']}/"
    for user, status in ((world.agent, 404), (desk_user, 403)):
        browser, api = browser_of(user), api_of(user)
        for step in ("accept/", "discard/"):
            assert browser.post(f"/market/{held}{step}").status_code == status
            assert api.post(f"/api/v1/{held}{step}").status_code == status
        for route in ("rate-syncs/", "rate-syncs/schedule/", "rate-deliveries/"):
            assert api.post(f"/api/v1/{route}", {"daily": True}).status_code == 403
        assert browser.post("/market/sync/", {"daily": "on"}).status_code == 403
    assert "SECRET" not in browser_of(world.agent).get("/market/").text
    assert api_of(world.agent).get("/api/v1/rate-deliveries/").json()["results"] == []
    assert Delivery.objects.get().status == "held"


def test_rows_can_be_pasted_and_are_kept_when_refused(world):
    browser = browser_of(world.operator)

    def send(**given):
        return browser.post("/market/upload/", {"name": "DI", **given}, follow=True).text

    rows = "Data\tTaxa\r\n24/02/26\t14,90%\r\n26/02/26\t14,90%\r\n"
    assert "Choose a file, or paste its rows." in send(file_pasted=" ")
    assert "Send one of them." in send(file_pasted=rows, file=file(rows))
    assert f"{rows}&lt;x</textarea>" in send(file_pasted=f"{rows}<x")
    held = send(file_pasted=rows)
    for words in (
        "pasted-rows.txt",
        "separated by tabs",
        "Taxa: a comma before the decimals",
        "figures those of “Taxa”",
    ):
        assert words in held
