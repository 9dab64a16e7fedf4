"""Securities and contracts behind one face, so that each screen, file and route is written once for every kind."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import ClassVar, Self

from django.utils import timezone

import pricing
from phrases import Invalid, Phrase
from pricing import Amounts, Market, MissingRate, Terms, derivatives
from pricing.calendars import national
from pricing.derivatives import Contract
from pricing.derivatives.legs import LegPayment
from pricing.factors import daily_formula
from pricing.valuation import PROVISIONAL
from pricing.working import Working
from registry.assets.models import Asset
from registry.market.queries import current_market
from registry.quotes.queries import contract_of, markets_for, shared_market

PROJECTION = Phrase("Projection: it rests on the rates that you gave for figures that are not known yet.")
#: How far ahead the payments of an asset that never matures are listed.
_PERPETUAL_HORIZON = timedelta(3 * 365)


def projecting(series: str) -> Phrase:
    return Phrase("Project %(series)s at (%% a year)", series=series)


@dataclass(frozen=True, kw_only=True)
class Worked:
    """A result, with how it was reached and what it rests on."""

    date: date
    working: Working = field(default_factory=Working)
    warnings: Sequence[Phrase] = ()
    simulated: bool = False
    projected: bool = False


@dataclass(frozen=True, kw_only=True)
class Value(Worked):
    value: Decimal
    #: Only a security has these two, and only a swap has legs.
    unit_price: Decimal | None = None
    interest: Decimal | None = None
    legs: tuple[Decimal, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Payment(Worked):
    #: From 1, in the whole schedule.
    number: int
    paid_on: date
    kinds: tuple[str, ...]
    label: str
    #: The cash paid; of a contract, what its holder receives. Absent while it cannot be known.
    amount: Decimal | None = None
    problem: Phrase | None = None
    #: Of a security.
    position: Amounts | None = None
    unit: Amounts | None = None
    #: Of a contract: the notional that it settles, and what it leaves.
    notional: Decimal | None = None
    remaining: Decimal | None = None
    legs: tuple[LegPayment, ...] = ()

    @property
    def is_past(self) -> bool:
        return self.paid_on < timezone.localdate()


@dataclass(frozen=True, kw_only=True)
class Instrument(ABC):
    market: Market
    #: Percent a year by series, for what they lack.
    projection: Mapping[str, Decimal] = field(default_factory=dict)

    is_contract: ClassVar[bool]
    #: What must be said wherever its figures are shown.
    caveat: ClassVar[Phrase | None] = None

    def projected_at(self, rates: Mapping[str, Decimal]) -> Self:
        return replace(self, projection=rates)

    @property
    @abstractmethod
    def issue_date(self) -> date: ...

    @property
    @abstractmethod
    def maturity_date(self) -> date: ...

    @property
    @abstractmethod
    def end_date(self) -> date:
        """The last that is worth listing or charting."""

    @property
    @abstractmethod
    def series(self) -> list[str]:
        """Those that a projection may name."""

    @property
    @abstractmethod
    def sentence(self) -> str: ...

    @property
    @abstractmethod
    def daily_note(self) -> str:
        """How its daily table is computed."""

    def latest_date(self, until: date) -> date:
        """The latest that needs no projection.

        A period that opens on a closed day needs no rate until a business day has passed. Its first days can be
        valued however old the series are, so they count only if the payment that opened it can be too.
        """
        day = self._last_valued(until)
        for opening in reversed(self._payment_dates(day)):
            if opening < day and not national().count(opening, day) and (known := self._last_valued(opening)) < opening:
                day = known
        return day

    @abstractmethod
    def _last_valued(self, until: date) -> date: ...

    @abstractmethod
    def _payment_dates(self, until: date) -> list[date]: ...

    @abstractmethod
    def value(self, on: date) -> Value: ...

    @abstractmethod
    def payments(self, only: date | None = None) -> list[Payment]:
        """All of them, or those scheduled for one date."""


@dataclass(frozen=True, kw_only=True)
class Security(Instrument):
    terms: Terms

    is_contract = False

    @property
    def issue_date(self) -> date:
        return self.terms.issue_date

    @property
    def maturity_date(self) -> date:
        return self.terms.maturity_date

    @property
    def end_date(self) -> date:
        if self.terms.is_perpetual:
            return min(max(timezone.localdate(), self.issue_date) + _PERPETUAL_HORIZON, self.terms.maturity_date)
        return self.terms.maturity_date

    @property
    def series(self) -> list[str]:
        return sorted(pricing.series_needed(self.terms))

    @property
    def sentence(self) -> str:
        return pricing.describe(self.terms)

    @property
    def daily_note(self) -> str:
        rules = self.terms.methodology.rules
        each = Phrase("Each factor and product")
        return f"{daily_formula(self.terms)}, {rules.daily_rate.label}. {each}: {rules.daily_product.label}."

    def _last_valued(self, until: date) -> date:
        return pricing.latest_date(self.terms, until, self.market)

    def _payment_dates(self, until: date) -> list[date]:
        return [due.date for due in pricing.schedule(self.terms, until)]

    def value(self, on: date) -> Value:
        return self.curve([on])[0]

    def curve(self, dates: Sequence[date]) -> list[Value]:
        return [
            Value(
                date=each.date,
                value=each.value,
                unit_price=each.unit_price,
                interest=each.interest,
                working=each.working,
                warnings=each.warnings,
                simulated=each.simulated,
                projected=each.projected,
            )
            for each in pricing.curve(self.terms, dates, self.market, projection=self.projection)
        ]

    def payments(self, only: date | None = None) -> list[Payment]:
        since, until = only or date.min, only or self.end_date
        events = pricing.events(self.terms, self.market, since=since, until=until, projection=self.projection)
        numbers = {due.date: number for number, due in enumerate(pricing.schedule(self.terms, until), 1)}
        return [
            Payment(
                number=numbers[each.date],
                date=each.date,
                paid_on=each.paid_on,
                kinds=each.kinds,
                label=each.label,
                amount=each.position and each.position.total,
                problem=each.missing.message if each.missing else None,
                position=each.position,
                unit=each.unit,
                working=each.working or Working(),
                warnings=[PROVISIONAL] if each.provisional else [],
                simulated=each.simulated,
                projected=each.projected,
            )
            for each in events
        ]


@dataclass(frozen=True, kw_only=True)
class Derivative(Instrument):
    contract: Contract

    is_contract = True
    caveat = derivatives.NOT_A_MARKET_VALUE

    @property
    def issue_date(self) -> date:
        return self.contract.issue_date

    @property
    def maturity_date(self) -> date:
        return self.contract.maturity_date

    @property
    def end_date(self) -> date:
        return self.contract.end_date

    @property
    def series(self) -> list[str]:
        return derivatives.projectable(self.contract)

    @property
    def sentence(self) -> str:
        return str(derivatives.describe(self.contract))

    @property
    def daily_note(self) -> str:
        return str(
            Phrase(
                "Each leg and period follows in turn. The daily rate is unrounded; each factor and product is "
                "truncated to 16 places."
            )
        )

    @cached_property
    def assumed_market(self) -> Market:
        return derivatives.projected(self.contract, self.market, self.projection)

    def _last_valued(self, until: date) -> date:
        return derivatives.latest_date(self.contract, until, self.market)

    def _payment_dates(self, until: date) -> list[date]:
        moves = self.contract.moves if isinstance(self.contract, derivatives.Swap) else ()
        return [move.date for move in moves if move.date <= until]

    def value(self, on: date) -> Value:
        try:
            found, projected = derivatives.value(self.contract, on, self.market), False
        except MissingRate:
            if not self.projection:
                raise
            found, projected = derivatives.value(self.contract, on, self.assumed_market), True
        return Value(
            date=on,
            value=found.value,
            legs=found.legs,
            working=found.working,
            warnings=found.warnings,
            simulated=found.simulated,
            projected=projected,
        )

    def payments(self, only: date | None = None) -> list[Payment]:
        since, until = only or date.min, only or self.end_date
        known = assumed = derivatives.cash_flows(self.contract, until, self.market, since=since)
        if self.projection and any(each.problem for each in known):
            assumed = derivatives.cash_flows(self.contract, until, self.assumed_market, since=since)
        flows = (guess if real.problem else real for real, guess in zip(known, assumed, strict=True))
        return [
            Payment(
                number=number,
                date=each.date,
                paid_on=each.paid_on,
                kinds=(each.occasion.lower(),),
                label=str(each.occasion.label),
                amount=each.amount,
                problem=each.problem,
                notional=each.notional,
                remaining=each.remaining,
                legs=each.legs,
                working=each.working,
                warnings=each.warnings,
                simulated=each.simulated,
                projected=bool(known[number - 1].problem and not each.problem),
            )
            for number, each in enumerate(flows, 1)
            if since <= each.date <= until
        ]


def instruments_of(assets: Sequence[Asset]) -> list[Instrument]:
    """In the same few queries however many they are. The caller has checked that the user may see them."""
    market = current_market()
    contracts = {each.pk: contract for each in assets if (contract := contract_of(each))}
    markets = markets_for(contracts, market) if contracts else {}
    return [
        Derivative(contract=each.terms, market=markets[each.pk])
        if isinstance(each.terms, Contract)
        else Security(terms=each.terms, market=market)
        for each in assets
    ]


def instrument_of(asset: Asset) -> Instrument:
    return instruments_of([asset])[0]


def unregistered(terms: Terms | Contract) -> Instrument:
    if isinstance(terms, Contract):
        return Derivative(contract=terms, market=shared_market(terms.series))
    return Security(terms=terms, market=current_market())


def payment_of(instrument: Instrument, number: int) -> Payment:
    payments = instrument.payments()
    if not 1 <= number <= len(payments):
        raise Invalid({"event": Phrase("The events are numbered from 1 to %(last)s.", last=len(payments))})
    return payments[number - 1]
