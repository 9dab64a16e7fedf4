"""What is registered of an asset, and the forms that it is read from and kept in. No Django, as in `layout`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property, partial
from hashlib import md5
from typing import Any, Self

from phrases import Invalid, Phrase
from phrases.formats import plain
from pricing import Kind, Methodology, Terms, derivatives
from pricing.calendars import LAST_DAY
from pricing.derivatives import Contract, ContractKind
from pricing.layout import TERMS_FIELDS, read_further, read_terms, write_further
from registry import documents
from registry.assets import packing
from registry.assets.layout import FIELDS, KIND, NATURE_MISMATCH, Answer, Nature, RedemptionYield, kind_in, read_parties
from registry.assets.packing import PACKED, Notations, Record
from registry.errors import Conflict
from tabular.cells import STRICT, fold
from tabular.fields import Code, read_fields

_OF_TERMS = [each.name for each in TERMS_FIELDS]
_OF_THE_REST = [name for name in FIELDS if name not in _OF_TERMS]
_OF_A_CONTRACT = ("identifier", "holder_document", "holder_nature", "issuer_document")
_CODES = {
    name: {code.value: code for code in each.type.options}
    for name, each in FIELDS.items()
    if isinstance(each.type, Code)
}
_DATES = ("issue_date", "maturity_date", "early_redemption_from")
_DECIMALS = ("face_value", "percentage", "rate")
_AS_JSON: dict[str, Callable[[Any], object]] = {
    **dict.fromkeys(FIELDS, str),
    **dict.fromkeys(_DECIMALS, partial(plain, places=2)),
    "quantity": int,
}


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

    @cached_property
    def likeness(self) -> int:
        size = self.terms.issue_value if isinstance(self.terms, Terms) else self.terms.notional
        return likeness(self.identity, self.holder_document, self.terms.issue_date, self.terms.maturity_date, size)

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
        stored = {name: _AS_JSON[name](value) if value is not None else None for name, value in self.values().items()}
        stored |= write_further(self.terms)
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
        values: dict[str, Any] = {name: _CODES[name].get(row[name]) if name in _CODES else row[name] for name in FIELDS}
        rest = {name: values.pop(name) for name in _OF_THE_REST}
        if isinstance(values["kind"], ContractKind):
            return cls(**rest, terms=packing.contract_of(row))
        further = row.get(PACKED.name)
        return cls(**rest, terms=Terms.unchecked(values | read_further(further, STRICT) if further else values))

    @classmethod
    def read(cls, record: Record, notation: Notations, methodology: Methodology) -> Self:
        """Raises `Invalid`, with every fault that can be told at once."""
        kinds, kind_errors = read_fields([KIND], record, notation)
        kind = kinds.get("kind")
        values, errors = read_parties(record, notation, kind)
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


def likeness(identity: str, holder: str, issued: date, matures: date, size: Decimal) -> int:
    """Return a digest of what near-duplicates have in common. It is a stored format."""
    issuer, family, _ = identity.split("/", 2)
    text = f"{issuer} {family} {documents.root(holder)} {issued} {matures} {plain(size)}"
    return int.from_bytes(md5(text.encode(), usedforsecurity=False).digest()[:8], signed=True)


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
