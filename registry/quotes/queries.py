"""The market that values a contract: the official series, the operator's quotes and events, and its own fixings."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from uuid import UUID

from django.db.models import Max

from phrases.formats import plain
from pricing import Market, Series, derivatives
from pricing.derivatives import Contract
from pricing.series import CATALOGUE
from registry.assets.models import Asset
from registry.market.queries import current_market
from registry.quotes.models import CorporateEvent, Fixing, Quote


def contract_of(asset: Asset) -> Contract | None:
    """None for an asset that is not a derivative."""
    return asset.terms if isinstance(asset.terms, Contract) else None


def market_for(asset_id: UUID, contract: Contract) -> Market:
    """The caller has checked that the user may see the contract."""
    return markets_for({asset_id: contract})[asset_id]


def markets_for(contracts: Mapping[UUID, Contract], official: Market | None = None) -> dict[UUID, Market]:
    """By each contract's id, in the same few queries however many they are."""
    shared = shared_market({name for each in contracts.values() for name in each.series}, official)
    own = defaultdict(list)
    rows = Fixing.objects.standing().filter(asset__in=contracts)
    for asset_id, name, day, value in rows.values_list("asset", "underlying", "date", "value"):
        own[asset_id].append(derivatives.Fixing(name, day, _as_given(value)))
    return {pk: derivatives.with_fixings(shared, own[pk]) for pk in contracts}


def shared_market(names: Iterable[str], official: Market | None = None) -> Market:
    """With no contract's fixings: for terms that are not registered yet."""
    market, names = dict(current_market() if official is None else official), set(names) - CATALOGUE.keys()
    if not names:
        return market
    quotes, simulated = defaultdict[str, dict[date, Decimal]](dict), set()
    rows = Quote.objects.standing().filter(underlying__in=names)
    for name, day, value, is_simulated in rows.values_list("underlying", "date", "value", "simulated"):
        quotes[name][day] = _as_given(value)
        if is_simulated:
            simulated.add(name)
    for name, rates in quotes.items():
        # The same name may have been uploaded among the rates. A quote given here comes first.
        under = market.get(name) or Series(name, {})
        market[name] = Series(name, {**under.rates, **rates}, simulated=under.simulated or name in simulated)
    events = CorporateEvent.objects.standing().filter(underlying__in=names)
    return derivatives.with_events(market, (each.figure for each in events))


def last_change(names: Collection[str], asset_ids: Collection[UUID]) -> datetime | None:
    """When a quote, event or fixing behind these contracts was last given, corrected or withdrawn."""
    sets = (
        Quote.objects.filter(underlying__in=names),
        CorporateEvent.objects.filter(underlying__in=names),
        Fixing.objects.filter(asset__in=asset_ids),
    )
    return max(filter(None, (rows.aggregate(last=Max("given_at"))["last"] for rows in sets)), default=None)


def _as_given(value: Decimal) -> Decimal:
    return Decimal(plain(value, 2))
