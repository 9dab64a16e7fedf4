"""What the liens in force allow. The answers hold only under the asset's lock."""

from collections.abc import Mapping
from decimal import Decimal
from uuid import UUID

from django.db.models import Exists, OuterRef

from phrases import Phrase
from phrases.formats import Money
from registry.assets.models import Action, Asset
from registry.errors import Conflict, Forbidden
from registry.journal.models import Entry
from registry.liens.models import Lien, Petition
from registry.participants.models import User


def load_liens(assets: Mapping[UUID, Asset]) -> None:
    """Read the liens of all these assets at once. The rules then make no query, and see no later change."""
    loaded: dict[UUID, list[Lien]] = {pk: [] for pk in assets}
    petitioned = Exists(Petition.objects.open().filter(lien=OuterRef("pk")))
    found = Lien.objects.filter(asset__id__any=assets).order_by("priority")
    for lien in found.annotate(is_petitioned=petitioned):  # type: ignore[no-redef]
        lien.asset = assets[lien.asset_id]
        loaded[lien.asset_id].append(lien)
    for pk, liens in loaded.items():
        assets[pk].loaded_liens = liens


def liens_of(asset: Asset) -> list[Lien]:
    """Return all the liens that it has had."""
    return list(asset.liens.order_by("priority")) if asset.loaded_liens is None else asset.loaded_liens


def in_force(asset: Asset) -> list[Lien]:
    """By rank."""
    return [lien for lien in liens_of(asset) if lien.is_active]


def free_amount(asset: Asset) -> Decimal:
    return max(asset.issue_value - sum(lien.amount for lien in in_force(asset)), Decimal(0))


def was_enforced(asset: Asset) -> bool:
    """Whether a creditor holds it, by enforcement."""
    if asset.origin_id and Entry.objects.filter(subject_id=asset.pk, revision=1, action=Action.SPLIT_OFF).exists():
        return True
    enforced = (lien for lien in liens_of(asset) if lien.status == Lien.Status.ENFORCED)
    return any(lien.creditor_document == asset.holder_document for lien in enforced)


def require_free(asset: Asset, amount: Decimal) -> None:
    if amount > (free := free_amount(asset)):
        message = Phrase(
            "Only %(free)s of this asset’s %(whole)s is free, and this needs %(amount)s.",
            free=Money(free),
            whole=Money(asset.issue_value),
            amount=Money(amount),
        )
        message = _naming_orders(message, asset)
        raise Conflict("not_enough_free", message, {"amount": message})


def require_unencumbered(asset: Asset) -> None:
    if in_force(asset):
        message = Phrase("A lien stands on this asset. It must first be released or enforced.")
        raise Conflict("asset_encumbered", _naming_orders(message, asset))


def _naming_orders(message: Phrase, asset: Asset) -> Phrase:
    cases = ", ".join(dict.fromkeys(lien.case_number for lien in in_force(asset) if lien.is_order))
    return (
        Phrase("%(cause)s It is blocked by an order in case %(case)s.", cause=message, case=cases) if cases else message
    )


def require_in_force(lien: Lien) -> None:
    if not lien.is_active:
        raise Conflict("lien_ended", Phrase("This lien has already been released or enforced."))


def require_enforceable(lien: Lien, amount: Decimal) -> None:
    if lien.is_order:
        message = Phrase("An order is not enforced here. Lift it, and record what the court decided as an update.")
        raise Conflict("order_not_enforceable", message)
    liens = in_force(lien.asset)
    orders = [each for each in liens if each.is_order]
    # A later order counts too: whether the earlier creditor prevails is for the court to say, not for the registry.
    blocked = sum(each.amount for each in orders)
    if orders and (orders[0].priority < lien.priority or blocked > lien.asset.issue_value - amount):
        message = Phrase(
            "The order in case %(case)s stands in the way. It must first be changed or lifted.",
            case=orders[0].case_number,
        )
        raise Conflict("order_in_the_way", message)
    if liens[0] != lien:
        raise Conflict("not_first_in_rank", Phrase("Liens are enforced in rank order, and this one is not the first."))


def may_change(user: User, lien: Lien) -> bool:
    """For someone who acts in the asset's portfolio, or for the operator."""
    return not lien.is_order or user.is_staff or (user.is_agent and not lien.held_by_operator)


def require_say(user: User, lien: Lien, *, cites_order: bool) -> None:
    if not may_change(user, lien):
        message = Phrase(
            "Only the operator changes or lifts an order; or the agent, if the operator did not record it."
        )
        raise Forbidden("order_not_yours", message)
    if (lien.is_order or user.is_staff) and not cites_order:
        message = Phrase("This takes an order. Give its case number.")
        raise Forbidden("order_required", message, {"case_number": message})
