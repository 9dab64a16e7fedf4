"""The registration layout (manual, §4.2.3): an asset's terms, its parties and its early redemption.

No Django here: `lastro value` reads the same files without a database.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import Any, Self

from phrases import Invalid, Phrase
from phrases.formats import plain
from pricing import Kind, Methodology, Terms, derivatives
from pricing.calendars import LAST_DAY
from pricing.derivatives import Contract, ContractKind, Ndf, Option, Swap
from pricing.layout import FURTHER_FIELDS, TERMS_FIELDS, read_further, read_terms, write_further
from registry import documents
from registry.assets import packing
from registry.assets.packing import PACKED, Notations, Record
from registry.errors import Conflict
from tabular.cells import STRICT, fold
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

_OF_TERMS, _OF_THE_REST = ([each.name for each in fields] for fields in (TERMS_FIELDS, (*_OWN_FIELDS, _HOLDER)))
_OF_A_CONTRACT = ("identifier", "holder_document", "holder_nature", "issuer_document")
_CODES = {
    name: {code.value: code for code in each.type.options}
    for name, each in FIELDS.items()
    if isinstance(each.type, Code)
}
_DATES = ("issue_date", "maturity_date", "early_redemption_from")
_DECIMALS = ("face_value", "percentage", "rate")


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
    return [*(FIELDS[name] for name in _OF_TERMS), *FURTHER_FIELDS]


def fields_of(kind: Kind | ContractKind | None) -> dict[str, Field]:
    """Of a registration's JSON, in the order in which they are shown."""
    found = {each.name: each for each in (*party_fields(kind), *term_fields(kind))}
    if isinstance(kind, ContractKind):
        return {"kind": KIND} | found | {"holder_nature": _NATURE}
    return FIELDS | found


@dataclass(frozen=True, kw_only=True)
class Registration:
    identifier: str
    holder_document: str
    holder_nature: Nature
    issuer_document: str
    early_redemption: Answer = Answer.NO
    early_redemption_from: date | None = None
    early_redemption_yield: RedemptionYield | None = None
    terms: Terms | Contract

    @property
    def kind(self) -> Kind | ContractKind:
        return self.terms.kind

    @property
    def family(self) -> Kind | ContractKind:
        return self.terms.kind.family if isinstance(self.terms, Terms) else self.terms.kind

    @property
    def is_contract(self) -> bool:
        return isinstance(self.terms, Contract)

    @property
    def debt(self) -> Terms:
        """The terms, for what cannot be done to a derivative."""
        if isinstance(self.terms, Contract):
            raise Conflict("not_for_derivatives", Phrase("This cannot be done to a derivative contract."))
        return self.terms

    @property
    def contract(self) -> Contract:
        if isinstance(self.terms, Terms):
            raise Conflict("only_for_derivatives", Phrase("This can be done only to a derivative contract."))
        return self.terms

    @property
    def issue_value(self) -> Decimal:
        """A contract has none: its notional is not owed, and may not be in reais."""
        return self.terms.issue_value if isinstance(self.terms, Terms) else Decimal(0)

    @property
    def is_perpetual(self) -> bool:
        return isinstance(self.terms, Terms) and self.terms.is_perpetual

    @cached_property
    def identity(self) -> str:
        """Two registrations are of the same asset when this is the same."""
        return f"{documents.root(self.issuer_document)}/{self.family}/{self.identifier.casefold()}"

    @cached_property
    def search_text(self) -> str:
        return f"{fold(self.identifier)} {self.holder_document.lower()} {self.issuer_document.lower()}"

    def held_by(self, document: str) -> Self:
        return replace(self, holder_document=document, holder_nature=Nature.of(document))

    def values(self) -> dict[str, Any]:
        """Of `FIELDS`."""
        own = vars(self) | (vars(self.terms) if isinstance(self.terms, Terms) else packing.columns_of(self.terms))
        return {name: own[name] for name in FIELDS}

    @property
    def further_terms(self) -> dict[str, Any]:
        """The rest, as JSON."""
        return write_further(self.terms) if isinstance(self.terms, Terms) else packing.pack_contract(self.terms)

    def to_json(self) -> dict[str, Any]:
        if isinstance(self.terms, Contract):
            return {name: as_json(getattr(self, name)) for name in _OF_A_CONTRACT} | derivatives.to_json(self.terms)
        stored = {name: as_json(value) for name, value in self.values().items()} | write_further(self.terms)
        return stored | {"maturity_date": None} if self.terms.is_perpetual else stored

    @classmethod
    def from_json(cls, stored: Record) -> Self:
        """Of what `to_json` wrote. Like `from_columns`, it checks nothing again."""
        if isinstance(_CODES["kind"][stored["kind"]], ContractKind):
            own = {name: stored[name] for name in _OF_A_CONTRACT if name != "holder_nature"}
            return cls(**own, holder_nature=Nature(stored["holder_nature"]), terms=derivatives.read_contract(stored))
        row = {**stored, PACKED.name: stored if len(stored) > len(FIELDS) else None}
        row |= {name: stored[name] and date.fromisoformat(stored[name]) for name in _DATES}
        row |= {name: Decimal(stored[name]) for name in _DECIMALS}
        return cls.from_columns(row | {"maturity_date": row["maturity_date"] or LAST_DAY})

    @classmethod
    def from_columns(cls, row: Record) -> Self:
        """Of an asset's row. It was checked when it was written, and must open even if a rule has tightened since."""
        registration, terms = object.__new__(cls), object.__new__(Terms)
        for values, names in ((vars(terms), _OF_TERMS), (vars(registration), _OF_THE_REST)):
            for name in names:
                values[name] = _CODES[name].get(row[name]) if name in _CODES else row[name]
        vars(registration)["terms"] = terms
        if isinstance(vars(terms)["kind"], ContractKind):
            vars(registration)["terms"] = packing.contract_of(row)
        elif further := row.get(PACKED.name):
            vars(terms).update(read_further(further, STRICT))
        return registration

    @classmethod
    def read(cls, record: Record, notation: Notations, methodology: Methodology) -> Self:
        """Raises `Invalid`, with every fault that can be told at once."""
        kinds, kind_errors = read_fields([KIND], record, notation)
        kind = kinds.get("kind")
        values, errors = _read_parties(record, notation, kind)
        try:
            values["terms"] = read_any_terms(record, notation, methodology, kind)
        except Invalid as invalid:
            errors |= invalid.errors
        if errors := dict(_faults(values)) | errors | kind_errors:
            raise Invalid({name: errors[name] for name in FIELDS if name in errors} | errors)
        return cls(**values)


def read_any_terms(
    record: Record, notation: Notations, methodology: Methodology, kind: Kind | ContractKind | None = None
) -> Terms | Contract:
    if isinstance(kind or kind_in(record), ContractKind):
        return packing.read_contract(record, notation)
    return read_terms(*packing.unpack(record, notation), methodology)


def _read_parties(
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


def as_json(value: object) -> object:
    if isinstance(value, (str, date)):
        return str(value)
    return plain(value, 2) if isinstance(value, Decimal) else value


def _faults(values: dict[str, Any]) -> Iterator[tuple[str, Phrase]]:
    holder, nature = values.get("holder_document"), values.get("holder_nature")
    if holder and nature and Nature.of(holder) != nature:
        yield "holder_nature", NATURE_MISMATCH
    for name in ("early_redemption_from", "early_redemption_yield"):
        if values.get("early_redemption") == Answer.YES and name not in values:
            yield name, Phrase("This is required when early redemption is possible.")
        if values.get("early_redemption") == Answer.NO and name in values:
            yield name, Phrase("Leave this empty when early redemption is not possible.")
    start, terms = values.get("early_redemption_from"), values.get("terms")
    if start and terms and not terms.issue_date <= start <= terms.maturity_date:
        yield (
            "early_redemption_from",
            Phrase("The date must be from %(first)s to %(last)s.", first=terms.issue_date, last=terms.maturity_date),
        )
