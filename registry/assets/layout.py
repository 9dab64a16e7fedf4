"""The registration layout (manual, §4.2.3): an asset's terms, its parties and its early redemption.

No Django here: `lastro value` reads the same files without a database.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any, Self

from phrases import Invalid, Phrase
from phrases.formats import plain
from pricing import Methodology, Terms
from pricing.layout import TERMS_FIELDS, read_terms
from registry import documents
from tabular.cells import STRICT, Notation, fold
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
_BY_NAME = {each.name: each for each in (*TERMS_FIELDS, *_OWN_FIELDS, _HOLDER)}
_MANUAL_ORDER = """
    kind identifier holder_document holder_nature issuer_document issue_date face_value maturity_date index percentage
    rate day_count early_redemption early_redemption_from early_redemption_yield payment quantity methodology
"""
FIELDS = {name: _BY_NAME[name] for name in _MANUAL_ORDER.split()}
_OF_TERMS, _OF_THE_REST = ([each.name for each in fields] for fields in (TERMS_FIELDS, (*_OWN_FIELDS, _HOLDER)))
_CODES = {
    name: {code.value: code for code in each.type.options}
    for name, each in FIELDS.items()
    if isinstance(each.type, Code)
}


@dataclass(frozen=True, kw_only=True)
class Registration:
    identifier: str
    holder_document: str
    holder_nature: Nature
    issuer_document: str
    early_redemption: Answer
    early_redemption_from: date | None = None
    early_redemption_yield: RedemptionYield | None = None
    terms: Terms

    @property
    def identity(self) -> str:
        """Two registrations are of the same asset when this is the same."""
        return f"{documents.root(self.issuer_document)}/{self.terms.kind.family}/{self.identifier.casefold()}"

    @property
    def search_text(self) -> str:
        return " ".join(map(fold, (self.identifier, self.holder_document, self.issuer_document)))

    def held_by(self, document: str) -> Self:
        return replace(self, holder_document=document, holder_nature=Nature.of(document))

    def values(self) -> dict[str, Any]:
        own = vars(self) | vars(self.terms)
        return {name: own[name] for name in FIELDS}

    def to_json(self) -> dict[str, Any]:
        return {name: as_json(value) for name, value in self.values().items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls.read(stored, STRICT, Methodology(stored["methodology"]))

    @classmethod
    def from_columns(cls, row: Mapping[str, Any]) -> Self:
        """Of an asset's row. It was checked when it was written, and a whole portfolio is too many to check again."""
        registration, terms = object.__new__(cls), object.__new__(Terms)
        for values, names in ((vars(terms), _OF_TERMS), (vars(registration), _OF_THE_REST)):
            for name in names:
                values[name] = _CODES[name].get(row[name]) if name in _CODES else row[name]
        vars(registration)["terms"] = terms
        return registration

    @classmethod
    def read(
        cls, record: Mapping[str, object], notation: Notation | Mapping[str, Notation], methodology: Methodology
    ) -> Self:
        """Raises `Invalid`, with every fault that can be told at once."""
        values, errors = read_fields(_OWN_FIELDS, record, notation)
        holder = _COMPANY_HOLDER if values.get("holder_nature") == Nature.COMPANY else _HOLDER
        holder_values, holder_errors = read_fields([holder], record, notation)
        values |= holder_values
        errors |= holder_errors
        try:
            values["terms"] = read_terms(record, notation, methodology)
        except Invalid as invalid:
            errors |= invalid.errors
        if errors := dict(_faults(values)) | errors:
            raise Invalid({name: errors[name] for name in FIELDS if name in errors})
        return cls(**values)


def as_json(value: object) -> object:
    match value:
        case Decimal():
            return plain(value, 2)
        case date() | StrEnum():
            return str(value)
        case _:
            return value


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
