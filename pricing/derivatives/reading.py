"""Contracts from JSON and back, and the changes that a contract's life brings to it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from phrases import Invalid, Phrase
from pricing.derivatives.codes import ContractKind
from pricing.derivatives.contracts import Contract, Fixing, Ndf, Observation, OnUnderlying, Option, Termination
from pricing.derivatives.description import Term, as_json, read
from pricing.derivatives.layout import FIXING_TERMS, KIND
from pricing.derivatives.swaps import Event, IndexChange, Leg, Swap
from tabular.cells import STRICT, Notation, quoted

C = TypeVar("C", bound=Contract)

_CLASSES: Mapping[ContractKind, type[Contract]] = {each.kind: each for each in (Ndf, Option, Swap)}
_ROWS = {
    "legs": Leg,
    "index_changes": IndexChange,
    "events": Event,
    "observations": Observation,
    "terminations": Termination,
    "fixings": Fixing,
}
_NAMES = {each.name for kind in _CLASSES.values() for each in kind.terms}

_NOT_IN_THE_BOOK = re.compile("barrier|barreira|rebate|knock|^reset", re.IGNORECASE)

#: What a form asks for when a contract is registered. Terminations and fixings come later.
FIELDS: Mapping[ContractKind, tuple[Term, ...]] = {
    kind: tuple(term for term in each.terms if term.name not in ("terminations", "fixings"))
    for kind, each in _CLASSES.items()
}
TERMINATION_FIELDS: Mapping[ContractKind, tuple[Term, ...]] = {
    kind: next(term.columns for term in each.terms if term.name == "terminations") for kind, each in _CLASSES.items()
}


def is_derivative(record: Mapping[str, object]) -> bool:
    return "kind" in read([KIND], record, STRICT)[0]


def read_contract(record: Mapping[str, object], notation: Notation = STRICT) -> Contract:
    """Raises `Invalid`. Keys that are no derivative's terms are ignored; those of another kind are refused."""
    kind = _CLASSES[_read([KIND], record, notation)["kind"]]
    values, errors = read(kind.terms, record, notation)
    for name in sorted(_NAMES - {each.name for each in kind.terms}):
        if record.get(name) not in (None, "", False, []):
            errors[name] = Phrase("This is not a term of this kind of contract.")
    # Ignoring one of these would value another contract than the one agreed.
    for name in filter(_NOT_IN_THE_BOOK.search, record):
        if record[name] not in (None, "", False, []):
            errors[quoted(name)] = Phrase("A contract with a barrier, a rebate or a reset cannot be valued here.")
    if errors:
        raise Invalid(errors)
    values |= {name: tuple(row(**each) for each in values[name]) for name, row in _ROWS.items() if name in values}
    contract = kind(**values)
    if isinstance(contract, OnUnderlying) and contract.fixing_lag is None:
        return replace(contract, fixing_lag=contract.lag)
    return contract


def unknown_keys(record: Mapping[str, object]) -> list[str]:
    """Those that `read_contract` ignores, for a caller to warn of the ones that are not its own either."""
    return [key for key in record if key != "kind" and key not in _NAMES]


def to_json(contract: Contract) -> dict[str, Any]:
    return {"kind": contract.kind.value} | as_json(contract.terms, contract)


def read_termination(kind: ContractKind, record: Mapping[str, object], notation: Notation = STRICT) -> Termination:
    return Termination(**_read(TERMINATION_FIELDS[kind], record, notation))


def read_fixing(record: Mapping[str, object], notation: Notation = STRICT) -> Fixing:
    return Fixing(**_read(FIXING_TERMS, record, notation))


def with_termination(contract: C, termination: Termination) -> C:
    """With one more, dated no earlier than the last. Raises `Invalid` by the termination's own field names."""
    return _with(contract, "terminations", (*contract.terminations, termination))


def with_fixing(contract: C, fixing: Fixing) -> C:
    """With one more, in place of any for the same underlying and date."""
    kept = (each for each in contract.fixings if (each.underlying, each.date) != (fixing.underlying, fixing.date))
    return _with(contract, "fixings", (*kept, fixing))


def _with(contract: C, table: str, rows: tuple[object, ...]) -> C:
    changes: dict[str, Any] = {table: rows}
    try:
        return replace(contract, **changes)
    except Invalid as invalid:
        raise Invalid({name.rpartition(".")[2]: fault for name, fault in invalid.errors.items()}) from None


def _read(terms: Sequence[Term], record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
    values, errors = read(terms, record, notation)
    if errors:
        raise Invalid(errors)
    return values
