"""Loads what a chunk of requests acts on, and applies one of them. The caller holds the locks, and has a batch open."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import Any, TypeVar
from uuid import UUID

from registry.assets.models import Asset
from registry.journal.services import Act
from registry.liens.rules import liens_of, load_liens
from registry.participants.models import Portfolio, User
from registry.requests.commands.base import Target
from registry.requests.models import Action, Request
from registry.requests.services import handover

T = TypeVar("T")

#: How many requests are loaded, checked and written together.
CHUNK = 2000


def chunks(items: Iterable[T], asset_of: Callable[[T], UUID | None]) -> Iterator[list[T]]:
    """Yield the items in order. No chunk has an asset twice, so what was loaded for it holds until its end."""
    chunk: dict[UUID | None, T] = {}
    for item in items:
        if asset_of(item) in chunk or len(chunk) == CHUNK:
            yield list(chunk.values())
            chunk = {}
        chunk[asset_of(item)] = item
    if chunk:
        yield list(chunk.values())


def load_assets(ids: Iterable[UUID | None]) -> dict[Any, Asset]:
    """Return the assets by id, each with its portfolio and its liens."""
    assets = {asset.pk: asset for asset in Asset.objects.filter(pk__any=ids)}
    portfolios = load_portfolios(asset.portfolio_id for asset in assets.values())
    for asset in assets.values():
        asset.portfolio = portfolios[asset.portfolio_id]
    load_liens(assets)
    return assets


def load_portfolios(ids: Iterable[UUID]) -> dict[UUID, Portfolio]:
    return Portfolio.objects.select_related("agent").in_bulk(set(ids))


def target_in(asset: Asset, lien_id: UUID | None) -> Target:
    return Target(asset, next((lien for lien in liens_of(asset) if lien.pk == lien_id), None))


def apply(request: Request, target: Any, by: User | None, at: datetime) -> None:
    """Authorize the request, or raise why it does not fit."""
    command, act = request.command, Act(by, at)
    if receiver := handover.receiver_of(request):
        command.rehearse(target, act)
        handover.forward(request, receiver, act)
        return
    created = command.apply(target, Act(by, at, command.reason))
    effects: dict[str, object] = {f"{created._meta.model_name}_id": created.pk} if created else {}
    if settlement := command.settle():
        effects["confirmed_gross"] = settlement.gross
    action = Action.ORDERED if command.is_order else Action.AUTHORIZED if by else Action.LAPSED
    handover.end([request], Request.Status.AUTHORIZED, action, act, **effects)
