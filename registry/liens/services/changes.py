"""Constitutes, amends, releases and enforces liens. The caller has locked the asset, and checked who is asking."""

from decimal import Decimal
from typing import Any

from phrases import Invalid, Phrase
from registry.assets import services as assets
from registry.assets.models import Asset
from registry.assets.rules import require_different_parties
from registry.errors import Conflict
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.services import Act
from registry.liens import rules
from registry.liens.models import Action, Lien, Order, Petition
from registry.participants.models import Participant


def constitute(asset: Asset, terms: dict[str, Any], act: Act, order: Order | None) -> Lien:
    """It takes the last place. A `rank` in the terms is the lowest that the creditor has agreed to."""
    number, columns = len(rules.liens_of(asset)) + 1, Lien.columns_of(terms)
    lien = bulk.new(Lien, id=journal.new_id(), number=number, priority=number, constituted_at=act.at, **columns)
    lien.asset = asset
    if not lien.is_order:
        rules.require_free(asset, lien.amount)
        if (rank := len(rules.in_force(asset)) + 1) > (terms.get("rank") or rank):
            message = Phrase("Other liens come first: this one would have rank %(rank)s.", rank=rank)
            raise Conflict("rank_taken", message, {"rank": message})
    for name, value in _citing(lien, order).items():
        setattr(lien, name, value)
    return journal.create(lien, act.event(Action.CONSTITUTED))


def amend(lien: Lien, changes: dict[str, Any], act: Act, order: Order | None) -> None:
    values = Lien.columns_of(lien.terms | changes)
    if values["amount"] > lien.amount and not lien.is_order:
        rules.require_free(lien.asset, values["amount"] - lien.amount)
    elif values["amount"] > lien.amount and rules.in_force(lien.asset)[-1] != lien:
        message = Phrase("An increase ranks by its own time, behind later liens. Record it as a new order.")
        raise Conflict("order_keeps_its_rank", message, {"amount": message})
    displaced = _reordered(lien, int(changes["rank"])) if "rank" in changes else {}
    journal.change(lien, act.event(Action.AMENDED), **values, **displaced.pop(lien, {}), **_citing(lien, order))
    # Without the reason, which is the other creditor's business.
    journal.change_all(displaced, Act(act.by, act.at).event(Action.DISPLACED))


def release(lien: Lien, amount: Decimal, act: Act, order: Order | None) -> None:
    if amount < lien.amount:
        _reduce(lien, amount, Action.RELEASED_IN_PART, act, order)
    else:
        _end(lien, Lien.Status.RELEASED, Action.RELEASED, act, order)


def enforce(lien: Lien, amount: Decimal, act: Act, order: Order | None) -> None:
    """The creditor may be a bank: the bar on financial holders does not reach enforcement."""
    rules.require_enforceable(lien, amount)
    require_different_parties(lien.asset.registration.held_by(lien.creditor_document))
    if amount < lien.amount:
        _reduce(lien, amount, Action.ENFORCED_IN_PART, act, order)
    else:
        _end(lien, Lien.Status.ENFORCED, Action.ENFORCED, act, order)
    assets.hand_over(lien.asset, amount, lien.creditor_document, act)


def _reduce(lien: Lien, amount: Decimal, action: Action, act: Act, order: Order | None) -> None:
    journal.change(lien, act.event(action), amount=lien.amount - amount, **_citing(lien, order))


def _end(lien: Lien, status: Lien.Status, action: Action, act: Act, order: Order | None) -> None:
    journal.change(lien, act.event(action), status=status, ended_at=act.at, **_citing(lien, order))
    if lien.is_petitioned:
        met = {"status": Petition.Status.MET, "closed_at": act.at}
        journal.change_all(dict.fromkeys(lien.petitions.open(), met), act.event("petition.met"))


def _citing(lien: Lien, order: Order | None) -> dict[str, Any]:
    if order is None:
        return {}
    by_operator = order.recorder.kind == Participant.Kind.OPERATOR
    return {"order": order, "held_by_operator": lien.is_order and by_operator}


def _reordered(lien: Lien, rank: int) -> dict[Lien, dict[str, int]]:
    """The new priority of each lien that changes place."""
    before = rules.in_force(lien.asset)
    if rank > len(before):
        raise Invalid({"rank": Phrase("The last rank on this asset is %(rank)s.", rank=len(before))})
    after = [each for each in before if each != lien]
    after.insert(rank - 1, lien)
    moved = {new: {"priority": old.priority} for old, new in zip(before, after, strict=True) if old != new}
    if any(each.is_order for each in moved):
        message = Phrase("An order ranks by its time. It cannot change place, and no lien can pass it.")
        raise Conflict("order_keeps_its_rank", message, {"rank": message})
    return moved
