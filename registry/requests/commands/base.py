from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

from phrases import Invalid, Phrase
from pricing import Terms
from pricing.derivatives import Contract
from registry import inputs, words
from registry.assets.models import Asset
from registry.assets.registration import Registration, as_json
from registry.journal.services import Act
from registry.liens.models import Lien, Order
from registry.liens.rules import free_amount, was_enforced
from registry.participants.models import Function, User
from registry.updates.settlement import Settlement
from registry.words import Change
from tabular.cells import STRICT, Notation
from tabular.fields import Field

Faults = Iterator[tuple[str, Phrase]]


class Target(NamedTuple):
    """The live records that a command acts on."""

    asset: Asset
    lien: Lien | None = None
    order: Order | None = None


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

    @classmethod
    def of(cls, target: Target) -> Self:
        asset, lien, _ = target
        return cls(
            portfolio=str(asset.portfolio_id),
            terms=asset.registration.to_json(),
            free=str(as_json(free_amount(asset))),
            lien={name: as_json(value) for name, value in lien.terms.items()} if lien else {},
            rank=lien.rank if lien else None,
            liens=[list(each) for each in asset.liens.active().order_by("priority").values_list("kind", "seal")],
            was_enforced=was_enforced(asset),
            asset=str(asset.pk),
        )

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @cached_property
    def registration(self) -> Registration:
        return Registration.from_json(self.terms)

    @property
    def issue_value(self) -> Decimal:
        return self.registration.issue_value


class Command(ABC):
    """What a request asks of a registered asset. It describes itself from its basis, so it reads the same later."""

    FIELDS: ClassVar[Sequence[Field]]
    FUNCTION: ClassVar[Function]

    #: Whether it takes effect at once, whoever asks.
    is_order = False
    #: Whether only the agent's word authorizes it, and never its silence.
    needs_consent = False

    def __init__(self, basis: Basis, record: Mapping[str, object], notation: Notation = STRICT) -> None:
        self.basis = basis
        self.values = self.read(record, notation)

    def read(self, record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
        """What was given, with the defaults filled in. Reading the result again gives the same."""
        return inputs.read_all(self.FIELDS, record, notation)

    @property
    def known_names(self) -> set[str]:
        return {each.name for each in self.FIELDS}

    def to_json(self) -> dict[str, Any]:
        return {name: int(value) if name == "rank" else as_json(value) for name, value in self.values.items()}

    def check(self, today: date) -> None:
        if errors := dict(self.faults(today)):
            raise Invalid(errors)

    def faults(self, today: date) -> Faults:
        """What is wrong with the input on the day that it is given."""
        return iter(())

    def warnings(self) -> Iterator[Phrase]:
        """What is allowed but looks like a mistake. It reads only the values and the basis, and makes no query."""
        return iter(())

    def relies_on(self, basis: Basis) -> object:
        """What must not change between the request and its authorization."""
        return basis.terms

    @abstractmethod
    def apply(self, target: Target, act: Act) -> Lien | None:
        """Returns the lien that it constitutes, if any. Raises a `Problem` if the record does not allow it."""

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
    def sentence(self) -> Phrase: ...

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

    @property
    def settlement(self) -> Settlement | None:
        return None
