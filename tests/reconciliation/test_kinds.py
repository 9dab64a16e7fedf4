import json
from datetime import date

from django.urls import reverse

import pricing
from pricing import derivatives
from reconciliation.services.fixes import fixes_for
from registry.market.queries import current_market
from tests.instruments.cases import CASES, CCB, LF, NDF, STEPPED, SWAP, register
from tests.reconciliation.conftest import file_of, found, position, reconcile, rows_of
from tests.world import browser_of


def test_every_kind_is_in_the_position_and_reconciles_with_it_and_with_its_own_terms(world, april):
    assets = {case["identifier"]: register(world, case).asset for case in CASES}
    april()
    built = position(world)
    rows = {row["identifier"]: row for row in rows_of(world, built)}
    for name, formulas in (("LF-1", pricing), ("CCB-1", pricing), ("STEP-1", pricing), ("SWAP-1", derivatives)):
        assert rows[name]["value"] == str(formulas.value(assets[name].terms, date(2026, 3, 31), current_market()).value)
    assert (rows["LF-1"]["every"], rows["LFSC-1"]["maturity_date"], rows["SWAP-1"]["index"]) == ("6M", "", "")
    assert (rows["NDF-1"]["value"], "USD" in rows["NDF-1"]["value_note"]) == ("", True)
    for key in ("csv", "assets", "xlsx"):
        assert found(reconcile(world, content=file_of(world, built, key))) == []
    assert found(reconcile(world, content=json.dumps(CASES).encode())) == []

    changed = {
        "LF-1": LF | {"every": "3M"},
        "STEP-1": STEPPED | {"steps": [{"start": "2026-06-05", "percentage": 116}]},
        "SWAP-1": SWAP | {"legs": SWAP["legs"][::-1]},
        "CCB-1": CCB | {"amortisation": "VNE VAR/VAR"},
        "NDF-1": NDF | {"identifier": "NDF-2"},
    }
    run = reconcile(world, content=json.dumps([changed.get(each["identifier"], each) for each in CASES]).encode())
    assert found(run) == [
        ("LF-1", "terms"),
        ("NDF-1", "only_in_registry"),
        ("NDF-2", "only_in_books"),
        ("STEP-1", "terms"),
        ("SWAP-1", "terms"),
    ]
    assert browser_of(world.agent).get(reverse("reconciliations:detail", args=[run.pk])).status_code == 200
    fixes = {each.identifier: fixes_for(each)[0].data for each in run.differences.all()}
    assert fixes["NDF-1"] == {"reason": "early_termination"}
    assert register(world, fixes["NDF-2"]).asset.terms == assets["NDF-1"].terms
