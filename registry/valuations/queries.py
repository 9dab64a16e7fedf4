"""An asset's value as its page shows it. Nothing here is stored."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

import pricing
from phrases import Problem
from pricing import Market, Methodology, Terms, Valuation
from registry.liens.models import Lien

CURVE_POINTS = 80


def latest_value(terms: Terms, market: Market, until: date | None = None) -> Valuation:
    return pricing.value(terms, pricing.latest_date(terms, until or timezone.localdate(), market), market)


def cover_value(lien: Lien, market: Market) -> Valuation | None:
    """What the part that a ranked lien covers is worth."""
    with suppress(Problem):
        return latest_value(lien.asset.terms.portion(lien.covered), market) if lien.covered else None
    return None


@dataclass(frozen=True)
class Comparison:
    methodology: Methodology
    valuation: Valuation | None = None
    #: From the value under the asset's own methodology.
    difference: Decimal | None = None
    problem: Problem | None = None


def side_by_side(own: Valuation, market: Market) -> list[Comparison]:
    def under(methodology: Methodology) -> Comparison:
        if methodology == own.terms.methodology:
            return Comparison(methodology, own)
        try:
            other = pricing.value(replace(own.terms, methodology=methodology), own.date, market)
        except Problem as problem:
            return Comparison(methodology, problem=problem)
        return Comparison(methodology, other, other.value - own.value)

    return [under(each) for each in Methodology]


def life_curve(terms: Terms, market: Market) -> list[Valuation]:
    """From issue to maturity, or as far as the series reaches."""
    span = (pricing.latest_date(terms, terms.maturity_date, market) - terms.issue_date).days
    dates: set[date] = {terms.issue_date + timedelta(span * step // CURVE_POINTS) for step in range(CURVE_POINTS + 1)}
    return pricing.curve(terms, sorted(dates), market)
