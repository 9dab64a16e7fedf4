"""The form that asks only what the chosen terms need."""

import pytest
from django.utils import translation

from pricing import Methodology
from registry.assets.models import Asset
from registry.assets.registration import Registration
from registry.kit.terms import TermsForm, as_answers
from tabular.cells import STRICT, typed
from tests.instruments.cases import CASES, CCB, LF, SWAP, register
from tests.world import browser_of, fresh

ENGLISH = {"headers": {"accept-language": "en"}}


def asked(**answers):
    return set(TermsForm(initial=answers).fields)


@pytest.mark.parametrize("language", ["en", "pt-br"])
def test_stored_terms_fill_the_form_and_read_back_the_same(language):
    with translation.override(language):
        for case in CASES:
            stored = Registration.read(case, STRICT, Methodology.B3)
            form = TermsForm(TermsForm(initial=as_answers(stored.to_json())).initial)
            assert form.is_valid()
            assert Registration.read(form.cleaned_data, typed(), Methodology.B3) == stored


def test_each_answer_brings_its_own_questions():
    assert asked(index="DI") - asked(index="PRE") == {"percentage", "step_model"}
    assert {"every", "first_payment"} <= asked(payment="PERIODIC") - asked()
    assert asked(early_redemption="S") - asked() == {"early_redemption_from", "early_redemption_yield"}
    assert asked(kind="OPTION", right="PUT") - asked(kind="OPTION", right="CALL") == {"floor"}
    swap = asked(kind="SWAP", **{"legs.0.index": "IPCA", "legs.1.index": "PRE"})
    assert ("legs.0.projection" in swap, "legs.1.projection" in swap, "face_value" in swap) == (True, False, False)


def test_an_answer_redraws_the_form_even_if_what_it_brings_is_not_shown_yet():
    fields = TermsForm(initial={"kind": "SWAP"}).fields
    redrawing = {name for name, field in fields.items() if "hx-post" in field.widget.attrs}
    assert redrawing == {"kind", "cash_flow", "start_date", "legs.0.index", "legs.1.index"}


def test_rows_are_added_and_removed_and_blank_ones_are_not_sent():
    rows = {"index": "DI", "steps.0.percentage": "", "steps.1.percentage": "120"}
    assert "steps.2.start" in asked(**rows, add_row="steps")
    assert TermsForm(initial=rows | {"remove_row": "steps.0"})["steps.0.percentage"].value() == "120"
    assert TermsForm(rows).record["steps"] == [{"start": "", "percentage": "120", "rate": ""}]


def test_cells_pasted_from_a_spreadsheet_fill_as_many_rows_as_they_need():
    pasted = {"pasted_at": "steps.0.start", "pasted": "05/06/2026\t105\r\n05/09/2026\t110\r\n"}
    steps = TermsForm(initial={"index": "DI", "steps.0.rate": "1"} | pasted).record["steps"]
    assert [list(row.values()) for row in steps] == [["05/06/2026", "105", "1"], ["05/09/2026", "110", ""]]


def test_a_swap_is_previewed_refused_at_its_cell_and_registered(world):
    browser = browser_of(world.agent, **ENGLISH)
    answers = as_answers(SWAP) | {"portfolio": world.portfolio.pk, "cash_flow": "CONSTANT", "every": "6"}
    preview = browser.post("/requests/new/preview/", answers).text
    assert ("2026-07-05" in preview, "paid on 2026-07-06" in preview) == (True, True)

    redrawn = browser.post("/requests/new/", answers, headers={"hx-request": "true"})
    assert (redrawn.context["form"].errors, Asset.objects.count()) == ({}, 0)
    wrong = browser.post("/requests/new/", answers | {"legs.1.rate": "x"})
    assert list(wrong.context["form"].errors) == ["legs.1.rate"]
    assert browser.post("/requests/new/", answers).status_code == 302
    assert Asset.objects.get().terms.every == 6


def test_a_correction_clears_what_the_form_no_longer_asks(world):
    asset, browser = register(world, LF).asset, browser_of(world.agent, **ENGLISH)
    path = f"/requests/correction/?asset={asset.pk}"
    answers = browser.get(path).context["form"].initial | {"payment": "FINAL", "note": "Slip."}
    assert "every 6 months" in browser.post(f"{path}&preview", answers).text
    assert browser.post(path, answers).status_code == 302
    assert (fresh(asset).payment, fresh(asset).further_terms) == ("FINAL", {})


def test_the_agent_is_filled_in_as_the_holder_of_a_credit_note(world):
    browser = browser_of(world.agent, **ENGLISH)
    opened = browser.get("/requests/new/").context["form"].initial
    form = browser.post("/requests/new/", opened | {"kind": CCB["kind"], "add_row": ""}).context["form"]
    assert (form["holder_document"].value(), form["issuer_document"].value()) == (opened["issuer_document"], "")


def test_tables_from_a_participants_books_fill_the_form_however_they_are_written():
    answers = as_answers({"kind": "CDB", "interest_dates": ["2026-07-06"], "steps": 5, "curves": [{"rate": "9"}]})
    assert (answers["interest_dates.0.date"], answers["curves.0.rate"]) == ("2026-07-06", "9.00")
    assert not [name for name in answers if name.startswith("steps")]
