"""The early termination of a derivative contract."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.utils import timezone

from phrases import Phrase
from phrases.formats import number, plain
from pricing import derivatives
from pricing.derivatives import TERMINATION_FIELDS, Contract, ContractKind, Ndf, Termination
from registry import inputs
from registry.assets.models import Asset
from registry.journal.services import Act
from registry.participants.models import User
from registry.quotes.doubts import is_far
from registry.requests.commands.base import Faults, Target
from registry.requests.commands.updates import NOTE, Reason, Update, closing
from registry.updates import services as updates
from registry.updates.settlement import Settlement, contract_settlement
from registry.words import Change
from tabular.cells import Notation
from tabular.fields import Field


def termination_fields(kind: ContractKind) -> list[Field]:
    return [replace(each, required=False) if each.name == "date" else each for each in TERMINATION_FIELDS[kind]]


class EarlyTermination(Update):
    """Of all that remains, and today, by default."""

    REASON = Reason.EARLY_TERMINATION
    #: Those of every kind. Each kind takes, and requires, only its own.
    FIELDS = (
        *{each.name: replace(each, required=False) for own in TERMINATION_FIELDS.values() for each in own}.values(),
        NOTE,
    )

    def read(self, record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
        contract = self.basis.registration.contract
        values: dict[str, Any] = {"date": timezone.localdate()}
        values |= inputs.read_all(termination_fields(contract.kind), record, notation)
        # On that day: a swap's later amortisations have taken nothing yet.
        self.before = contract.remaining(values["date"])
        values.setdefault("amount", self.before)
        self.termination = Termination(**values)
        self.after = derivatives.with_termination(contract, self.termination)
        return values | inputs.read_all([NOTE], record)

    @property
    def known_names(self) -> set[str]:
        return {NOTE.name, *(each.name for each in TERMINATION_FIELDS[self.after.kind])}

    def faults(self, today: date) -> Faults:
        if self.termination.date > today:
            yield "date", Phrase("This date has not come yet.")

    @property
    def whole(self) -> Decimal:
        return self.before

    @property
    def amount(self) -> Decimal:
        return Decimal(0)

    @property
    def terms_after(self) -> Contract | None:
        return self.after if self.values["amount"] < self.before else None

    def apply(self, target: Target, act: Act) -> None:
        updates.terminate(target.asset, self.termination, act)

    def settle(self, gross: Decimal | None = None) -> Settlement:
        return contract_settlement(UUID(self.basis.asset), self.after, self.termination.date, gross)

    def warnings(self) -> Iterator[Phrase]:
        agreed, usual = self.termination.forward, self.after.forward if isinstance(self.after, Ndf) else None
        if agreed and usual and is_far(agreed, usual):
            yield Phrase(
                "The agreed rate, %(agreed)s, is far from the contract’s %(usual)s.", agreed=agreed, usual=usual
            )

    @property
    def sentence(self) -> Phrase:
        if self.terms_after is None:
            return Phrase("Terminates the whole contract on %(date)s.", date=self.termination.date)
        amount = Decimal(plain(self.values["amount"], 2))
        return Phrase("Terminates %(amount)s of the notional on %(date)s.", amount=amount, date=self.termination.date)

    def changes(self, viewer: User) -> list[Change]:
        if rest := self.before - self.values["amount"]:
            return [Change(Phrase("Notional that remains"), number(self.before, 2), number(rest, 2))]
        return [closing(Asset.Status.TERMINATED)]
