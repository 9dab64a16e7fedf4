"""Outright assignment without recourse (cessão definitiva; manual, §4.2.2)."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from phrases import Phrase
from phrases.formats import Money
from pricing import Terms
from registry import inputs
from registry.documents import A_CPF_OR_CNPJ, punctuated
from registry.errors import Conflict
from registry.journal.services import Act
from registry.participants.models import Function, User
from registry.requests.commands.base import Command, Faults, Target
from registry.requests.commands.updates import NOTE
from registry.updates import services as updates
from registry.words import Change
from tabular.cells import Notation
from tabular.fields import Text


class Assignment(Command):
    """Of the whole asset, by default. A part becomes a record of its own."""

    FUNCTION = Function.UPDATE
    FIELDS = (
        inputs.required("holder_document", Phrase("New holder’s CPF or CNPJ"), A_CPF_OR_CNPJ),
        inputs.optional("amount", Phrase("Issue value assigned"), inputs.AMOUNT),
        inputs.optional("contract", Phrase("Contract"), Text(100)),
        NOTE,
    )

    def read(self, record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
        terms = self.basis.registration.terms
        if not isinstance(terms, Terms):
            raise Conflict("assignment_not_allowed", Phrase("This cannot be done to a derivative contract."))
        if not terms.kind.is_transferable:
            # The manual bars it for these (§4.2.3).
            message = Phrase(
                "A CDB or RDB cannot be assigned outright, only pledged or assigned in trust. It changes holder by "
                "succession, a court order, enforcement or a correction."
            )
            raise Conflict("assignment_not_allowed", message)
        self.needs_consent = self.basis.was_enforced
        return {"amount": self.basis.issue_value} | super().read(record, notation)

    def faults(self, today: date) -> Faults:
        if self.values["holder_document"] == self.basis.terms["holder_document"]:
            yield "holder_document", Phrase("This is already the holder.")
        yield from self._centavo_faults()
        if self.amount > self.basis.issue_value:
            yield "amount", Phrase("This is more than the asset’s %(amount)s.", amount=Money(self.basis.issue_value))

    def apply(self, target: Target, act: Act) -> None:
        updates.assign(target.asset, self.amount, self.values["holder_document"], act)

    @property
    def reason(self) -> str:
        return " · ".join(self.values[name] for name in ("contract", "note") if name in self.values)

    @property
    def terms_after(self) -> Terms:
        return self._what_is_left() or self.basis.registration.debt

    @property
    def title(self) -> str:
        return str(Phrase("Outright assignment"))

    @property
    def sentence(self) -> Phrase:
        assignee = punctuated(self.values["holder_document"])
        return Phrase(
            "Assigns %(amount)s of the issue value to %(holder)s.", amount=Money(self.amount), holder=assignee
        )

    def changes(self, viewer: User) -> list[Change]:
        before, after = self.basis.terms["holder_document"], self.values["holder_document"]
        label = Phrase("Holder of %(amount)s", amount=Money(self.amount))
        return [Change(label, punctuated(before), punctuated(after))]
