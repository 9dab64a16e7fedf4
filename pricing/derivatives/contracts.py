"""NDFs and flexible options, and what every contract has. Terms that cannot be valued raise `Invalid`, by field."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import ClassVar, Self

from phrases import Invalid, Phrase
from pricing.derivatives.codes import Adjustment, Average, Category, ContractKind, Right, Side, Source
from pricing.derivatives.description import Faults, Term, misplaced, within
from pricing.derivatives.layout import NDF_TERMS, OPTION_TERMS
from pricing.series import CATALOGUE, Unit, about

REAL, DOLLAR = "BRL", "USD"


@dataclass(frozen=True)
class Observation:
    date: date
    weight: Decimal | None = None


@dataclass(frozen=True)
class Fixing:
    """A quote that a participant supplied. It holds for this contract alone, ahead of any published one."""

    underlying: str
    date: date
    value: Decimal


@dataclass(frozen=True, kw_only=True)
class Termination:
    date: date
    #: All that remains, if absent.
    amount: Decimal | None = None
    forward: Decimal | None = None
    discount_rate: Decimal = Decimal(0)
    exchange_rate: Decimal | None = None
    premium: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Adjusted:
    """How corporate events count."""

    corporate_events: bool = False
    dividends_taxed: bool = False
    dividend_tax: Decimal | None = None
    dividend_percentage: Decimal = Decimal(100)


def is_quote(name: str) -> bool:
    """Whether a series is a price, or at least no official rate or index."""
    return about(name).unit in (Unit.QUOTE, Unit.REAIS)


def places_fault(name: str, value: Decimal | None, places: int) -> Faults:
    if value is not None and value.scaleb(places) % 1:
        if places:
            yield name, Phrase("The book allows %(places)s decimal places here.", places=places)
        else:
            yield name, Phrase("A quantity is a whole number (§2.1 and §3.1).")


def date_fault(name: str, day: date | None, first: date, last: date) -> Faults:
    if day and not first <= day <= last:
        yield name, Phrase("The date must be from %(first)s to %(last)s.", first=first, last=last)


def order_faults(table: str, days: Sequence[date], first: date, last: date) -> Faults:
    for place, day in enumerate(days):
        if place and day <= days[place - 1]:
            yield f"{table}.{place}.date", Phrase("Each date must come after the one before it.")
        yield from date_fault(f"{table}.{place}.date", day, first, last)


def quote_faults(underlying: str | None, currency: str, floor: Decimal | None, cap: Decimal | None) -> Faults:
    if underlying and not is_quote(underlying):
        yield "underlying", Phrase("%(series)s is a rate or a price index, and has no quote.", series=underlying)
    if not re.fullmatch("[A-Z]{3}", currency):
        yield "quote_currency", Phrase("A currency’s code has three letters, such as USD.")
    if underlying in (currency, REAL):
        yield "underlying", Phrase("The underlying cannot be the real, or the currency that it is quoted in.")
    if floor and cap and floor >= cap:
        yield "cap", Phrase("The cap must be above the floor.")


@dataclass(frozen=True, kw_only=True)
class Contract:
    kind: ClassVar[ContractKind]
    terms: ClassVar[tuple[Term, ...]]

    issue_date: date
    maturity_date: date
    notional: Decimal
    observations: tuple[Observation, ...] = ()
    terminations: tuple[Termination, ...] = ()
    fixings: tuple[Fixing, ...] = ()

    def __post_init__(self) -> None:
        # Each round of checks takes for granted what the one before it has passed.
        for faults in (self._shape_faults, self._faults, self._history_faults):
            if errors := dict(faults()):
                raise Invalid(errors)

    @property
    def series(self) -> frozenset[str]:
        """The names of the series that valuing it may need."""
        raise NotImplementedError

    @property
    def fixable(self) -> frozenset[str]:
        """Those of them for which a participant may supply a fixing."""
        return frozenset(filter(is_quote, self.series))

    @property
    def official(self) -> frozenset[str]:
        """Those that the contract takes from their official publisher, and for which no new fixing is taken."""
        return frozenset()

    def official_faults(self, fixing: Fixing) -> Faults:
        """Apart from `fixing_faults`, because a contract that is stored with such a fixing must still open."""
        if fixing.underlying in self.official:
            fault = Phrase(
                "This contract settles at the official %(series)s rate, which cannot be fixed.",
                series=fixing.underlying,
            )
            yield "underlying", fault

    @property
    def opposite(self) -> Self:
        """The same contract, as the other party holds it."""
        raise NotImplementedError

    @property
    def terminated(self) -> list[Decimal]:
        """The notional that each termination takes."""
        taken = list[Decimal]()
        for each in self.terminations:
            taken.append(self.notional - sum(taken) if each.amount is None else each.amount)
        return taken

    def remaining(self, on: date) -> Decimal:
        """The notional left at the end of a day. Maturity takes none of it, since the value then stands."""
        pairs = zip(self.terminations, self.terminated, strict=True)
        return self.notional - sum(amount for each, amount in pairs if each.date <= on)

    @property
    def end_date(self) -> date:
        """The maturity, or the day of the termination that left nothing."""
        return self.maturity_date if self.remaining(self.maturity_date) else self.terminations[-1].date

    def _shape_faults(self) -> Faults:
        yield from misplaced(self.terms, self)
        if self.maturity_date <= self.issue_date:
            yield "maturity_date", Phrase("Maturity must come after the trade date, %(date)s.", date=self.issue_date)
        if self.notional <= 0:
            yield "notional", Phrase("The number must be above zero.")

    def _faults(self) -> Faults:
        raise NotImplementedError

    def _observation_faults(self, weighted: bool) -> Faults:
        days = [each.date for each in self.observations]
        yield from order_faults("observations", days, self.issue_date, self.maturity_date)
        for place, each in enumerate(self.observations):
            if weighted == (each.weight is None):
                fault = Phrase("A weighted average needs a weight on every date, and a simple one takes none.")
                yield f"observations.{place}.weight", fault

    @property
    def _termination_places(self) -> int:
        return 2

    def _before_terminations(self) -> list[Decimal]:
        taken = self.terminated
        return [self.notional - sum(taken[:place]) for place in range(len(taken))]

    def _history_faults(self) -> Faults:
        since, eve = self.issue_date, date.fromordinal(self.maturity_date.toordinal() - 1)
        for place, each in enumerate(self.terminations):
            yield from within("terminations", place, date_fault("date", each.date, since, eve))
            yield from within("terminations", place, places_fault("amount", each.amount, self._termination_places))
            since = min(max(since, each.date), eve)
            if each.discount_rate <= -100:
                yield f"terminations.{place}.discount_rate", Phrase("The rate must be above −100.")
        for place, (each, left) in enumerate(zip(self.terminations, self._before_terminations(), strict=False)):
            if left <= 0:
                yield f"terminations.{place}.amount", Phrase("The contract has been terminated in whole.")
            elif each.amount is not None and not 0 < each.amount <= left:
                yield f"terminations.{place}.amount", Phrase("Only %(left)s of the notional remains.", left=left)
        seen = set()
        for place, fixing in enumerate(self.fixings):
            yield from within("fixings", place, self.fixing_faults(fixing))
            if (fixing.underlying, fixing.date) in seen:
                yield f"fixings.{place}.date", Phrase("There is already a fixing for this date.")
            seen.add((fixing.underlying, fixing.date))

    def fixing_faults(self, fixing: Fixing) -> Faults:
        if fixing.underlying not in self.series:
            yield "underlying", Phrase("The contract uses no quote of %(series)s.", series=fixing.underlying)
        elif fixing.underlying not in self.fixable:
            fault = Phrase(
                "The book lets no participant supply %(series)s for this contract.", series=fixing.underlying
            )
            yield "underlying", fault


@dataclass(frozen=True, kw_only=True)
class OnUnderlying(Contract):
    """What an NDF and an option share."""

    side: Side
    category: Category = Category.CURRENCY
    underlying: str
    quote_currency: str = REAL
    fixing_lag: int | None = None
    floor: Decimal | None = None
    cap: Decimal | None = None
    average: Average | None = None

    @property
    def is_on_currency(self) -> bool:
        return self.category is Category.CURRENCY

    @property
    def lag(self) -> int:
        return int(self.is_on_currency) if self.fixing_lag is None else self.fixing_lag

    @property
    def spot_series(self) -> str:
        """A currency's own code is its quote in reais. EURUSD is the euro in dollars."""
        is_pair = self.is_on_currency and self.quote_currency != REAL
        return self.underlying + self.quote_currency if is_pair else self.underlying

    @property
    def series(self) -> frozenset[str]:
        return frozenset({self.spot_series, self.quote_currency} - {REAL})

    @property
    def opposite(self) -> Self:
        return replace(self, side=Side.SELL if self.side is Side.BUY else Side.BUY)

    @property
    def _notional_places(self) -> int:
        return 2 if self.is_on_currency else 0

    def _faults(self) -> Faults:
        if self.is_on_currency and not re.fullmatch("[A-Z]{3}", self.underlying):
            yield "category", Phrase("%(name)s is not a currency’s code. Say what it is.", name=self.underlying)
        yield from quote_faults(self.underlying, self.quote_currency, self.floor, self.cap)
        yield from places_fault("notional", self.notional, self._notional_places)
        yield from self._observation_faults(self.average is Average.WEIGHTED)


@dataclass(frozen=True, kw_only=True)
class Ndf(OnUnderlying):
    kind = ContractKind.NDF
    terms = NDF_TERMS

    forward: Decimal | None = None
    start_date: date | None = None
    adjustment: Adjustment | None = None
    adjustment_amount: Decimal | None = None
    source: Source | None = None
    cross_rate: bool = False

    @property
    def series(self) -> frozenset[str]:
        if not self.cross_rate:
            return super().series
        return frozenset({self.spot_series, DOLLAR, DOLLAR + self.quote_currency} - {DOLLAR + DOLLAR})

    @property
    def fixable(self) -> frozenset[str]:
        return self.series if self.is_on_currency else self.series - {self.underlying}

    @property
    def official(self) -> frozenset[str]:
        return self.series.intersection(CATALOGUE) if self.source is Source.SISBACEN else frozenset()

    @property
    def _termination_places(self) -> int:
        return self._notional_places

    def _faults(self) -> Faults:
        yield from super()._faults()
        yield from date_fault("start_date", self.start_date, self.issue_date, self.maturity_date)
        if self.source is Source.SISBACEN_FEEDER and not self.cross_rate:
            yield "cross_rate", Phrase("The source SISBACEN/FEEDER requires a cross rate (§2.5).")
        if self.cross_rate and self.source in (Source.SISBACEN, Source.SPOT):
            yield "cross_rate", Phrase("A cross rate is only for the sources FEEDER and SISBACEN/FEEDER (§2.5).")
        if self.adjustment is Adjustment.PERCENTAGE and (self.adjustment_amount or 0) <= -100:
            yield "adjustment_amount", Phrase("The rate must be above −100.")
        for place, each in enumerate(self.terminations):
            if self.start_date and each.date < self.start_date:
                fault = Phrase("The forward rate is set only on %(date)s.", date=self.start_date)
                yield f"terminations.{place}.date", fault
            if each.exchange_rate and self.quote_currency == REAL:
                yield f"terminations.{place}.exchange_rate", Phrase("The contract is quoted in reais.")


@dataclass(frozen=True, kw_only=True)
class Option(OnUnderlying, Adjusted):
    kind = ContractKind.OPTION
    terms = OPTION_TERMS

    right: Right
    strike: Decimal
    strike_in_reais: bool = False
    quanto_rate: Decimal | None = None

    @property
    def series(self) -> frozenset[str]:
        return frozenset({self.spot_series}) if self.quanto_rate else super().series

    @property
    def _notional_places(self) -> int:
        return 8 if self.strike_in_reais else super()._notional_places

    @property
    def _termination_places(self) -> int:
        return 2 if self.is_on_currency else 8

    def _faults(self) -> Faults:
        yield from super()._faults()
        if self.category is Category.ETF:
            yield "category", Phrase("A flexible option is on a currency, commodity, share or index (§3.1).")
        if self.strike_in_reais:
            yield from places_fault("strike", self.strike, 4)
