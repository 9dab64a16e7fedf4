"""The clock starts on Monday 2 March 2026."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile

from lastro.demo.quotes import SHARE, load_quotes
from pricing import MissingRate, derivatives
from registry.journal.verification import verify
from registry.quotes import queries, services
from registry.quotes.models import CorporateEvent, Fixing, Quote
from tabular.cells import STRICT
from tests.instruments import cases
from tests.instruments.cases import register
from tests.world import BANK, COMPANY, api_of, browser_of, refused

FRIDAY = date(2026, 2, 27)
DATES = {"issue_date": "2026-01-05", "maturity_date": "2026-07-01", "side": "BUY", "notional": "100"}
CALL = derivatives.read_contract(
    {"kind": "OPTION", "category": "SHARE", "underlying": "MADE3", "right": "CALL", "strike": "10"}
    | {"corporate_events": True, **DATES}
)
NDF = derivatives.read_contract({"kind": "NDF", "underlying": "EUR", "forward": "6", "fixing_lag": 0, **DATES})


def give(by, model=Quote, asset_id=None, accept=False, **details):
    details = {"underlying": "MADE3", "date": "2026-02-27", "value": "12.5"} | details
    return services.give_one(
        by=by, model=model, details=details, notation=STRICT, asset_id=asset_id, accept_corrections=accept
    )


def worth(contract, asset_id=None):
    return str(derivatives.value(contract, FRIDAY, queries.market_for(asset_id, contract)).value)


def test_a_quote_is_given_corrected_and_withdrawn_and_each_version_says_who_gave_it(world):
    operator = world.operator
    with refused("wrong_role"):
        give(world.agent)
    for field, text in [("date", "2026-03-03"), ("date", "2026-02-28"), ("underlying", "USD"), ("value", "0")]:
        with refused("invalid", field):
            give(operator, **{field: text})

    (quote,) = give(operator, source="Bulletin").records
    assert worth(CALL) == "250.00"
    assert give(operator, value="12.50")[1:3] == (0, 0)
    with refused("quotes_differ"):
        give(operator, value="13")
    assert give(operator, value="13", accept=True)[1:3] == (0, 1)
    give(operator, CorporateEvent, kind="DIVIDEND", amount="0.25")
    assert worth(CALL) == "325.00"

    services.withdraw(by=operator, model=Quote, pk=quote.pk, reason="Wrong day.")
    with refused("already_withdrawn"):
        services.withdraw(by=operator, model=Quote, pk=quote.pk, reason="Again.")
    with pytest.raises(MissingRate, match=r"MADE3.*2026"):
        worth(CALL)
    history = api_of(world.agent).get(f"/api/v1/quotes/{quote.pk}/").json()["history"]
    assert [(each["action"], Decimal(each["figures"]["value"]), each["reason"]) for each in history] == [
        ("quote.withdrawn", 13, "Wrong day."),
        ("quote.corrected", 13, ""),
        ("quote.given", Decimal("12.5"), ""),
    ]
    assert all(each["by"] for each in history)
    assert verify().faults == []


def test_a_file_is_taken_whole_or_not_at_all_and_its_export_reads_back(world):
    browser, api = browser_of(world.operator), api_of(world.operator)

    def upload(text, **data):
        return browser.post("/quotes/upload/", {"file": ContentFile(text.encode(), "quotes.csv"), **data})

    good = "Data;Fechamento\n26/02/2026;1.234,50\n27/02/2026;1.240,00\n"
    for row, cause in [
        ("25/02/2026;abc", "Row 4"),
        ("27/02/2026;1,00", "two different rows"),
        ("21/02/2026;1,00", "falls on a weekend"),
    ]:
        assert (
            cause
            in browser.post(
                "/quotes/upload/",
                {"file": ContentFile((good + row).encode(), "quotes.csv"), "underlying": "made3"},
                HTTP_ACCEPT_LANGUAGE="en",
            ).text
        )
    assert not Quote.objects.exists()

    assert upload(good, underlying="made3")["Location"] == "/quotes/underlyings/MADE3/"
    assert "1.234,50" in browser.get("/quotes/underlyings/MADE3/", HTTP_ACCEPT_LANGUAGE="pt-br").text
    for extension in ("csv", "xlsx"):
        export = browser.get("/quotes/underlyings/MADE3/", {"export": extension}).getvalue()
        again = api.post("/api/v1/quotes/upload/", {"file": ContentFile(export, f"a.{extension}")}, "multipart")
        assert again.json() == {"added": 0, "corrected": 0, "warnings": [], "request": None}

    split = {"underlying": "MADE3", "date": "2026-04-01", "kind": "SPLIT", "old_shares": "1", "new_shares": "2"}
    sent = [split | {"old_shares": "3"}, split, split, split | {"new_shares": "4"}]
    assert [api.post("/api/v1/corporate-events/", each).status_code for each in sent] == [400, 201, 200, 409]


def test_a_fixing_values_its_contract_alone(world):
    terms = derivatives.to_json(NDF) | {"issuer_document": BANK, "holder_document": COMPANY}
    own, other = (world.submit(terms | {"identifier": name}, world.agent).asset for name in ("N-1", "N-2"))
    deposit = world.asset()
    give(world.operator, underlying="EUR", value="6.2")
    fixing = {"underlying": "EUR", "value": "6.5"}
    with refused("not_found"):
        give(world.rival, Fixing, own.pk, **fixing)
    with refused("not_a_derivative"):
        give(world.agent, Fixing, deposit.pk, **fixing)
    with refused("invalid", "underlying"):
        give(world.agent, Fixing, own.pk)

    browser = browser_of(world.agent)
    typed = browser.post(f"/quotes/fixings/new/?asset={own.pk}", fixing | {"date": "27/02/2026", "value": "6,5"})
    assert typed["Location"] == f"/assets/{own.pk}/"
    assert (worth(NDF, own.pk), worth(NDF, other.pk)) == ("50.00", "20.00")
    assert [Fixing.objects.visible_to(each).count() for each in (world.provider, world.rival)] == [1, 0]

    withdrawal = f"/quotes/fixings/{Fixing.objects.get().pk}/withdraw/"
    assert withdrawal in browser.get("/quotes/fixings/", {"asset": own.pk}).text
    assert "EUR" in browser.get(withdrawal).text
    browser.post(withdrawal, {"reason": "Wrong contract."})
    assert worth(NDF, own.pk) == "20.00"


def test_a_fixing_that_the_terms_would_override_is_refused(world):
    asset = register(world, cases.NDF, fixings=[{"underlying": "USD", "date": "2026-02-27", "value": "5"}]).asset
    with refused("invalid", "date"):
        give(world.agent, Fixing, asset.pk, underlying="USD")
    assert give(world.agent, Fixing, asset.pk, underlying="USD", date="2026-02-26").added == 1


def test_the_demos_quotes_are_labelled_and_give_way_to_real_ones(world, monkeypatch):
    monkeypatch.setattr("lastro.demo.quotes._DAYS_BACK", 170)
    load_quotes(world.operator, FRIDAY)
    load_quotes(world.operator, date(2026, 3, 2))
    assert queries.shared_market([SHARE])[SHARE].simulated
    assert give(world.operator, underlying=SHARE, date="2026-03-02", value="1")[1:3] == (1, 0)
    assert queries.shared_market([SHARE])[SHARE].rates[date(2026, 3, 2)] == 1
