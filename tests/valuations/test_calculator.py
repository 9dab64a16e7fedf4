"""The clock starts on Monday 2 March 2026, and DI is known up to 26 February."""

from django.utils import translation

from registry.journal.models import Entry
from registry.kit.terms import as_answers
from tests.instruments.cases import CASES, SWAP, register
from tests.world import api_of, browser_of, terms


def test_terms_of_every_kind_are_valued_alike_by_form_and_api_and_nothing_is_stored(world):
    world.load_rates()
    world.load_rates("5.50", name="USD")
    browser, api = browser_of(world.provider), api_of(world.provider)
    entries = Entry.objects.count()
    for case in CASES:
        found = api.post("/api/v1/calculations/", {"data": case, "on": "2026-02-05"}).json()
        with translation.override("pt-br"):
            answers = as_answers(case)
        first = browser.post("/calculator/", answers).context
        again = browser.post("/calculator/value/", {"terms": first["terms"], "on": "05/02/2026"}).context
        assert (str(again["valuation"].value), found["projected"]) == (found["value"], False), case
        assert len(again["payments"]) == len(found["events"]) > 0
    assert Entry.objects.count() == entries


def test_a_projection_is_asked_for_and_labelled(world):
    world.load_rates("10.00")
    browser, api = browser_of(world.agent, headers={"accept-language": "en"}), api_of(world.agent)
    # 252 business days, all at 10% a year.
    asked = {"data": terms(percentage="100", maturity_date="2027-01-08", methodology="b3"), "on": "2027-01-08"}
    assert api.post("/api/v1/calculations/", asked).json()["code"] == "missing_rate"
    found = api.post("/api/v1/calculations/", asked | {"projection": 10}).json()
    assert (found["value"], found["projected"], len(found["working"]["days"])) == ("1100.00", True, 252)

    page = browser.post("/calculator/", as_answers(SWAP) | {"on": "2027-01-05", "projection_DI": "10"})
    assert "Projection: it rests" in page.text
    carried = {"terms": page.context["terms"], "projection_DI": "10", "event": 1}
    assert browser.post("/calculator/working/", carried).context["result"].amount == page.context["valuation"].value
    assert browser.post("/calculator/working/", carried | {"export": "pdf"}).content.startswith(b"%PDF")


def test_bad_terms_come_back_at_their_field_and_an_asset_fills_the_form(world):
    browser = browser_of(world.agent, headers={"accept-language": "en"})
    assert list(browser.post("/calculator/", as_answers(SWAP) | {"legs.1.rate": "x"}).context["form"].errors) == [
        "legs.1.rate"
    ]
    assert browser.post("/calculator/value/", {"terms": "["}).status_code == 400
    wrong = api_of(world.agent).post("/api/v1/calculations/", {"data": terms(rate="x")})
    assert list(wrong.json()["errors"]) == ["rate"]
    form = browser.get("/calculator/", {"asset": register(world, SWAP).asset_id}).context["form"]
    assert form["legs.1.rate"].value() == "14.1250"
