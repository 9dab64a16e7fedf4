"""Requests that constitute a lien or change one (manual, §4.2)."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from phrases import Phrase
from phrases.formats import Money, money
from pricing import Terms
from pricing.rounding import trunc2
from registry import inputs, words
from registry.assets.registration import as_json
from registry.documents import punctuated, root
from registry.journal.services import Act
from registry.liens import layout
from registry.liens.layout import AUTHORITY, CASE_NUMBER, ORDERS, RANK, TERMS, Kind
from registry.liens.models import Lien
from registry.liens.services import changes as liens
from registry.participants.models import Function, User
from registry.requests.commands.base import CENTAVO, Basis, Command, Faults, Target
from registry.words import Change
from tabular.cells import Notation
from tabular.fields import REQUIRED

REASON = inputs.required("reason", Phrase("Reason"), inputs.Paragraph())
_AMOUNT = inputs.optional("amount", Phrase("Amount"), inputs.AMOUNT)
_CITATION = (CASE_NUMBER, AUTHORITY)


def _creditor(terms: Mapping[str, Any]) -> str:
    document = punctuated(terms["creditor_document"])
    return f"{name} ({document})" if (name := terms.get("creditor_name")) else document


def _term_faults(values: Mapping[str, Any], today: date) -> Faults:
    if (values.get("ends_on") or today) < today:
        yield "ends_on", Phrase("This date has passed.")


def _term_warnings(values: Mapping[str, Any], basis: Basis) -> Iterator[Phrase]:
    if root(values.get("creditor_document") or "") == root(basis.terms["holder_document"]):
        yield Phrase("The creditor is the asset’s own holder.")
    if (values.get("amount") or CENTAVO) < CENTAVO:
        yield Phrase("The amount is less than a centavo.")


class Constitution(Command):
    FIELDS = tuple(layout.FIELDS.values())
    FUNCTION = Function.LIEN

    def read(self, record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
        values = {"amount": self.basis.registration.debt.issue_value} | super().read(record, notation)
        self.is_order = values["kind"] in ORDERS
        if self.is_order:
            if values["amount"] > self.basis.issue_value:
                # It blocks all that there is, and the amount ordered stays on record.
                values.setdefault("obligation_amount", trunc2(values["amount"]) or None)
                values["amount"] = self.basis.issue_value
            return {name: value for name, value in values.items() if name != RANK.name}
        values.setdefault("guarantor_document", self.basis.terms["holder_document"])
        return {name: value for name, value in values.items() if name not in (CASE_NUMBER.name, AUTHORITY.name)}

    def faults(self, today: date) -> Faults:
        yield from ((name, REQUIRED) for name in layout.needed_by(self.values["kind"]) if name not in self.values)
        yield from _term_faults(self.values, today)

    @property
    def known_names(self) -> set[str]:
        return super().known_names - ({RANK.name} if self.is_order else {CASE_NUMBER.name, AUTHORITY.name})

    def warnings(self) -> Iterator[Phrase]:
        yield from super().warnings()
        yield from _term_warnings(self.values, self.basis)
        is_repeated = Lien.claim_of(self.values) in self.basis.claims
        if is_repeated and self.is_order:
            yield Phrase("This case already has an order on the asset. This one is added to it.")
        elif is_repeated:
            yield Phrase("The asset already has a lien, in force or requested, for this creditor and contract.")
        maturity = self.basis.registration.terms.maturity_date
        if not self.is_order and maturity.isoformat() <= self.basis.day:
            yield Phrase("The asset matured on %(date)s.", date=maturity)

    def apply(self, target: Target, act: Act) -> Lien:
        return liens.constitute(target.asset, self.values, act, target.order)

    @property
    def title(self) -> str:
        return str(self.values["kind"].label)

    @property
    def sentence(self) -> Phrase:
        shared: dict[str, Any] = {"kind": self.title, "amount": Money(self.amount)}
        if self.is_order:
            return Phrase("%(kind)s that blocks %(amount)s, in case %(case)s.", case=self.case_number, **shared)
        return Phrase(
            "%(kind)s of %(amount)s in favour of %(creditor)s, under contract %(contract)s.",
            creditor=_creditor(self.values),
            contract=self.values["contract"],
            **shared,
        )

    def changes(self, viewer: User) -> list[Change]:
        free = Decimal(self.basis.free)
        return [Change(Phrase("Free, when it was asked"), money(free), money(max(free - self.amount, Decimal(0))))]


class LienCommand(Command):
    """About a lien that stands."""

    FUNCTION = Function.LIEN

    def relies_on(self, basis: Basis) -> object:
        return basis.lien

    @property
    def covered(self) -> Decimal:
        return Decimal(self.basis.lien["amount"])

    @property
    def whole(self) -> Decimal:
        return self.covered

    @property
    def lien_name(self) -> str:
        terms = self.basis.lien
        kind = Kind(terms["kind"])
        return f"{kind.label} {terms['case_number'] if kind in ORDERS else terms['contract']}"


class Amendment(LienCommand):
    """A field that is left out stays as it is. One that is given empty is cleared."""

    AMENDABLE = (*TERMS, RANK)
    FIELDS = (*AMENDABLE, REASON, *_CITATION)

    def read(self, record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
        values = super().read(record, notation)
        if values.get(RANK.name, self.basis.rank) == self.basis.rank:
            values.pop(RANK.name, None)
        for name in (each.name for each in TERMS if each.name in record):
            if as_json(values.setdefault(name, None)) == self.basis.lien[name]:
                del values[name]
        for party in ("creditor", "guarantor"):
            document, name = f"{party}_document", f"{party}_name"
            # One person's name must not stand beside another's number, unless it is given again.
            if document in values and self.basis.lien[name]:
                values.setdefault(name, self.basis.lien[name] if name in record else None)
        self.amended = {each.name: values[each.name] for each in self.AMENDABLE if each.name in values}
        self.needs_consent = any(self._weakens(name, value) for name, value in self.amended.items())
        return values

    def _weakens(self, name: str, value: Any) -> bool:
        if name in ("amount", "obligation_amount"):
            # An obligation with no amount has no limit, so giving it one is a reduction too.
            return not value or not self.basis.lien[name] or value < Decimal(self.basis.lien[name])
        # Only a blank may be filled in by silence: other words could secure something else.
        return name in ("ends_on", "rank") or bool(self.basis.lien[name])

    def faults(self, today: date) -> Faults:
        needed = layout.needed_by(self.basis.lien["kind"])
        yield from ((name, REQUIRED) for name, value in self.amended.items() if name in needed and value is None)
        yield from _term_faults(self.amended, today)
        if self.amount > self.basis.issue_value:
            yield "amount", Phrase("This is more than the asset’s %(amount)s.", amount=Money(self.basis.issue_value))
        if not self.amended:
            yield "data", Phrase("Nothing would change.")

    def warnings(self) -> Iterator[Phrase]:
        yield from super().warnings()
        yield from _term_warnings(self.amended, self.basis)
        for party in ("creditor", "guarantor"):
            document, name = self.amended.get(f"{party}_document"), self.amended.get(f"{party}_name")
            is_another = document and root(document) != root(self.basis.lien[f"{party}_document"] or "")
            if is_another and name and name == self.basis.lien[f"{party}_name"]:
                yield Phrase("The CPF or CNPJ changes, but the name is still “%(name)s”.", name=name)

    def relies_on(self, basis: Basis) -> object:
        return basis.lien, basis.rank if RANK.name in self.amended else None

    def apply(self, target: Target, act: Act) -> None:
        assert target.lien
        liens.amend(target.lien, self.amended, act, target.order)

    @property
    def amount(self) -> Decimal:
        return self.amended.get("amount") or self.covered

    @property
    def title(self) -> str:
        return str(Phrase("Amendment of a lien"))

    @property
    def sentence(self) -> Phrase:
        return Phrase("Amends %(lien)s.", lien=self.lien_name)

    def changes(self, viewer: User) -> list[Change]:
        return words.changes(self.AMENDABLE, self.basis.lien | {RANK.name: self.basis.rank}, self.to_json())


class Reduction(LienCommand):
    """Takes an amount out of a lien: all of it, by default."""

    FIELDS = (_AMOUNT, REASON, *_CITATION)

    needs_consent = True

    def read(self, record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
        return {"amount": self.covered} | super().read(record, notation)

    def faults(self, today: date) -> Faults:
        if self.amount > self.covered:
            yield "amount", Phrase("This is more than the lien’s %(amount)s.", amount=Money(self.covered))

    def changes(self, viewer: User) -> list[Change]:
        return [Change(TERMS[0].label, money(self.covered), money(self.covered - self.amount))]


class Release(Reduction):
    def apply(self, target: Target, act: Act) -> None:
        assert target.lien
        liens.release(target.lien, self.amount, act, target.order)

    @property
    def title(self) -> str:
        return str(Phrase("Release of a lien"))

    @property
    def sentence(self) -> Phrase:
        if self.amount == self.covered:
            return Phrase("Releases all of %(lien)s.", lien=self.lien_name)
        return Phrase("Releases %(amount)s from %(lien)s.", amount=Money(self.amount), lien=self.lien_name)


class Enforcement(Reduction):
    def faults(self, today: date) -> Faults:
        yield from self._centavo_faults()
        yield from super().faults(today)

    def apply(self, target: Target, act: Act) -> None:
        assert target.lien
        liens.enforce(target.lien, self.amount, act, target.order)

    @property
    def terms_after(self) -> Terms:
        return self._what_is_left() or self.basis.registration.debt

    @property
    def title(self) -> str:
        return str(Phrase("Enforcement of a lien"))

    @property
    def sentence(self) -> Phrase:
        return Phrase(
            "Enforces %(lien)s: %(amount)s passes to %(creditor)s.",
            lien=self.lien_name,
            amount=Money(self.amount),
            creditor=_creditor(self.basis.lien),
        )

    def changes(self, viewer: User) -> list[Change]:
        holder, creditor = self.basis.terms["holder_document"], self.basis.lien["creditor_document"]
        label = Phrase("Holder of %(amount)s", amount=Money(self.amount))
        return [*super().changes(viewer), Change(label, punctuated(holder), punctuated(creditor))]
