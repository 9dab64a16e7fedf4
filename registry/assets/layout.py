"""The registration layout (manual, §4.2.3): an asset's terms, its parties and its early redemption.

No Django here: `lastro value` reads the same files without a database.
"""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from typing import Any

from phrases import Phrase
from pricing import Kind
from pricing.derivatives import ContractKind, Ndf, Option, Swap
from pricing.layout import FURTHER_FIELDS, TERMS_FIELDS
from registry import documents
from registry.assets.packing import PACKED, Notations, Record
from tabular.cells import STRICT
from tabular.dates import Day
from tabular.fields import Code, Field, Text, read_fields

#: Of the terms kept in requests and assets. Raise it when a stored field changes its meaning.
FORMAT_VERSION = 1

NATURE_MISMATCH = Phrase("The nature does not match the document: PF has a CPF, and PJ a CNPJ.")


class Nature(StrEnum):
    PERSON = "PF"
    COMPANY = "PJ"

    @classmethod
    def of(cls, document: str) -> "Nature":
        return cls.PERSON if len(document) == documents.CPF_LENGTH else cls.COMPANY


class Answer(StrEnum):
    YES = "S"
    NO = "N"


class RedemptionYield(StrEnum):
    GUARANTEED = "Garantida"
    AGREED = "Acordada"


_NATURES = {"Pessoa Física": Nature.PERSON, "Pessoa Jurídica": Nature.COMPANY}
_ANSWERS = dict.fromkeys(("Sim", "Yes", "True", "Verdadeiro"), Answer.YES) | dict.fromkeys(
    ("Não", "No", "False", "Falso"), Answer.NO
)

IDENTIFIER = Field("identifier", "Identificador do Ativo", Phrase("Identifier"), Text(100), aliases=("Identificador",))
_NATURE = Field("holder_nature", "Natureza do Originador", Phrase("Holder’s nature"), Code(Nature, _NATURES))
_HOLDER = Field("holder_document", "Documento do Originador", Phrase("Holder’s CPF or CNPJ"), documents.A_CPF_OR_CNPJ)
# Stripped of its zeros, a CNPJ can pass for a CPF. The holder's nature says which to try first.
_COMPANY_HOLDER = replace(_HOLDER, type=documents.Document((documents.CNPJ_LENGTH, documents.CPF_LENGTH)))
_PERSON_HOLDER = replace(_HOLDER, type=documents.Document((documents.CPF_LENGTH, documents.CNPJ_LENGTH)))
_HOLDER_BY_NATURE: dict[object, Field] = {Nature.COMPANY: _COMPANY_HOLDER, Nature.PERSON: _PERSON_HOLDER}
_OWN_FIELDS = (
    IDENTIFIER,
    _NATURE,
    Field("issuer_document", "Documento do Pagador", Phrase("Issuer’s CNPJ"), documents.A_CNPJ),
    Field(
        "early_redemption", "Possibilidade de Resgate Antecipado", Phrase("Early redemption"), Code(Answer, _ANSWERS)
    ),
    Field(
        "early_redemption_from",
        "Início da Possibilidade de Resgate Antecipado",
        Phrase("Redeemable from"),
        Day(),
        required=False,
    ),
    Field(
        "early_redemption_yield",
        "Remuneração no Caso de Resgate Antecipado",
        Phrase("Yield if redeemed early"),
        Code(RedemptionYield),
        required=False,
    ),
)
_ISSUER = next(each for each in _OWN_FIELDS if each.name == "issuer_document")
_KIND = next(each for each in TERMS_FIELDS if each.name == "kind")
assert isinstance(_KIND.type, Code)
KINDS: Any = (*Kind, *ContractKind)
KIND = replace(_KIND, type=Code(KINDS, {**_KIND.type.aliases, "Opção": ContractKind.OPTION}))

#: A credit note is issued by the borrower, who may be a person.
BORROWER = replace(_ISSUER, label=Phrase("Borrower’s CPF or CNPJ"), type=documents.A_CPF_OR_CNPJ)
#: A contract's terms and values are those of the party that registers it.
PARTY = replace(_ISSUER, label=Phrase("Party’s CNPJ"))
COUNTERPARTY = replace(_HOLDER, label=Phrase("Counterparty’s CPF or CNPJ"))

_OF_CREDIT = [BORROWER if each is _ISSUER else each for each in _OWN_FIELDS]
_OF_CONTRACTS = [each if each in (IDENTIFIER, _ISSUER) else replace(each, required=False) for each in _OWN_FIELDS]
_REDEMPTION = [each for each in _OWN_FIELDS if each.name.startswith("early_redemption")]

_BY_NAME = {each.name: each for each in (*TERMS_FIELDS, *_OWN_FIELDS, _HOLDER, KIND)}
_MANUAL_ORDER = """
    kind identifier holder_document holder_nature issuer_document issue_date face_value maturity_date index percentage
    rate day_count early_redemption early_redemption_from early_redemption_yield payment quantity methodology
"""
#: Those that every asset has.
FIELDS = {name: _BY_NAME[name] for name in _MANUAL_ORDER.split()}
FURTHER = {each.name: each for each in FURTHER_FIELDS}
#: What a file can have.
ALL_FIELDS = FIELDS | FURTHER | {PACKED.name: PACKED}
#: What an export has.
ROW_FIELDS = FIELDS | {name: ALL_FIELDS[name] for name in ("every", "first_payment", "redemption_value", PACKED.name)}
#: Of an asset's row.
COLUMNS = (*FIELDS, PACKED.name)


def kind_in(record: Record) -> Kind | ContractKind | None:
    kind: Kind | ContractKind | None = read_fields([KIND], record, STRICT)[0].get("kind")
    return kind


def party_fields(kind: Kind | ContractKind | None) -> list[Field]:
    """What a registration says besides its terms, in the words of that kind."""
    if isinstance(kind, ContractKind):
        return [IDENTIFIER, PARTY, COUNTERPARTY]
    return [IDENTIFIER, BORROWER if kind and kind.is_credit else _ISSUER, _HOLDER, _NATURE, *_REDEMPTION]


def term_fields(kind: Kind | ContractKind | None) -> Sequence[Field]:
    if isinstance(kind, ContractKind):
        return (KIND, *next(each.terms for each in (Ndf, Option, Swap) if each.kind == kind))
    return [*(FIELDS[each.name] for each in TERMS_FIELDS), *FURTHER_FIELDS]


def fields_of(kind: Kind | ContractKind | None) -> dict[str, Field]:
    """Of a registration's JSON, in the order in which they are shown."""
    found = {each.name: each for each in (*party_fields(kind), *term_fields(kind))}
    if isinstance(kind, ContractKind):
        return {"kind": KIND} | found | {"holder_nature": _NATURE}
    return FIELDS | found


def read_parties(
    record: Record, notation: Notations, kind: Kind | ContractKind | None
) -> tuple[dict[str, Any], dict[str, Phrase]]:
    is_contract = isinstance(kind, ContractKind)
    fields = _OF_CONTRACTS if is_contract else _OF_CREDIT if isinstance(kind, Kind) and kind.is_credit else _OWN_FIELDS
    values, errors = read_fields(fields, record, notation)
    holder = _HOLDER_BY_NATURE.get(values.get("holder_nature"), _HOLDER)
    holder_values, holder_errors = read_fields([holder], record, notation)
    if is_contract and holder_values:
        values.setdefault("holder_nature", Nature.of(holder_values["holder_document"]))
    if is_contract and values.setdefault("early_redemption", Answer.NO) == Answer.YES:
        del values["early_redemption"]
        errors["early_redemption"] = Phrase("A contract ends early by a termination, not by a redemption.")
    return values | holder_values, errors | holder_errors
