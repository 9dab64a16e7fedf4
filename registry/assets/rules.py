"""What the record has against a registration whose terms are sound (manual, §4.2.3)."""

from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import UUIDField, Value
from django.db.models.functions import Cast
from django.utils import timezone

from phrases import Invalid, Phrase, Problem
from pricing import Kind
from pricing.derivatives import Contract
from registry.assets.models import Asset
from registry.assets.registration import Registration
from registry.documents import punctuated, root
from registry.errors import Conflict
from registry.participants.models import IssuerGrant, Participant, Portfolio, RestrictedHolder


class Lists(NamedTuple):
    """By the roots of their documents: whose assets an agent may register, and who may hold no deposit."""

    issuers: set[str]
    barred: set[str]

    @classmethod
    def of(cls, agent: Participant) -> "Lists":
        lists = cls({root(agent.document)}, set())
        with connection.cursor() as cursor:
            cursor.execute(*_listed())
            for document, granted_to in cursor.fetchall():
                lists.barred.add(root(document))
                if granted_to == agent.pk:
                    lists.issuers.add(root(document))
        return lists


@cache
def _listed() -> tuple[str, tuple[Any, ...]]:
    """Compiled once: that takes longer than the query, and every registration makes it."""
    nobody = Cast(Value(None), UUIDField())
    grants = IssuerGrant.objects.filter(is_active=True).order_by().values_list("document", "agent")
    others = Participant.objects.filter(kind=Participant.Kind.AGENT), RestrictedHolder.objects.filter(is_active=True)
    return grants.union(*(each.order_by().values_list("document", nobody) for each in others)).query.sql_with_params()


def objections(
    portfolio: Portfolio, registrations: Sequence[Registration], instead_of: Registration | None = None
) -> list[Problem | None]:
    """One answer for each registration. Of two for the same asset, the first stands.

    A correction is not judged on what it leaves as it was: a move or an enforcement may have put it there.
    """
    issuers, barred = Lists.of(portfolio.agent)
    taken = _active_identities(registrations)
    if instead_of:
        taken.discard(instead_of.identity)
        if bars_holders(instead_of):
            barred.discard(root(instead_of.holder_document))
    today = timezone.localdate()

    def objection(each: Registration) -> Problem | None:
        is_same = instead_of is not None and each.identity == instead_of.identity
        # First, so that nobody can take or probe another bank's identifiers.
        if not is_same and not may_register(each, issuers):
            if _is_credit(each):
                message = Phrase("%(agent)s may register only credit notes that it holds.", agent=portfolio.agent.name)
                return Invalid({"holder_document": message}, "issuer_not_allowed")
            message = Phrase(
                "%(agent)s may not register assets issued by %(issuer)s. Only the operator can list another issuer.",
                agent=portfolio.agent.name,
                issuer=punctuated(each.issuer_document),
            )
            return Invalid({"issuer_document": message}, "issuer_not_allowed")
        if bars_holders(each) and root(each.holder_document) in barred:
            message = Phrase("The holder of a CDB or RDB cannot be a financial institution, or be in liquidation.")
            return Invalid({"holder_document": message}, "holder_not_eligible")
        if each.terms.issue_date > today:
            return Invalid({"issue_date": Phrase("An asset cannot be registered before it is issued.")}, "not_issued")
        if problem := _of_its_kind(each, today) or _of_new_fixings(each, instead_of):
            return problem
        if each.identity in taken:
            return already_registered(each)
        taken.add(each.identity)
        return None

    return [objection(each) for each in registrations]


def _is_credit(registration: Registration) -> bool:
    return isinstance(registration.kind, Kind) and registration.kind.is_credit


def may_register(registration: Registration, issuers: set[str]) -> bool:
    """The bank is the issuer of most kinds, and the holder of a credit note."""
    is_lender = _is_credit(registration) and root(registration.holder_document) in issuers
    return is_lender or root(registration.issuer_document) in issuers


def bars_holders(registration: Registration) -> bool:
    return registration.family in (Kind.CDB, Kind.RDB)


def _has_one_party(registration: Registration) -> bool:
    is_between_two = registration.is_contract or _is_credit(registration)
    return is_between_two and root(registration.holder_document) == root(registration.issuer_document)


def require_different_parties(registration: Registration) -> None:
    if _has_one_party(registration):
        raise Conflict("same_parties", Phrase("A credit note cannot pass to its own borrower."))


def _of_its_kind(each: Registration, today: date) -> Problem | None:
    if _has_one_party(each):
        return Invalid({"holder_document": Phrase("The two parties cannot be the same person.")}, "same_parties")
    if isinstance(contract := each.terms, Contract):
        if contract.terminations and not contract.remaining(contract.terminations[-1].date):
            return Invalid({"terminations": Phrase("These leave nothing. Report the last one as a termination.")})
        for name, rows in (("terminations", contract.terminations), ("fixings", contract.fixings)):
            if any(row.date > today for row in rows):
                return Invalid({name: Phrase("This date has not come yet.")})
    return None


def _of_new_fixings(registration: Registration, instead_of: Registration | None) -> Problem | None:
    if not isinstance(contract := registration.terms, Contract):
        return None
    kept = instead_of.contract.fixings if instead_of else ()
    faults = [fault for each in contract.fixings if each not in kept for _, fault in contract.official_faults(each)]
    return Invalid({"fixings": faults[0]}) if faults else None


def already_registered(registration: Registration) -> Conflict:
    message = Phrase(
        "This issuer’s %(kind)s “%(identifier)s” already has an active registration.",
        kind=registration.family.value,
        identifier=registration.identifier,
    )
    return Conflict("already_registered", message, {"identifier": message})


def require_active(asset: Asset) -> None:
    if not asset.is_active:
        raise Conflict("asset_closed", Phrase("This asset has been redeemed, paid, terminated or cancelled."))


def _active_identities(registrations: Sequence[Registration]) -> set[str]:
    active = Asset.objects.active().filter(identity__any=[each.identity for each in registrations])
    return set(active.values_list("identity", flat=True))
