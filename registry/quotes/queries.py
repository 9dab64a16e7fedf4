"""The market that values a contract: the official series, the operator's quotes and events, and its own fixings."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from itertools import accumulate
from uuid import UUID

from django.utils import timezone

from phrases.formats import plain
from pricing import Market, Series, derivatives
from pricing.derivatives import Contract
from pricing.series import CATALOGUE
from registry.assets.models import Asset
from registry.market.queries import current_market
from registry.participants.models import Portfolio
from registry.quotes.models import CorporateEvent, Fixing, Given, Quote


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


def changed_since(portfolio: Portfolio, day: date, instant: datetime) -> list[Given]:
    """Return the quotes, events and fixings behind the portfolio's value on a day that changed after an instant."""
    later = {"given_at__gt": instant, "date__lte": day}
    shared = [*Quote.objects.filter(**later).distinct("underlying"), *CorporateEvent.objects.filter(**later)]
    contracts = portfolio.assets.filter(kind__in=derivatives.ContractKind, issue_date__lte=day) if shared else ()
    used = {name for asset in contracts for name in asset.registration.contract.series}
    fixings = Fixing.objects.filter(asset__portfolio=portfolio, **later)
    return [*(each for each in shared if each.underlying in used), *fixings]


class Editions:
    """A number for each day, which changes whenever a quote, event or fixing behind a portfolio's value then does.

    Giving, correcting and withdrawing each raise a record's revision, so their sum never returns to an earlier one.
    """

    def __init__(self, portfolio: Portfolio) -> None:
        used_from, raised = dict[str, date](), Counter[date]()
        for asset in portfolio.assets.filter(kind__in=derivatives.ContractKind).order_by("-registered_at"):
            used_from |= dict.fromkeys(asset.registration.contract.series, timezone.localdate(asset.registered_at))
        if used_from:
            shared = (each.objects.filter(underlying__in=used_from) for each in (Quote, CorporateEvent))
            for rows in (*shared, Fixing.objects.filter(asset__portfolio=portfolio, underlying__in=used_from)):
                for name, day, revision in rows.values_list("underlying", "date", "revision"):
                    raised[max(day, used_from[name])] += revision
        self._days = sorted(raised)
        self._sums = list(accumulate((raised[day] for day in self._days), initial=0))

    def on(self, day: date) -> int:
        return self._sums[bisect_right(self._days, day)]


def _as_given(value: Decimal) -> Decimal:
    return Decimal(plain(value, 2))
