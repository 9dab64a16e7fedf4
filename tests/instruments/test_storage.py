"""Terms of every shape come back the same from each form that they are kept in."""

from decimal import Decimal

import pytest

from phrases import Invalid
from pricing import Methodology
from registry.assets import words
from registry.assets.export import cell
from registry.assets.layout import ROW_FIELDS
from registry.assets.models import Asset
from registry.assets.registration import Registration
from tabular.cells import STRICT, typed
from tests.instruments.cases import CASES, CCB, NDF, PERPETUAL, STEPPED, SWAP
from tests.world import PERSON, terms


def read(record, notation=STRICT):
    return Registration.read(record, notation, Methodology.B3)


def as_row(registration):
    return {name: cell(registration, name) for name in ROW_FIELDS}


IN_A_FILE = dict.fromkeys(ROW_FIELDS, STRICT)


@pytest.mark.parametrize("case", [terms(), *CASES], ids=lambda case: case["identifier"])
def test_json_columns_and_an_exported_row_each_give_the_same_terms(case):
    registration = read(case)
    assert Registration.from_json(registration.to_json()) == registration
    assert read(registration.to_json()) == registration
    assert Asset(**Asset.columns_of(registration)).registration == registration
    assert read(as_row(registration), IN_A_FILE) == registration


def test_a_plain_deposit_is_stored_as_it_always_was():
    assert list(read(terms()).to_json()) == list(ROW_FIELDS)[:18]
    assert read(terms()).further_terms == {}


def test_a_contract_has_a_notional_and_no_issue_value():
    columns = Asset.columns_of(read(NDF))
    assert (columns["face_value"], columns["issue_value"], columns["holder_nature"]) == (Decimal(1000), 0, "PJ")


@pytest.mark.parametrize(
    ("case", "changes", "field", "words"),
    [
        (STEPPED, {"further_terms": "[1]"}, "further_terms", "is not a JSON object"),
        (STEPPED, {"further_terms": '{"stepz": []}'}, "further_terms", "“stepz” is not a term"),
        (PERPETUAL, {"further_terms": '{"every": "3M"}'}, "further_terms", "“every” is also given"),
        (SWAP, {"further_terms": '{"legs": [{"index": "X"}]}'}, "further_terms", "legs.0.index: “X” is not one of"),
        (SWAP, {"face_value": "0"}, "face_value", "above zero"),
        (NDF, {"early_redemption": "S"}, "early_redemption", "by a termination"),
        (STEPPED, {"issuer_document": PERSON}, "issuer_document", "not a valid CNPJ"),
        (STEPPED, {"kind": "LCX"}, "kind", "NCE, NDF, OPTION, SWAP"),
    ],
)
def test_a_fault_in_a_row_is_named_under_its_column(case, changes, field, words):
    with pytest.raises(Invalid) as caught:
        read(as_row(read(case)) | changes, IN_A_FILE)
    assert words in str(caught.value.errors[field])


def test_tables_and_parties_are_put_in_words():
    def particulars(case):
        return {str(label): str(text) for label, text in words.particulars(read(case))}

    assert (
        particulars(CCB)["Amortisation table"] == "2026-06-05 (Percentage: 33.125%); 2027-01-05 (Percentage: 66.875%)"
    )
    assert particulars(CCB)["Borrower’s CPF or CNPJ"] == "000.000.118-00"
    assert particulars(PERPETUAL)["Maturity"] == "Perpetual"
    assert "Counterparty’s CPF or CNPJ" in particulars(SWAP)
    assert words.remuneration(read(SWAP).terms) == "100% of DI × 14.125% a year"


def test_a_borrowers_bare_cpf_is_not_padded_into_a_cnpj():
    # With three more zeros, its check digits happen to be those of a CNPJ too.
    note = terms(kind="CCB", issuer_document=PERSON, face_value="1000")
    assert read(note, typed()).issuer_document == PERSON
