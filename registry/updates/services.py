"""Updates of a registered asset (manual, §4.3). The caller has locked the asset, and checked who is asking."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils import timezone

from phrases import Invalid, Phrase
from phrases.formats import Money
from pricing.derivatives import Termination, with_termination
from registry.assets import rules
from registry.assets import services as assets
from registry.assets.models import Action, Asset
from registry.assets.registration import Registration
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Act
from registry.liens.rules import require_free, require_unencumbered
from registry.participants.models import Portfolio


def correct(asset: Asset, registration: Registration, act: Act, action: Action = Action.CORRECTED) -> None:
    require_unencumbered(asset)
    if registration.identity != asset.identity:
        # An earlier request of the same batch may have taken this identity, or freed it.
        journal.flush()
    if problem := rules.objections(asset.portfolio, [registration], instead_of=asset.registration)[0]:
        raise problem
    assets.restate(asset, registration, act.event(action))


def redeem_early(asset: Asset, amount: Decimal, on: date, act: Act) -> None:
    start = asset.early_redemption_from
    if start is None:
        raise Conflict("early_redemption_barred", Phrase("This asset’s terms do not allow early redemption."))
    if on < start:
        raise Conflict(
            "early_redemption_too_soon", Phrase("This asset can be redeemed only from %(date)s.", date=start)
        )
    if on >= asset.maturity_date:
        message = Phrase("This asset matured on %(date)s. Report its payment instead.", date=asset.maturity_date)
        raise Conflict("asset_matured", message)
    require_free(asset, amount)
    if amount == asset.issue_value:
        assets.close(asset, Asset.Status.REDEEMED, on, act.event(Action.REDEEMED))
    else:
        _require_whole_units(asset, amount)
        assets.reduce(asset, amount, act.event(Action.REDEEMED_IN_PART), last_redeemed_on=on)


def _require_whole_units(asset: Asset, amount: Decimal) -> None:
    if asset.quantity > 1 and amount % asset.face_value:
        message = Phrase("Give whole units: a multiple of %(value)s.", value=Money(asset.face_value))
        raise Invalid({"amount": message})


def assign(asset: Asset, amount: Decimal, holder_document: str, act: Act) -> None:
    """Only what is free passes, so the liens stay with the holder who gave them."""
    if asset.maturity_date <= timezone.localdate(act.at):
        message = Phrase("This asset matured on %(date)s. Report its payment instead.", date=asset.maturity_date)
        raise Conflict("asset_matured", message)
    require_free(asset, amount)
    _require_whole_units(asset, amount)
    assigned = asset.registration.held_by(holder_document)
    if problem := rules.objections(asset.portfolio, [assigned], instead_of=asset.registration)[0]:
        raise problem
    assets.hand_over(asset, amount, holder_document, act, assets.BY_ASSIGNMENT)


def terminate(asset: Asset, termination: Termination, act: Act) -> None:
    contract = with_termination(asset.registration.contract, termination)
    after = replace(asset.registration, terms=contract)
    if contract.remaining(termination.date):
        assets.restate(asset, after, act.event(Action.TERMINATED_IN_PART), last_redeemed_on=termination.date)
    else:
        ending = {"status": Asset.Status.TERMINATED, "closed_on": termination.date}
        assets.restate(asset, after, act.event(Action.TERMINATED), **ending)


def pay(asset: Asset, on: date, act: Act) -> None:
    if on < asset.maturity_date:
        message = Phrase("This asset matures on %(date)s, and cannot be paid before.", date=asset.maturity_date)
        raise Conflict("asset_not_matured", message)
    require_unencumbered(asset)
    assets.close(asset, Asset.Status.PAID, on, act.event(Action.PAID))


def cancel(asset: Asset, act: Act) -> None:
    require_unencumbered(asset)
    assets.close(asset, Asset.Status.CANCELLED, timezone.localdate(act.at), act.event(Action.CANCELLED))


def move(asset: Asset, destination: Portfolio, act: Act) -> None:
    """Its liens go with it, and it keeps its methodology: no creditor loses anything."""
    journal.change(asset, act.event(Action.MOVED), portfolio=destination)
