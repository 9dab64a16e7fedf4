"""Values, events and workings of every kind, on screens and by API. The clock starts on Monday 2 March 2026."""

import io
from decimal import Decimal

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from registry.valuations import chart
from registry.valuations.curves import Point
from tests.instruments.cases import CASES, CCB, LF, NDF, SWAP, register
from tests.world import api_of, browser_of

ENGLISH = {"headers": {"accept-language": "en"}}
#: Like the LF, it pays on Sunday 5 July.
PERIODIC_SWAP = SWAP | {"cash_flow": "CONSTANT", "every": "6M", "first_payment": "2026-07-05"}


@pytest.fixture
def agent(world):
    world.load_rates()
    return browser_of(world.agent, **ENGLISH), api_of(world.agent)


def sheets(response):
    book = CalamineWorkbook.from_filelike(io.BytesIO(response.getvalue()))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_every_kind_has_a_page_a_chart_and_a_working_for_each_event_under_a_projection(world, agent):
    browser, api = agent
    for case in CASES:
        if case.get("underlying"):
            continue
        pk, projection = register(world, case).asset_id, {"projection_DI": "14"}
        page = browser.get(f"/assets/{pk}/", projection)
        assert page.context["chart"], case
        events = api.get(f"/api/v1/assets/{pk}/events/", {"projection": "14"}).json()["results"]
        assert [each["amount"] for each in events] == [str(each.amount) for each in page.context["payments"]]
        last = api.get(f"/api/v1/assets/{pk}/working/", {"projection": "14", "event": len(events)}).json()
        assert (last["amount"], last["projected"]) == (events[-1]["amount"], case.get("index") != "PRE")
        assert last["working"]["steps"]
        shown = browser.get(f"/assets/{pk}/working/", projection | {"event": len(events)}).text
        assert (f"{Decimal(last['amount']):,}" in shown, "Projection: it rests" in shown) == (True, last["projected"])


def test_a_swap_shows_its_legs_says_that_they_are_no_market_values_and_exports_its_working(world, agent):
    browser, api = agent
    pk = register(world, SWAP).asset_id
    found = api.get(f"/api/v1/assets/{pk}/valuation/", {"on": "2026-02-05"}).json()
    # 23 business days: a million times round8(1.15^(23/252)), and times round9(1.14125^(23/252)).
    assert (found["legs"], found["value"], found["unit_price"]) == (["1012837.76", "1012131.95"], "705.81", None)
    assert "not market values" in found["caveat"]
    page = browser.get(f"/assets/{pk}/", {"on": "2026-02-05"})
    assert len(page.context["chart"].lines) == 2
    assert all(each in page.text for each in ("705.81", "not market values", "Not known yet"))
    assert api.get(f"/api/v1/assets/{pk}/chart/").json()["points"][0] == {
        "at": "2026-01-05",
        "values": ["1000000.00"] * 2,
    }
    assert "R$" in browser.get("/assets/values/", {"asset": pk}).text

    book = sheets(browser.get(f"/assets/{pk}/working/", {"on": "2026-02-05", "export": "xlsx"}))
    assert (book["Working"][-1][-1], len(book["Day by day"])) == (705.81, 24)
    assert book["Day by day"][-1][-1] == found["working"]["days"][-1]["accumulated"].replace(".", ",")
    pdf = api.get(
        f"/api/v1/assets/{pk}/working/", {"on": "2026-06-05", "projection": "DI:9", "export": "pdf"}, **ENGLISH
    )
    words = " ".join(each.extract_text() for each in PdfReader(io.BytesIO(pdf.content)).pages)
    assert all(each in words for each in ("SWAP-1", "not market values", "Projection", "2026-06-03"))
    assert "[U+" not in words


def test_what_is_missing_or_wrong_is_named(world, agent):
    browser, api = agent
    pk = register(world, NDF).asset_id
    missing = api.get(f"/api/v1/assets/{pk}/valuation/", {"on": "2026-02-05"}, **ENGLISH)
    assert (missing.status_code, missing.json()["detail"]) == (409, "There is no quote of USD for 2026-02-04.")
    assert "no quote of USD for 2026-02-04" in browser.get(f"/assets/{pk}/", {"on": "2026-02-05"}).text
    assert browser.get(f"/assets/{pk}/working/", {"event": 1, "export": "pdf"}).status_code == 409
    for query, field in [
        ({"projection": "DI:1"}, "projection"),
        ({"projection": "-100"}, "projection"),
        ({"projection": "USD:1,2"}, "projection"),
        ({"event": "2"}, "event"),
        ({"event": "1", "holders": "1"}, "holders"),
        ({"export": "doc"}, "export"),
    ]:
        assert list(api.get(f"/api/v1/assets/{pk}/working/", query).json()["errors"]) == [field]
    for query in ({"event": "0"}, {"event": "x"}, {"on": "x"}, {"projection_USD": "x"}):
        assert browser.get(f"/assets/{pk}/working/", query).status_code == 400


def test_a_financial_bill_is_paid_holder_by_holder(world, agent):
    browser, api = agent
    asset = register(world, LF, index="PRE", percentage="100", rate="12.3457", quantity=20, face_value="50000.37").asset
    route = f"/api/v1/assets/{asset.pk}/working/"
    whole = api.get(route, {"event": 1}).json()
    unit = Decimal(whole["unit"]["interest"])
    assert [(each["quantity"], each["amount"]) for each in whole["holders"]] == [(20, whole["amount"])]
    ones = api.get(route, {"event": 1, "holders": ",".join("1" * 20)}).json()["holders"]
    assert {each["amount"] for each in ones} == {str(unit)[:-6]}
    assert sum(Decimal(each["amount"]) for each in ones) < Decimal(whole["amount"])
    assert "must add up to 20" in browser.get(f"/assets/{asset.pk}/working/", {"event": 1, "holders": "8; 11"}).text
    book = sheets(browser.get(f"/assets/{asset.pk}/working/", {"event": 1, "holders": "8; 12", "export": "xlsx"}))
    assert [row[:2] for row in book["By holder"][1:]] == [["Holder 1", 8], ["Holder 2", 12], ["Total", 20]]


def test_the_agenda_lists_what_each_kind_pays_by_the_day_on_which_it_is_paid(world, agent):
    browser, api = agent
    for case in (LF, CCB, NDF, SWAP):
        register(world, case)
    # A Saturday.
    world.asset(maturity_date="2026-07-04")
    route, period = f"/portfolios/{world.portfolio.pk}/agenda/", {"since": "2026-06-05", "until": "2026-07-06"}

    def listed(**query):
        rows = api.get(f"/api/v1{route}", period | query).json()["results"]
        return [(each["identifier"], each["paid_on"], each["amount"] is not None) for each in rows]

    later = [("A-1", "2026-07-06", False), ("LF-1", "2026-07-06", False), ("NDF-1", "2026-07-06", False)]
    assert listed() == [("CCB-1", "2026-06-05", True), *later]
    assert (listed(since="2026-07-06"), listed(since="2026-06-06", until="2026-07-05")) == (later, [])
    assert [each[2] for each in listed(projection="DI:14")] == [True, True, True, False]
    assert api.get(f"/api/v1{route}", {"until": "2026-01-01"}).status_code == 400

    page = browser.get(route, period | {"projection_DI": "14"})
    assert all(each in page.text for each in ("Projection: it rests", "not market values", "projection_USD"))
    rows = sheets(browser.get(route, period | {"export": "xlsx"}))["Lastro"]
    assert [row[3] for row in rows[1:]] == ["CCB-1", "A-1", "LF-1", "NDF-1"]
    assert "Nothing falls due" in browser.get(route).text


def test_a_chart_encloses_negative_amounts():
    points = [Point(Decimal(5), (Decimal(-130),)), Point(Decimal(6), (Decimal(45),))]
    drawn = chart.draw(points, None)
    assert [each.label for each in drawn.levels] == ["-150", "-100", "-50", "0", "50"]
    assert drawn.base == drawn.levels[3].y


@pytest.mark.parametrize(
    ("case", "maturity"),
    [
        (LF, "2029-01-05"),
        (PERIODIC_SWAP, "2026-07-06"),
    ],
    ids=["security", "swap"],
)
def test_a_chart_ends_with_the_rates_though_a_later_period_opens_on_a_weekend_and_needs_none(
    world, agent, case, maturity
):
    browser, api = agent
    pk = register(world, case, maturity_date=maturity).asset_id
    known, projected = (api.get(f"/api/v1/assets/{pk}/chart/", each).json() for each in ({}, {"projection": "14"}))
    assert (known["points"][-1]["at"], known["projected"]) == ("2026-02-27", False)
    assert (projected["points"][-1]["at"], projected["projected"]) == (maturity, True)
    assert browser.get(f"/assets/{pk}/").context["chart"]


@pytest.mark.parametrize(
    ("reach", "today"),
    [
        ("2026-02-27", "2026-07-06"),
        ("2026-02-27", "2026-07-20"),
        ("2026-07-03", "2026-07-06"),
        ("2026-07-06", "2026-07-06"),
        ("2026-07-06", "2026-07-20"),
    ],
)
@pytest.mark.parametrize("case", [LF, PERIODIC_SWAP], ids=["security", "swap"])
def test_a_page_opens_where_the_rates_end_though_a_period_has_since_opened_on_a_weekend(
    world, clock, case, reach, today
):
    pk = register(world, case).asset_id
    clock(f"{today} 10:00")
    world.load_rates(end=reach)
    page = browser_of(world.agent).get(f"/assets/{pk}/").context
    assert (str(page["valuation"].date), str(page.get("rates_end", today))) == (reach, reach)
    assert api_of(world.agent).get(f"/api/v1/assets/{pk}/chart/").json()["points"][-1]["at"] == reach


def test_a_lien_on_a_whole_asset_is_worth_what_the_asset_is_and_on_the_same_date(world, clock):
    asset = register(world, LF).asset
    world.pledge(asset)
    clock("2026-07-20 10:00")
    world.load_rates(end="2026-02-27")
    own = browser_of(world.agent).get(f"/assets/{asset.pk}/").context["valuation"]
    (lien,) = api_of(world.agent).get("/api/v1/liens/").json()["results"]
    assert (lien["cover"]["date"], lien["cover"]["value"]) == ("2026-02-27", str(own.value))
