"""A portfolio's coming payments. Dates need no market, so only the rows on show are ever valued."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple
from uuid import UUID

from django.db.models import Q

import pricing
from phrases import Phrase, Problem
from pricing import derivatives
from pricing.calendars import national
from registry.assets.models import Asset
from registry.participants.models import Portfolio
from registry.valuations.instruments import Instrument, Payment, instruments_of
from registry.valuations.questions import rates_for

USUAL_SPAN = timedelta(90)
#: No run of closed days puts a payment off by more.
_LONGEST_DELAY = timedelta(7)
_PAID_ONCE = Q(payment=pricing.Payment.FINAL)
_BATCH = 500


class Slot(NamedTuple):
    paid_on: date
    identifier: str
    asset_id: UUID
    date: date
    number: int


class Item(NamedTuple):
    asset: Asset
    instrument: Instrument
    payment: Payment


def slots(portfolio: Portfolio, since: date, until: date) -> list[Slot]:
    """What its active assets pay from `since` to `until`, both included, soonest first."""
    # A termination leaves standing what the contract pays on that same day.
    standing = Q(status=Asset.Status.ACTIVE) | Q(status=Asset.Status.TERMINATED, closed_on__gte=since - _LONGEST_DELAY)
    alive = portfolio.assets.filter(standing, maturity_date__gte=since - _LONGEST_DELAY, issue_date__lte=until)
    maturing = alive.filter(_PAID_ONCE, maturity_date__lte=until).values_list("maturity_date", "identifier_key", "pk")
    found = [Slot(national().shift(day, 0), name, pk, day, 1) for day, name, pk in maturing.iterator()]
    for asset in alive.exclude(_PAID_ONCE).iterator():
        found += (Slot(paid_on, asset.identifier_key, asset.pk, day, n) for n, day, paid_on in _dates(asset, until))
    return sorted(each for each in found if since <= each.paid_on <= until)


def _dates(asset: Asset, until: date) -> Iterator[tuple[int, date, date]]:
    if isinstance(asset.terms, derivatives.Contract):
        flows = derivatives.cash_flows(asset.terms, date.min, {})
        return ((number, each.date, each.paid_on) for number, each in enumerate(flows, 1))
    dues = enumerate(pricing.schedule(asset.terms, until), 1)
    return ((n, each.date, each.paid_on) for n, each in dues if each.kinds != (pricing.EventKind.INCORPORATION,))


def awaited(found: Iterable[Item]) -> set[str]:
    return {name for each in found if each.payment.problem for name in each.instrument.series}


def items(chosen: Sequence[Slot], projection: Mapping[str, Decimal]) -> Iterator[Item]:
    for start in range(0, len(chosen), _BATCH):
        batch = chosen[start : start + _BATCH]
        assets = Asset.objects.in_bulk({each.asset_id for each in batch})
        instruments = instruments_of(list(assets.values()))
        by_id = {
            pk: each.projected_at(rates_for(each, projection)) for pk, each in zip(assets, instruments, strict=True)
        }
        for slot in batch:
            instrument = by_id[slot.asset_id]
            yield from (Item(assets[slot.asset_id], instrument, each) for each in _paid(instrument, slot))


def _paid(instrument: Instrument, slot: Slot) -> list[Payment]:
    """One asset that cannot be valued must not hide the others. One corrected a moment ago may no longer pay then."""
    try:
        return [each for each in instrument.payments(slot.date) if each.number == slot.number]
    except Problem as problem:
        blank = Payment(number=slot.number, date=slot.date, paid_on=slot.paid_on, kinds=(), label=str(Phrase("Event")))
        return [replace(blank, problem=problem.message)]
