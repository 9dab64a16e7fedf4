"""Requests that update an asset, each for one reason of a list (manual, §4.3)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar
from uuid import UUID

from django.db.models import TextChoices
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Invalid, Phrase
from phrases.formats import Money, money
from pricing import Methodology, Terms
from pricing.derivatives import Contract, ContractKind
from registry import inputs, words
from registry.assets import layout
from registry.assets.layout import RedemptionYield
from registry.assets.models import Action, Asset
from registry.assets.registration import Registration
from registry.documents import A_CPF_OR_CNPJ, punctuated
from registry.journal.services import Act
from registry.liens.layout import Kind
from registry.participants.access import require_standing
from registry.participants.models import Function, Portfolio, User
from registry.requests.commands.base import Basis, Command, Faults, Target
from registry.updates import services as updates
from registry.updates.settlement import Settlement, contract_settlement, settlement
from registry.words import Change
from tabular.cells import STRICT, Notation
from tabular.dates import Day
from tabular.fields import Code
from tabular.numbers import Positive


class Reason(TextChoices):
    CORRECTION = "correction", _("Correction")
    HOLDER_CHANGE = "holder_change", _("Change of holder")
    EARLY_REDEMPTION = "early_redemption", _("Early redemption")
    PAYMENT = "payment", _("Payment at maturity")
    CANCELLATION = "cancellation", _("Cancellation")
    MOVE = "move", _("Move to another portfolio")
    EARLY_TERMINATION = "early_termination", _("Early termination")
    FIXING = "fixing", _("Fixing")
    FIXING_WITHDRAWAL = "fixing_withdrawal", _("Withdrawal of a fixing")


class Ground(TextChoices):
    """A CDB or RDB is not assigned (manual, §4.2.3). Besides enforcement, only these give it another holder."""

    SUCCESSION = "succession", _("Succession")
    COURT_ORDER = "court_order", _("Court order")
    CORRECTION = "correction", _("Correction")


REASON = inputs.required("reason", Phrase("Reason"), Code(Reason))
NOTE = inputs.optional("note", Phrase("Note"), inputs.Paragraph())
DATE = inputs.optional("date", Phrase("Date"), Day())
AGREED_YIELD = (
    replace(layout.FIELDS["percentage"], label=Phrase("Agreed percentage of the index")),
    replace(layout.FIELDS["rate"], label=Phrase("Agreed rate")),
    inputs.optional("gross_amount", Phrase("Agreed gross amount"), Positive(2, inputs.AMOUNT.limit, is_money=True)),
)


QUANTITY = inputs.optional("quantity", Phrase("Units redeemed"), Positive(0, 10**15))
#: An agreed amount that is over this many times the contracted one, or under its inverse, is probably mistyped.
_FAR = 2


def closing(status: Asset.Status) -> Change:
    return Change(Phrase("Status"), str(Asset.Status.ACTIVE.label), str(status.label))


class Update(Command):
    FUNCTION = Function.UPDATE
    REASON: ClassVar[Reason]

    def to_json(self) -> dict[str, Any]:
        return {"reason": self.REASON.value} | super().to_json()

    @property
    def reason(self) -> str:
        return str(self.values.get("note", ""))

    @property
    def title(self) -> str:
        return str(self.REASON.label)


class Rewriting(Update):
    """An update that could take from a creditor what enforcement gave it, which silence must not do."""

    def __init__(self, basis: Basis, record: Mapping[str, object], notation: Notation = STRICT) -> None:
        super().__init__(basis, record, notation)
        self.needs_consent = basis.was_enforced


class Correction(Rewriting):
    """Any of the terms. One that is left out stays as it is."""

    REASON = Reason.CORRECTION
    FIELDS = (*layout.FIELDS.values(), *layout.FURTHER.values(), NOTE)

    def read(self, record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
        before, was = self.basis.terms, self.basis.registration
        kind = layout.kind_in(record) or was.kind
        if isinstance(kind, ContractKind) != was.is_contract:
            raise Invalid({"kind": Phrase("A debt and a derivative share no terms. Cancel this, and register anew.")})
        self.layout = layout.fields_of(was.kind) | layout.fields_of(kind)
        given = {name: record[name] for name in self.layout if name in record}
        # Of a contract, the nature is not asked: it follows the document.
        kept = {name: value for name, value in before.items() if name != "holder_nature" or not was.is_contract}
        notations = notation if was.is_contract else dict.fromkeys(kept, STRICT) | dict.fromkeys(given, notation)
        self.after = Registration.read(kept | given, notations, Methodology(was.values()["methodology"]))
        after = dict.fromkeys(before) | self.after.to_json()
        self.corrected = {name: value for name, value in after.items() if value != before.get(name)}
        return self.corrected | inputs.read_all([NOTE], record)

    @property
    def known_names(self) -> set[str]:
        return {*self.layout, NOTE.name}

    @property
    def facts(self) -> list[tuple[Phrase, str]]:
        return words.facts([*self.layout.values(), NOTE], self.to_json())

    def faults(self, today: date) -> Faults:
        if not self.corrected:
            yield "data", Phrase("Nothing would change.")

    def apply(self, target: Target, act: Act) -> None:
        updates.correct(target.asset, self.after, act)

    @property
    def terms_after(self) -> Terms | Contract:
        return self.after.terms

    @property
    def sentence(self) -> Phrase:
        return Phrase("Corrects the terms.")

    def changes(self, viewer: User) -> list[Change]:
        return words.changes(self.layout.values(), self.basis.terms, self.corrected)


class HolderChange(Rewriting):
    REASON = Reason.HOLDER_CHANGE
    FIELDS = (
        inputs.required("holder_document", Phrase("New holder’s CPF or CNPJ"), A_CPF_OR_CNPJ),
        inputs.required("ground", Phrase("Ground"), Code(Ground)),
        NOTE,
    )

    def faults(self, today: date) -> Faults:
        if self.values["holder_document"] == self.basis.terms["holder_document"]:
            yield "holder_document", Phrase("This is already the holder.")
        if self.values["ground"] == Ground.COURT_ORDER and not self.reason:
            yield "note", Phrase("This takes an order. Give its case number.")

    def apply(self, target: Target, act: Act) -> None:
        after = self.basis.registration.held_by(self.values["holder_document"])
        updates.correct(target.asset, after, act, HOLDER_ACTIONS[self.values["ground"]])

    @property
    def sentence(self) -> Phrase:
        return Phrase("Changes the holder. Ground: %(ground)s.", ground=str(self.values["ground"].label))

    def changes(self, viewer: User) -> list[Change]:
        before, after = self.basis.terms["holder_document"], self.values["holder_document"]
        return [Change(Phrase("Holder"), punctuated(before), punctuated(after))]


HOLDER_ACTIONS = {
    Ground.SUCCESSION: Action.INHERITED,
    Ground.COURT_ORDER: Action.AWARDED,
    Ground.CORRECTION: Action.CORRECTED,
}


class Payout(Update):
    """Reports that the holder was paid: today, by default."""

    def read(self, record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
        return {"date": timezone.localdate()} | super().read(record, notation)

    @property
    def terms_after(self) -> Terms | None:
        return self._what_is_left()

    def faults(self, today: date) -> Faults:
        if self.values["date"] > today:
            yield "date", Phrase("This date has not come yet.")


class EarlyRedemption(Payout):
    REASON = Reason.EARLY_REDEMPTION
    FIELDS = (
        inputs.optional("amount", Phrase("Issue value redeemed"), inputs.AMOUNT),
        QUANTITY,
        DATE,
        *AGREED_YIELD,
        NOTE,
    )

    def read(self, record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
        debt, values = self.basis.registration.debt, super().read(record, notation)
        return {"amount": values.get("quantity", debt.quantity) * debt.face_value} | values

    def warnings(self) -> Iterator[Phrase]:
        if not any(each.name in self.values for each in AGREED_YIELD):
            return
        contracted = settlement(self.basis.registration.debt.portion(self.amount), self.values["date"])
        # While rates are missing, the issue value is the nearest thing to compare with.
        usual, agreed = contracted.gross or contracted.principal, self.settle().gross
        if agreed and not usual / _FAR <= agreed <= usual * _FAR:
            yield Phrase(
                "The agreed %(agreed)s is far from the %(usual)s that this part is worth by its terms.",
                agreed=Money(agreed),
                usual=Money(usual),
            )

    def faults(self, today: date) -> Faults:
        yield from super().faults(today)
        yield from self._centavo_faults()
        if units := self.values.get("quantity"):
            debt = self.basis.registration.debt
            if units > debt.quantity:
                yield "quantity", Phrase("This is more than the asset’s %(amount)s.", amount=debt.quantity)
                return
            if units * debt.face_value != self.amount:
                yield "quantity", Phrase("The units and the amount disagree. Give one of them.")
        agreed = [each.name for each in AGREED_YIELD if each.name in self.values]
        match self.basis.registration.early_redemption_yield:
            case RedemptionYield.GUARANTEED if agreed:
                yield agreed[0], Phrase("This asset is redeemed at its contracted yield. Leave this empty.")
            case RedemptionYield.AGREED if not agreed or ("gross_amount" in agreed and len(agreed) > 1):
                yield "gross_amount", Phrase("Give either the yield that was agreed, or the gross amount.")
        if self.amount > self.basis.issue_value:
            yield "amount", Phrase("This is more than the asset’s %(amount)s.", amount=Money(self.basis.issue_value))
            return
        try:
            self._terms()
        except Invalid as invalid:
            yield from invalid.errors.items()

    def _terms(self) -> Terms:
        agreed = {name: self.values[name] for name in ("percentage", "rate") if name in self.values}
        redeemed = self.basis.registration.debt.portion(self.amount)
        return redeemed.yielding(**agreed) if agreed else redeemed

    def apply(self, target: Target, act: Act) -> None:
        updates.redeem_early(target.asset, self.amount, self.values["date"], act)

    def settle(self, gross: Decimal | None = None) -> Settlement:
        return settlement(self._terms(), self.values["date"], gross or self.values.get("gross_amount"))

    @property
    def sentence(self) -> Phrase:
        if self.amount == self.basis.issue_value:
            return Phrase("Redeems the whole asset on %(date)s.", date=self.values["date"])
        return Phrase(
            "Redeems %(amount)s of the issue value on %(date)s.", amount=Money(self.amount), date=self.values["date"]
        )

    def changes(self, viewer: User) -> list[Change]:
        if rest := self.basis.issue_value - self.amount:
            return [Change(Phrase("Issue value"), money(self.basis.issue_value), money(rest))]
        return [closing(Asset.Status.REDEEMED)]


class Payment(Payout):
    REASON = Reason.PAYMENT
    FIELDS = (DATE, NOTE)

    @property
    def whole(self) -> Decimal:
        """After amortisations, the last payment is less than the issue value, and is still all that is owed."""
        return min(super().whole, abs(self.settle().gross or super().whole))

    def apply(self, target: Target, act: Act) -> None:
        updates.pay(target.asset, self.values["date"], act)

    def settle(self, gross: Decimal | None = None) -> Settlement:
        terms = self.basis.registration.terms
        if isinstance(terms, Contract):
            return contract_settlement(UUID(self.basis.asset), terms, terms.maturity_date, gross)
        return settlement(terms, terms.maturity_date, gross)

    @property
    def sentence(self) -> Phrase:
        return Phrase("Reports that the asset was paid on %(date)s.", date=self.values["date"])

    def changes(self, viewer: User) -> list[Change]:
        return [closing(Asset.Status.PAID)]


class Cancellation(Rewriting):
    REASON = Reason.CANCELLATION
    FIELDS = (NOTE,)

    terms_after = None

    def apply(self, target: Target, act: Act) -> None:
        updates.cancel(target.asset, act)

    @property
    def sentence(self) -> Phrase:
        return Phrase("Cancels the registration.")

    def changes(self, viewer: User) -> list[Change]:
        return [closing(Asset.Status.CANCELLED)]


class Move(Update):
    """The destination is named by its id, which its agent gives out: nobody is shown another's portfolios."""

    REASON = Reason.MOVE
    FIELDS = (inputs.required("portfolio", Phrase("Destination"), inputs.Id()), NOTE)

    @cached_property
    def destination(self) -> Portfolio:
        return Portfolio.objects.select_related("agent").get(pk=self.values["portfolio"])

    def faults(self, today: date) -> Faults:
        if self.values["portfolio"] == self.basis.portfolio:
            yield "portfolio", Phrase("The asset is already in this portfolio.")
        elif not Portfolio.objects.filter(pk=self.values["portfolio"]).exists():
            yield "portfolio", Phrase("No portfolio has this id. Ask the receiving agent for it.")

    def relies_on(self, basis: Basis) -> object:
        # The receiver takes on the liens too.
        return basis.terms, basis.liens

    def apply(self, target: Target, act: Act) -> None:
        require_standing(self.destination.agent)
        updates.move(target.asset, self.destination, act)

    @property
    def sentence(self) -> Phrase:
        if encumbered := self.basis.issue_value - Decimal(self.basis.free):
            kinds = ", ".join(dict.fromkeys(str(Kind(kind).label) for kind, _ in self.basis.liens))
            return Phrase(
                "Moves the asset, with its liens on %(amount)s (%(kinds)s).", amount=Money(encumbered), kinds=kinds
            )
        return Phrase("Moves the asset, which is free of liens.")

    def changes(self, viewer: User) -> list[Change]:
        def name(portfolio: Portfolio) -> str:
            is_visible = Portfolio.objects.visible_to(viewer).filter(pk=portfolio.pk).exists()
            return str(portfolio if is_visible else portfolio.agent)

        return [
            Change(Phrase("Portfolio"), name(Portfolio.objects.get(pk=self.basis.portfolio)), name(self.destination))
        ]


UPDATES: dict[Reason, type[Update]] = {
    each.REASON: each for each in (Correction, HolderChange, EarlyRedemption, Payment, Cancellation, Move)
}
