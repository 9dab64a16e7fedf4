"""Writes assets. What each change must respect is in `rules`, and in the apps above that ask for it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from functools import wraps
from itertools import count
from typing import NamedTuple, ParamSpec, TypeVar
from uuid import UUID

from django.db import IntegrityError, connection, transaction
from django.db.models import Max
from django.utils import timezone

from phrases import Problem
from registry.assets.models import Action, Asset
from registry.assets.registration import Registration
from registry.assets.rules import already_registered, objections
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.lookups import as_array
from registry.journal.services import Act, Event
from registry.participants.models import Portfolio, User

_ONE_REGISTRATION = "one_active_registration"
_MOST_ATTEMPTS = 20
_CHUNK = 1000
_LOCK = """
SELECT FROM assets_asset WHERE id = ANY(ARRAY(
    SELECT part.id FROM assets_asset asset JOIN assets_asset part USING (identifier_key, identity)
    WHERE asset.id = ANY(%s)
)) ORDER BY id FOR NO KEY UPDATE
"""

P = ParamSpec("P")
T = TypeVar("T")


class Way(NamedTuple):
    """What the journal says when an asset passes to another holder: of all of it, of a part, and of the new record."""

    whole: Action
    part: Action
    split: Action


BY_ENFORCEMENT = Way(Action.HANDED_OVER, Action.PART_HANDED_OVER, Action.SPLIT_OFF)
BY_ASSIGNMENT = Way(Action.ASSIGNED, Action.PART_ASSIGNED, Action.SPLIT_BY_ASSIGNMENT)


def atomic_with_retry(service: Callable[P, T]) -> Callable[P, T]:
    """Run a service in a transaction, and again if a rival registers one of its assets between its check and its write.

    The second check sees the rival's asset.
    """

    @wraps(service)
    def run(*args: P.args, **kwargs: P.kwargs) -> T:
        attempts = count(1)
        while True:
            try:
                with transaction.atomic():
                    return service(*args, **kwargs)
            except IntegrityError as error:
                if _ONE_REGISTRATION not in str(error) or next(attempts) == _MOST_ATTEMPTS:
                    raise

    return run


def create(portfolio: Portfolio, registration: Registration, act: Act) -> Asset:
    """The caller has found no objection to it."""
    asset = bulk.new(
        Asset, id=journal.new_id(), portfolio_id=portfolio.pk, registered_at=act.at, **Asset.columns_of(registration)
    )
    return journal.create(asset, act.event(Action.REGISTERED))


@atomic_with_retry
def register(
    *, by: User | None, at: datetime, portfolio: Portfolio, registrations: Sequence[Registration]
) -> list[Asset | Problem]:
    """Return, for each registration, its asset or why it does not fit."""
    with journal.batch():
        problems = zip(registrations, objections(portfolio, registrations), strict=True)
        return [problem or create(portfolio, registration, Act(by, at)) for registration, problem in problems]


def lock(asset_ids: Iterable[UUID]) -> None:
    """An asset's lock also guards its liens, its requests and its split, so it is taken first, and in one order.

    The other parts of each asset are locked with it, because a new part takes the next number among them all.
    """
    if ids := list(asset_ids):
        with connection.cursor() as cursor:
            cursor.execute(_LOCK, [as_array(ids)])


def restate(asset: Asset, registration: Registration, event: Event, **more: object) -> None:
    values = Asset.columns_of(registration) | more
    values["matured"] = asset.matured and registration.terms.maturity_date <= timezone.localdate()
    if registration.identity != asset.identity:
        if Asset.objects.active().filter(identity=registration.identity).exists():
            raise already_registered(registration)
        # Under a code of its own, a part is an asset like any other.
        values["part"] = 1
    journal.change(asset, event, **values)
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
    journal.flush()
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
