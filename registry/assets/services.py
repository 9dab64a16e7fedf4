"""Writes assets. What each change must respect is in `rules`, and in the apps above that ask for it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple
from uuid import UUID

from django.db import IntegrityError, transaction
from django.db.models import Max
from django.utils import timezone

from phrases import Problem
from registry import locks
from registry.assets.models import Action, Asset
from registry.assets.registration import Registration
from registry.assets.rules import already_registered, objections
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.services import Act, Event
from registry.participants.models import Portfolio, User

_ONE_REGISTRATION = "one_active_registration"
_CHUNK = 1000


class Way(NamedTuple):
    """What the journal says when an asset passes to another holder: of all of it, of a part, and of the new record."""

    whole: Action
    part: Action
    split: Action


BY_ENFORCEMENT = Way(Action.HANDED_OVER, Action.PART_HANDED_OVER, Action.SPLIT_OFF)
BY_ASSIGNMENT = Way(Action.ASSIGNED, Action.PART_ASSIGNED, Action.SPLIT_BY_ASSIGNMENT)


def register(
    *, by: User | None, at: datetime, portfolio: Portfolio, registrations: Sequence[Registration]
) -> list[Asset | Problem]:
    """Carry out authorized requests: for each, the asset, or why it no longer fits."""
    new_asset = bulk.maker(Asset, portfolio=portfolio, registered_at=at)
    while True:
        outcomes = [
            problem or new_asset(**Asset.columns_of(registration))
            for registration, problem in zip(registrations, objections(portfolio, registrations), strict=True)
        ]
        # Racing batches insert in one order, so that one waits for the other and they never deadlock.
        assets = sorted((each for each in outcomes if isinstance(each, Asset)), key=lambda asset: asset.identity)
        try:
            with transaction.atomic():
                journal.create_all(assets, Event(Action.REGISTERED, by, effective_at=at))
        except IntegrityError as error:
            # A rival committed between the check and the insert. The next check sees it.
            if _ONE_REGISTRATION not in str(error):
                raise
        else:
            return outcomes


def lock(asset_ids: Iterable[UUID]) -> None:
    """An asset's lock also guards its liens and its requests, so it is taken before theirs, and in one order."""
    list(Asset.objects.filter(pk__in=asset_ids).order_by("pk").select_for_update(no_key=True).values_list("pk"))


def restate(asset: Asset, registration: Registration, event: Event, **more: object) -> None:
    values = Asset.columns_of(registration) | more
    values["matured"] = asset.matured and registration.terms.maturity_date <= timezone.localdate()
    if registration.identity != asset.identity:
        # Under a code of its own, a part is an asset like any other.
        values["part"] = 1
    try:
        with transaction.atomic():
            journal.change(asset, event, **values)
    except IntegrityError as error:
        if _ONE_REGISTRATION not in str(error):
            raise
        raise already_registered(registration) from None
    asset.registration = registration


def reduce(asset: Asset, amount: Decimal, event: Event, **more: object) -> None:
    rest = asset.registration.debt.portion(asset.issue_value - amount)
    restate(asset, replace(asset.registration, terms=rest), event, **more)


def close(asset: Asset, status: Asset.Status, on: date, event: Event) -> None:
    journal.change(asset, event, status=status, closed_on=on)


def hand_over(asset: Asset, amount: Decimal, holder_document: str, act: Act, way: Way = BY_ENFORCEMENT) -> None:
    """Pass that much of the issue value to another holder. Less than all of it becomes a part, with its own record."""
    taken = asset.registration.held_by(holder_document)
    if amount == asset.issue_value:
        restate(asset, taken, act.event(way.whole))
        return
    # Two parts of one asset can be split at the same time, each under its own row's lock.
    locks.hold(f"parts of {asset.identity}")
    family = Asset.objects.filter(identifier_key=asset.identifier_key, identity=asset.identity)
    part = Asset(
        portfolio=asset.portfolio,
        registered_at=act.at,
        origin=asset,
        part=family.aggregate(last=Max("part"))["last"] + 1,
        **Asset.columns_of(replace(taken, terms=taken.debt.portion(amount))),
    )
    reduce(asset, amount, act.event(way.part))
    journal.create(part, act.event(way.split))


def mark_matured() -> None:
    """The job that records maturities. An asset that is locked now is left for its next run."""
    now = timezone.now()
    due = Asset.objects.active().filter(matured=False, maturity_date__lte=timezone.localdate(now))
    while True:
        with transaction.atomic():
            assets = list(due.select_for_update(no_key=True, skip_locked=True)[:_CHUNK])
            journal.change_all({each: {"matured": True} for each in assets}, Act(None, now).event(Action.MATURED))
        if len(assets) < _CHUNK:
            return
