"""What stands beside a value: a lien's share of it, the other methodologies, and each holder's part of a payment."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils import timezone

import pricing
from phrases import Invalid, Phrase, Problem
from pricing import Market, Methodology, Terms, Valuation
from registry.assets.models import Asset
from registry.documents import punctuated
from registry.liens.models import Lien
from registry.participants.models import User
from registry.valuations.instruments import Instrument, Payment, Security, Value


def latest_value(terms: Terms, market: Market, until: date | None = None) -> Valuation:
    on = Security(terms=terms, market=market).latest_date(until or timezone.localdate())
    return pricing.value(terms, on, market)


def cover_value(lien: Lien, market: Market) -> Valuation | None:
    """What the part that a ranked lien covers is worth."""
    with suppress(Problem):
        if lien.covered and isinstance(terms := lien.asset.terms, Terms):
            return latest_value(terms.portion(lien.covered), market)
    return None


@dataclass(frozen=True)
class Comparison:
    methodology: Methodology
    valuation: Value | None = None
    #: From the value under the asset's own methodology.
    difference: Decimal | None = None
    problem: Problem | None = None


def side_by_side(security: Security, own: Value) -> list[Comparison]:
    def under(methodology: Methodology) -> Comparison:
        if methodology == security.terms.methodology:
            return Comparison(methodology, own)
        try:
            other = replace(security, terms=replace(security.terms, methodology=methodology)).value(own.date)
        except Problem as problem:
            return Comparison(methodology, problem=problem)
        return Comparison(methodology, other, other.value - own.value)

    return [under(each) for each in Methodology]


class Share(NamedTuple):
    holder: str
    quantity: int
    interest: Decimal
    amortisation: Decimal

    @property
    def amount(self) -> Decimal:
        return self.interest + self.amortisation


def pays_by_holder(instrument: Instrument) -> bool:
    return isinstance(instrument, Security) and instrument.terms.kind.pays_holder_by_holder


def shares_by_quantity(instrument: Instrument, payment: Payment, quantities: Sequence[int]) -> list[Share]:
    """Of a position that an account holds for several clients (B3's CDB book, §8)."""
    if not isinstance(instrument, Security) or not pays_by_holder(instrument):
        raise Invalid({"holders": Phrase("Only a financial bill is paid holder by holder.")})
    terms, unit = instrument.terms, payment.unit
    if sum(quantities) != terms.units:
        raise Invalid({"holders": Phrase("The quantities must add up to %(units)s.", units=terms.units)})
    if unit is None:
        return []
    return [
        Share(
            str(Phrase("Holder %(number)s", number=number)),
            quantity,
            pricing.account_amount(terms, unit.interest, [quantity]),
            pricing.account_amount(terms, unit.amortisation, [quantity]),
        )
        for number, quantity in enumerate(quantities, 1)
    ]


def registered_shares(user: User, asset: Asset, security: Security, payment: Payment) -> list[Share]:
    """Of the asset, and of the other parts of it that the user may see, each with a holder of its own."""
    others = Asset.objects.visible_to(user).active().filter(identity=asset.identity).exclude(pk=asset.pk)
    parts = [asset, *others] if asset.is_active else [asset]
    return [
        Share(punctuated(part.holder_document), part.quantity, paid.position.interest, paid.position.amortisation)
        for part in sorted(parts, key=lambda each: each.part)
        if isinstance(part.terms, Terms)
        for paid in replace(security, terms=part.terms).payments(payment.date)
        if paid.position
    ]


def total_of(shares: Sequence[Share]) -> Share:
    return Share(
        str(Phrase("Total")),
        sum(each.quantity for each in shares),
        sum((each.interest for each in shares), Decimal("0.00")),
        sum((each.amortisation for each in shares), Decimal("0.00")),
    )
