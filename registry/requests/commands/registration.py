"""The registration of an asset (manual, §4.2.1)."""

from decimal import Decimal
from typing import Any, NamedTuple, Self

from phrases import Phrase
from registry.assets import services as assets
from registry.assets import words
from registry.assets.layout import fields_of
from registry.assets.models import Asset
from registry.assets.packing import PACKED
from registry.assets.registration import Registration
from registry.assets.rules import Known
from registry.journal.services import Act
from registry.participants.models import Function, Portfolio, User
from registry.requests.commands.base import Command
from registry.words import Change


class Destination(NamedTuple):
    """What a registration acts on, since it has no asset yet."""

    portfolio: Portfolio
    known: Known


class Register(Command):
    """It has no basis: nothing stood in the record before it."""

    FUNCTION = Function.REGISTER

    def __init__(self, registration: Registration, terms: dict[str, Any] | None = None) -> None:
        """`terms` is the registration as JSON, if the caller has that at hand."""
        self.registration, self.terms, self.values = registration, terms or registration.to_json(), {}

    @classmethod
    def of(cls, terms: dict[str, Any]) -> Self:
        return cls(Registration.from_json(terms), terms)

    @property
    def known_names(self) -> set[str]:
        return {*fields_of(self.registration.kind), "early_redemption", PACKED.name}

    def to_json(self) -> dict[str, Any]:
        return self.terms

    def require_current(self, target: Destination) -> None:
        """It relies on nothing that `rehearse` does not check."""

    def rehearse(self, target: Destination, act: Act) -> None:
        if problem := target.known.objection(target.portfolio.agent, self.registration):
            raise problem

    def apply(self, target: Destination, act: Act) -> Asset:
        self.rehearse(target, act)
        return assets.create(target.portfolio, self.registration, act)

    @property
    def amount(self) -> Decimal:
        return self.registration.issue_value

    @property
    def search_text(self) -> str:
        return self.registration.search_text

    @property
    def title(self) -> str:
        return str(Phrase("Registration"))

    @property
    def sentence(self) -> str:
        return words.sentence_with_parties(self.registration)

    def changes(self, viewer: User) -> list[Change]:
        return []
