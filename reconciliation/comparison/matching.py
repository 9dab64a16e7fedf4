"""Sets the books' lines against the registry's holdings. Pure: it reads and writes nothing."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID

from phrases import Invalid
from pricing import Terms
from pricing.derivatives import ContractKind
from pricing.layout import read_further
from reconciliation.comparison.books import TERMS, Line
from reconciliation.models import Difference
from registry.assets import packing
from registry.assets.export import cell
from registry.assets.layout import FIELDS, ROW_FIELDS
from registry.assets.packing import PACKED
from registry.assets.registration import Registration
from registry.journal.facts import as_fact
from registry.valuations.snapshot import Holding
from registry.valuations.tables import COLUMNS
from tabular.cells import STRICT

Kind = Difference.Kind

_NOTHING, _CENTAVO = Decimal(0), Decimal("0.01")
#: Books keep these in centavos, and the registry may have eight places.
_ROUNDED = ("issue_value", "encumbered")
_NO_FURTHER = dict.fromkeys(name for name in ROW_FIELDS if name not in FIELDS)
#: What tells apart assets that share an identifier.
_TELLING = ("identifier", "issuer_document", "kind", "part", "holder_document", "issue_value", "face_value")


class Finding(NamedTuple):
    kind: Difference.Kind
    holding: Holding | None
    line: Line | None
    ours: dict[str, Any]
    theirs: dict[str, Any]
    gap: Decimal = _NOTHING


@dataclass
class Balance:
    """`registry`, plus the differences' gaps, `tolerated` and `uncompared`, is `books`."""

    #: The field that is added up: `value`, or `issue_value` if the books give none. Empty if they give neither.
    measure: str
    registry_rows: int
    books_rows: int
    registry: Decimal = _NOTHING
    books: Decimal = _NOTHING
    tolerated: Decimal = _NOTHING
    #: Of assets whose amount one side leaves blank.
    uncompared: Decimal = _NOTHING
    uncompared_rows: int = 0
    matched_rows: int = 0

    def __add__(self, other: "Balance") -> "Balance":
        sums = {name: own + getattr(other, name) for name, own in vars(self).items() if name != "measure"}
        return Balance(self.measure, **sums)


@dataclass
class Comparison:
    fields: Collection[str]
    tolerance: Decimal
    findings: list[Finding] = field(default_factory=list)

    def run(self, holdings: list[Holding], lines: list[Line]) -> Balance:
        has_principal = "issue_value" in self.fields or "face_value" in self.fields
        measure = "value" if "value" in self.fields else "issue_value" if has_principal else ""
        self.balance = Balance(measure, len(holdings), len(lines))
        self.terms = [name for name in TERMS if name in self.fields]
        groups: dict[str, tuple[list[Holding], list[Line]]] = defaultdict(lambda: ([], []))
        for holding in holdings:
            groups[key_of(holding.registration.identifier)][0].append(holding)
        for line in lines:
            groups[key_of(line.values["identifier"])][1].append(line)
        for ours, theirs in groups.values():
            self._compare_group(ours, theirs)
        return self.balance

    def _compare_group(self, holdings: list[Holding], lines: list[Line]) -> None:
        # The assets that the books have already shown under this identifier.
        seen = set()
        for holding, line in _paired(holdings, lines):
            ours, theirs = _facts(holding) if holding else {}, line.values if line else {}
            own, other = ours.get(self.balance.measure), self._amount(theirs, ours)
            self.balance.registry += own or 0
            self.balance.books += other or 0
            gap = (other or _NOTHING) - (own or _NOTHING)
            which = theirs.get("issuer_document"), theirs.get("kind"), theirs.get("part")
            if holding and line:
                self._compare_pair(holding, line, ours, gap, is_blank=own is None or other is None)
            elif holding:
                whole = {name: value for name, value in ours.items() if name in COLUMNS}
                self.findings.append(Finding(Kind.ONLY_IN_REGISTRY, holding, None, whole, {}, gap))
            else:
                kind = Kind.REPEATED if which in seen else Kind.ONLY_IN_BOOKS
                self.findings.append(Finding(kind, None, line, {}, theirs, gap))
            if line:
                seen.add(which)

    def _amount(self, theirs: dict[str, Any], ours: dict[str, Any]) -> Decimal | None:
        amount: Decimal | None = theirs.get(self.balance.measure)
        if amount is None and self.balance.measure == "issue_value" and "face_value" in theirs:
            # A contract's face value is its notional, which is no issue value.
            if isinstance(ours.get("kind", theirs.get("kind")), ContractKind):
                return _NOTHING
            amount = theirs["face_value"] * theirs.get("quantity", ours.get("quantity", 1))
        return amount

    def _compare_pair(
        self, holding: Holding, line: Line, ours: dict[str, Any], gap: Decimal, *, is_blank: bool
    ) -> None:
        theirs, balance = line.values, self.balance
        balance.matched_rows += 1
        unequal = {name for name, value in theirs.items() if ours.get(name, value) != value}
        if not (unequal or gap or is_blank):
            return
        if PACKED.name in unequal and _same_further_terms(holding.registration, theirs[PACKED.name]):
            unequal.remove(PACKED.name)

        def find(kind: Difference.Kind, names: Collection[str], gap: Decimal = _NOTHING) -> bool:
            if not unequal:
                return False
            differing = [name for name in names if name in unequal and _differ(name, ours[name], theirs[name])]
            if differing:
                own, other = ({name: side[name] for name in differing} for side in (ours, theirs))
                self.findings.append(Finding(kind, holding, line, own, other, gap))
            return bool(differing)

        # Other terms give another value, which is not a second difference.
        if not find(Kind.TERMS, self.terms, gap):
            if is_blank:
                balance.uncompared += gap
                balance.uncompared_rows += bool(balance.measure)
            elif not (abs(gap) > self.tolerance and find(Kind.VALUE, ["value"], gap)):
                balance.tolerated += gap
        find(Kind.HOLDER, ["holder_document"])
        find(Kind.LIEN, ["encumbered", "creditors"])


def key_of(identifier: str) -> str:
    """A spreadsheet drops the zeros before a number."""
    return identifier.lstrip("0") if identifier.isdigit() else identifier.casefold()


def agrees(registration: Registration, theirs: Mapping[str, Any]) -> bool:
    """Return whether a registration has the terms and the holder that the books give, as a difference stores them."""
    ours = _facts(Holding(UUID(int=0), 1, registration, [], registration.issue_value, is_plain=False))

    def differs(name: str) -> bool:
        if name == PACKED.name:
            return not _same_further_terms(registration, theirs[name])
        if isinstance(ours[name], Decimal | int):
            return _differ(name, ours[name], Decimal(theirs[name]))
        return _differ(name, as_fact(ours[name]), theirs[name])

    return not any(differs(name) for name in (*TERMS, "holder_document") if name in theirs)


def _facts(holding: Holding) -> dict[str, Any]:
    registration = holding.registration
    if holding.is_plain:
        terms = vars(registration) | vars(registration.terms)
    else:
        terms = registration.values() | {name: cell(registration, name) for name in _NO_FURTHER}
    return {
        **_NO_FURTHER,
        **terms,
        "part": holding.part,
        "issue_value": holding.issue_value,
        "encumbered": holding.encumbered,
        "creditors": " ".join(sorted(holding.creditors)) if holding.liens else "",
        "value": holding.value,
    }


def _same_further_terms(registration: Registration, packed: str) -> bool:
    """The books may spell them otherwise, and give or leave out what goes without saying."""
    terms = registration.terms
    try:
        theirs = packing.packed_in({PACKED.name: packed})
        if not isinstance(terms, Terms):
            return packing.contract_of(registration.values() | {PACKED.name: theirs}) == terms
        read = read_further(theirs, STRICT)
    except Invalid:
        return False
    ours = terms.further.keys() - _NO_FURTHER.keys()
    return ours <= read.keys() and all(getattr(terms, name) == value for name, value in read.items())


def _differ(name: str, ours: Any, theirs: Any) -> bool:
    if ours == theirs:
        return False
    if name in _ROUNDED:
        return bool(abs(ours - theirs) >= _CENTAVO)
    return bool(ours.lstrip("0") != theirs.lstrip("0")) if name.endswith("_document") else True


def _paired(holdings: list[Holding], lines: list[Line]) -> Iterator[tuple[Holding | None, Line | None]]:
    """The most alike first, and then whatever is left on either side."""
    if len(holdings) == len(lines) == 1:
        yield holdings[0], lines[0]
        return
    facts = [_facts(each) for each in holdings]

    def unlikeness(pair: tuple[int, int]) -> list[bool]:
        ours, theirs = facts[pair[0]], lines[pair[1]].values
        return [name in theirs and _differ(name, ours[name], theirs[name]) for name in (*_TELLING, "value")]

    ours, theirs = dict(enumerate(holdings)), dict(enumerate(lines))
    for first, second in sorted(((a, b) for a in ours for b in theirs), key=unlikeness):
        if first in ours and second in theirs:
            yield ours.pop(first), theirs.pop(second)
    yield from ((each, None) for each in ours.values())
    yield from ((None, each) for each in theirs.values())
