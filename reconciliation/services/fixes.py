"""The requests that would make the registry agree with the books."""

import json
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID

from phrases import Phrase
from phrases.formats import plain
from pricing.derivatives import ContractKind
from pricing.rounding import trunc8
from reconciliation.models import Difference
from registry.assets.layout import ROW_FIELDS, Nature
from registry.assets.models import Asset
from registry.assets.packing import PACKED
from registry.liens.rules import free_amount
from registry.requests.commands import Type
from registry.requests.commands.updates import Reason

Kind = Difference.Kind

_LIENS_OFFERED = 3
#: A position's row has these for every asset.
_NOT_OF_A_CONTRACT = ("rate", "early_redemption")


class Fix(NamedTuple):
    """The body of a request, as far as the difference can fill it in."""

    label: Phrase
    type: Type
    subject_id: UUID
    data: dict[str, Any]


def fixes_for(difference: Difference) -> list[Fix]:
    """A repeated row, or a value, is for the books to mend."""
    portfolio_id, asset = difference.reconciliation.portfolio_id, difference.asset
    # Asking again for what is already on its way, or done since, would do it twice.
    if difference.has_live_cause:
        return []
    if difference.kind == Kind.ONLY_IN_BOOKS:
        # Registering would bring back an asset that has ended, or repeat one that came later.
        if Asset.objects.filter(portfolio=portfolio_id, identifier_key=difference.identifier.casefold()).exists():
            return []
        return [Fix(Phrase("Register the asset"), Type.REGISTER, portfolio_id, _terms(difference.theirs))]
    if asset is None or not asset.is_active or asset.portfolio_id != portfolio_id:
        return []
    return list(_of_lien(difference, asset) if difference.kind == Kind.LIEN else _updates(difference, asset))


def _terms(theirs: dict[str, Any], quantity: int = 1, *, is_contract: bool = False) -> dict[str, Any]:
    terms = {name: value for name, value in theirs.items() if name in ROW_FIELDS}
    terms |= json.loads(terms.pop(PACKED.name, "{}"), parse_float=str, parse_constant=str)
    if is_contract or theirs.get("kind") in tuple(ContractKind):
        named = {"notional" if name == "face_value" else name: value for name, value in terms.items()}
        return {name: value for name, value in named.items() if name not in _NOT_OF_A_CONTRACT}
    if "issue_value" in theirs and "face_value" not in theirs:
        whole, units = Decimal(theirs["issue_value"]), Decimal(theirs.get("quantity", quantity))
        if units > 0 and trunc8(whole / units) * units == whole:
            terms |= {"face_value": plain(whole / units), "quantity": plain(units)}
    if "holder_document" in theirs:
        terms["holder_nature"] = Nature.of(theirs["holder_document"]).value
    return terms


def _updates(difference: Difference, asset: Asset) -> Iterator[Fix]:
    theirs = difference.theirs

    def update(label: Phrase, reason: Reason, **data: Any) -> Fix:
        return Fix(label, Type.UPDATE, asset.pk, {"reason": reason.value, **data})

    redemption = Phrase("Report an early redemption")
    if difference.kind == Kind.ONLY_IN_REGISTRY:
        if asset.maturity_date <= difference.reconciliation.date:
            yield update(Phrase("Report a payment at maturity"), Reason.PAYMENT, date=str(asset.maturity_date))
        elif asset.is_contract:
            yield update(Phrase("Report an early termination"), Reason.EARLY_TERMINATION)
        elif asset.early_redemption_from:
            yield update(redemption, Reason.EARLY_REDEMPTION, amount=plain(asset.issue_value))
        yield update(Phrase("Cancel the registration"), Reason.CANCELLATION)
    elif difference.kind == Kind.HOLDER:
        yield update(Phrase("Change the holder"), Reason.HOLDER_CHANGE, **theirs)
    elif difference.kind == Kind.TERMS:
        yield update(
            Phrase("Correct the terms"),
            Reason.CORRECTION,
            **_terms(theirs, asset.quantity, is_contract=asset.is_contract),
        )
        units = Decimal(theirs.get("face_value", asset.face_value)) * Decimal(theirs.get("quantity", asset.quantity))
        redeemed = asset.issue_value - Decimal(theirs.get("issue_value", units))
        if asset.early_redemption_from and redeemed > 0 and set(theirs) <= {"face_value", "quantity", "issue_value"}:
            yield update(redemption, Reason.EARLY_REDEMPTION, amount=plain(redeemed))


def _of_lien(difference: Difference, asset: Asset) -> Iterator[Fix]:
    """Against the liens as they are now, since that is what a request would change."""
    theirs = difference.theirs
    encumbered = asset.issue_value - free_amount(asset)
    lacking = Decimal(theirs.get("encumbered", encumbered)) - encumbered
    our_creditors = {each.creditor_document for each in asset.liens.active()} - {""}
    their_creditors = set(theirs["creditors"].split()) if "creditors" in theirs else our_creditors
    if lacking > 0 or their_creditors - our_creditors:
        data = {
            "amount": plain(lacking) if lacking > 0 else None,
            "creditor_document": min(their_creditors - our_creditors, default=None),
        }
        yield Fix(Phrase("Record a lien"), Type.LIEN, asset.pk, {name: each for name, each in data.items() if each})
    if lacking < 0 or our_creditors - their_creditors:
        # The likeliest first: a creditor that the books no longer have, and then the very amount.
        liens = sorted(
            asset.liens.active(), key=lambda each: (each.creditor_document in their_creditors, each.amount != -lacking)
        )
        for lien in liens[:_LIENS_OFFERED]:
            amount = min(-lacking, lien.amount) if lacking < 0 else lien.amount
            yield Fix(Phrase("Release %(lien)s", lien=lien.title), Type.RELEASE, lien.pk, {"amount": plain(amount)})
