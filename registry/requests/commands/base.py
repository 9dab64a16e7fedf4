from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

from django.utils import timezone

from phrases import Invalid, Phrase
from phrases.formats import Money
from pricing import Terms
from pricing.derivatives import Contract
from registry import inputs, words
from registry.assets.models import Asset
from registry.assets.registration import Registration, as_json
from registry.assets.rules import require_active
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Act
from registry.liens.cases import case_warnings
from registry.liens.models import Lien, Order
from registry.liens.rules import free_amount, in_force, require_in_force, was_enforced
from registry.participants.models import Function, Portfolio, User
from registry.requests import narrowing
from registry.updates.settlement import Settlement
from registry.words import Change
from tabular.cells import STRICT, Notation, fold
from tabular.fields import Field

Faults = Iterator[tuple[str, Phrase]]
CENTAVO = Decimal("0.01")


class Target(NamedTuple):
    """The live records that a command acts on."""

    asset: Asset
    lien: Lien | None = None
    order: Order | None = None

    @property
    def portfolio(self) -> Portfolio:
        return self.asset.portfolio


@dataclass(frozen=True)
class Basis:
    """The record as it stood when a request was made: the "before" that its approver sees. Stored as JSON."""

    portfolio: str
    terms: dict[str, Any]
    free: str
    lien: dict[str, Any]
    rank: int | None
    #: The kind and seal of each lien in force.
    liens: list[list[str]]
    #: Whether a creditor holds it, by enforcement.
    was_enforced: bool
    #: Its id. A request from before derivatives has none, and needs none.
    asset: str = ""
    #: The day, and the `Lien.claim_of` of each lien in force or asked for. Older requests have neither.
    day: str = ""
    claims: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, target: Target, asked_for: Iterable[Mapping[str, Any]] = ()) -> Self:
        """`asked_for` has the terms of the liens that are pending on the asset."""
        asset, lien, _ = target
        standing = in_force(asset)
        return cls(
            portfolio=str(asset.portfolio_id),
            terms=asset.registration.to_json(),
            free=str(as_json(free_amount(asset))),
            lien={name: as_json(value) for name, value in lien.terms.items()} if lien else {},
            rank=standing.index(lien) + 1 if lien in standing else None,
            liens=[[each.kind, each.seal] for each in standing],
            claims=[Lien.claim_of(terms) for terms in (*(each.terms for each in standing), *asked_for)],
            day=timezone.localdate().isoformat(),
            was_enforced=was_enforced(asset),
            asset=str(asset.pk),
        )

    def to_json(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def registration(self) -> Registration:
        return Registration.from_json(self.terms)

    @property
    def issue_value(self) -> Decimal:
        return self.registration.issue_value


class Command(ABC):
    """What a request asks. It describes itself from its basis, so it reads the same later."""

    FIELDS: ClassVar[Sequence[Field]]
    FUNCTION: ClassVar[Function]

    #: Whether it takes effect at once, whoever asks.
    is_order = False
    #: Whether only the agent's word authorizes it, and never its silence.
    needs_consent = False
    #: Whether it can still be asked once the asset has been paid or terminated.
    outlives_asset: ClassVar[bool] = False
    #: The gross amount of its settlement when it took effect.
    confirmed_gross: Decimal | None = None

    def __init__(self, basis: Basis, record: Mapping[str, object], notation: Notation = STRICT) -> None:
        self.basis, self.registration = basis, basis.registration
        self.values = self.read(record, notation)

    def read(self, record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
        """What was given, with the defaults filled in. Reading the result again gives the same."""
        return inputs.read_all(self.FIELDS, record, notation)

    @property
    def known_names(self) -> set[str]:
        return {each.name for each in self.FIELDS}

    def to_json(self) -> dict[str, Any]:
        whole_numbers = {name: int(self.values[name]) for name in ("rank", "quantity") if self.values.get(name)}
        return {name: as_json(value) for name, value in self.values.items()} | whole_numbers

    def without_defaults(self) -> dict[str, Any]:
        """Return `to_json()`, less the values that may have been filled in from the record."""
        defaults = {"amount": as_json(self.whole), "guarantor_document": self.basis.terms["holder_document"]}
        return {name: value for name, value in self.to_json().items() if (name, value) not in defaults.items()}

    @property
    def whole(self) -> Decimal:
        """What it acts on if it is given no amount."""
        terms = self.basis.registration.terms
        return terms.issue_value if isinstance(terms, Terms) else terms.notional

    def refuse_narrowing(self, record: Mapping[str, object], notation: Notation) -> None:
        """Refuse a size that this command does not read, when ignoring it would act on more than was meant."""
        sizes = narrowing.given(record, narrowing.SIZES)
        if not sizes or self.known_names.intersection(sizes):
            return
        terms = self.basis.registration.terms
        units = Decimal(terms.quantity) if isinstance(terms, Terms) else self.whole
        wholes = dict.fromkeys(narrowing.AMOUNTS, self.whole) | dict.fromkeys(narrowing.UNITS, units)
        smaller = (
            name for name in sizes if not narrowing.is_at_least(record[name], wholes.get(name, Decimal(100)), notation)
        )
        if "amount" in self.known_names:
            narrowing.refuse(smaller, Phrase("This request does not take this field. To act on a part, give “amount”."))
        else:
            narrowing.refuse(smaller, Phrase("This request acts on the whole asset, and cannot be limited to a part."))

    def _centavo_faults(self) -> Faults:
        """For a command that splits the issue value. Neither part can be worth less than a centavo."""
        rest = self.basis.issue_value - self.amount
        if rest > 0 and min(self.amount, rest) < CENTAVO:
            yield "amount", Phrase("This would leave a part of less than %(amount)s.", amount=Money(CENTAVO))

    def check(self, today: date) -> None:
        if errors := dict(self.faults(today)):
            raise Invalid(errors)

    def faults(self, today: date) -> Faults:
        """What is wrong with the input on the day that it is given."""
        return iter(())

    def warnings(self) -> Iterator[Phrase]:
        """What is allowed but looks like a mistake."""
        yield from case_warnings(self.case_number)

    def relies_on(self, basis: Basis) -> object:
        """What must not change between the request and its authorization."""
        return basis.terms

    def require_current(self, target: Any) -> None:
        """Raise unless the record still is what the request was made against."""
        require_live(target, type(self))
        present = Basis.of(target)
        if present.portfolio != self.basis.portfolio or self.relies_on(present) != self.relies_on(self.basis):
            raise outdated()

    @abstractmethod
    def apply(self, target: Any, act: Act) -> Asset | Lien | None:
        """Return the record that it creates, if any. Raise a `Problem` if the record does not allow it.

        The target is a `Target`, or a registration's `Destination`. It must write only through the journal.
        """

    def rehearse(self, target: Any, act: Act) -> None:
        """Apply it and keep nothing, so that a pending request's two checks can never differ. The target is spent."""
        with journal.batch(keep=False):
            self.apply(target, act)

    @property
    def contract(self) -> str:
        return self.values.get("contract") or self.basis.lien.get("contract") or ""

    @property
    def search_text(self) -> str:
        return f"{self.registration.search_text} {fold(self.contract)} {fold(self.case_number)}"

    @property
    def amount(self) -> Decimal:
        """How much of the issue value it is about."""
        amount: Decimal = self.values.get("amount", self.basis.issue_value)
        return amount

    @property
    def reason(self) -> str:
        """For the journal."""
        return str(self.values.get("reason", ""))

    @property
    def case_number(self) -> str:
        """Of the order that it cites, if any."""
        return str(self.values.get("case_number", ""))

    @property
    @abstractmethod
    def title(self) -> str: ...

    @property
    @abstractmethod
    def sentence(self) -> Phrase | str: ...

    @abstractmethod
    def changes(self, viewer: User) -> list[Change]: ...

    @property
    def facts(self) -> list[tuple[Phrase, str]]:
        return words.facts(self.FIELDS, self.to_json())

    @property
    def terms_after(self) -> Terms | Contract | None:
        """Of what the asset's record then holds. None if it leaves the portfolio."""
        return self.basis.registration.terms

    def _what_is_left(self) -> Terms | None:
        rest = self.basis.issue_value - self.amount
        return self.basis.registration.debt.portion(rest) if rest else None

    def settle(self, gross: Decimal | None = None) -> Settlement | None:
        """Return what it pays, if it pays anything: for this gross amount, or else by today's rates and quotes."""
        return None

    @property
    def settlement(self) -> Settlement | None:
        present = self.settle()
        if not present or self.confirmed_gross in (None, present.gross):
            return present
        confirmed = self.settle(self.confirmed_gross)
        return confirmed and confirmed.beside(present)


def require_live(target: Target, command_class: type[Command] = Command) -> None:
    if target.lien:
        require_in_force(target.lien)
    if not command_class.outlives_asset:
        require_active(target.asset)


def outdated() -> Conflict:
    message = Phrase("The record has changed since this was prepared. Check it, and make a new request.")
    return Conflict("terms_changed", message)
