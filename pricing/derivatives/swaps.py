"""A swap's terms, and the schedule that follows from them without any quote."""

from calendar import monthrange
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import cached_property
from itertools import count, takewhile
from typing import NamedTuple, Self

from phrases import Phrase
from pricing.derivatives import codes
from pricing.derivatives.codes import Average, Base, Basis, Correction, Curve, FirstMonth, Flow, Occasion, Projection
from pricing.derivatives.contracts import (
    DOLLAR,
    REAL,
    Adjusted,
    Contract,
    date_fault,
    order_faults,
    places_fault,
    quote_faults,
)
from pricing.derivatives.description import Faults, within
from pricing.derivatives.swap_layout import SWAP_TERMS
from pricing.rounding import WORKING_PRECISION, Rounding, trunc2
from pricing.series import PROJECTIONS, month_of

round5 = Rounding("round5", 5, ROUND_HALF_UP)
_DAY = timedelta(1)


def on_day(month: date, later: int, day: int) -> date:
    """That day of a later month, or its last if it is shorter."""
    first = month_of(month, later)
    return first.replace(day=min(day, monthrange(first.year, first.month)[1]))


@dataclass(frozen=True, kw_only=True)
class Leg(Adjusted):
    index: Curve
    underlying: str | None = None
    percentage: Decimal = Decimal(100)
    rate: Decimal = Decimal(0)
    day_count: Basis | None = None
    tenor: codes.Tenor | None = None
    lag: int = 1
    initial_quote: Decimal | None = None
    floor: Decimal | None = None
    cap: Decimal | None = None
    average: Average | None = None
    lag_observations: bool = False
    quote_currency: str = REAL
    initial_exchange_rate: Decimal | None = None
    currency_lag: int = 1
    expiry_date: date | None = None
    anniversary_day: int | None = None
    first_month: FirstMonth = FirstMonth.PRO_RATA
    projection: Projection = Projection.ANBIMA
    correction: Correction = Correction.AMORTISATION

    @property
    def basis(self) -> Basis:
        return self.day_count or codes.bases_of(self.index)[0]

    @property
    def name(self) -> str:
        """Of the series that it follows."""
        return self.underlying or (f"{self.index}_{self.tenor}" if self.tenor else self.index.value)

    @property
    def series(self) -> set[str]:
        names = {self.name, DOLLAR if self.index in codes.DOLLAR_RATES else self.quote_currency}
        if self.index in codes.INFLATION and self.projection is Projection.ANBIMA:
            names.add(PROJECTIONS[self.name])
        return names - {REAL, Curve.PRE}

    def faults(self) -> Faults:
        yield from quote_faults(self.underlying, self.quote_currency, self.floor, self.cap)
        if self.basis not in (allowed := codes.bases_of(self.index)):
            fault = Phrase(
                "For %(index)s, the book allows: %(bases)s (§4.3).", index=self.name, bases=", ".join(allowed)
            )
            yield "day_count", fault
        elif self.index is Curve.USD and self.rate and not self.day_count:
            yield "day_count", Phrase("Say how a dollar leg’s rate accrues: 360L, 360E or 30/360 (§4.3).")
        if self.rate <= -100:
            yield "rate", Phrase("The rate must be above −100.")
        if self.lag == 0 and self.index not in (*codes.LISTED, Curve.TERM_SOFR):
            yield "lag", Phrase("The lag of a currency or of IPCA is from 1 to 5 (§4.2).")
        if self.index in codes.FLOATING + codes.LISTED:
            yield from places_fault("percentage", self.percentage, 2)


@dataclass(frozen=True, kw_only=True)
class IndexChange(Leg):
    """The terms that leg 1 or 2 has from a date."""

    date: date
    leg: int


@dataclass(frozen=True, kw_only=True)
class Event:
    """A payment of interest, and of that percentage of the notional. The last one pays all that remains."""

    date: date
    amortisation: Decimal = Decimal(0)
    first_percentage: Decimal | None = None
    first_rate: Decimal | None = None
    second_percentage: Decimal | None = None
    second_rate: Decimal | None = None

    def applied(self, leg: Leg, number: int) -> Leg:
        """The leg's terms for the period that ends here."""
        percentage = self.first_percentage if number == 1 else self.second_percentage
        rate = self.first_rate if number == 1 else self.second_rate
        return replace(leg, percentage=percentage or leg.percentage, rate=leg.rate if rate is None else rate)


class Move(NamedTuple):
    date: date
    occasion: Occasion
    #: The notional before it, and how much of that it takes, with no interest or correction.
    before: Decimal
    taken: Decimal
    #: Its row among the payments, the terminations or the changes of index.
    place: int


@dataclass(frozen=True, kw_only=True)
class Swap(Contract):
    kind = codes.ContractKind.SWAP
    terms = SWAP_TERMS

    #: The one received, and the one paid.
    legs: tuple[Leg, ...]
    cash_flow: Flow = Flow.FINAL
    every: int | None = None
    first_payment: date | None = None
    amortisation_from: date | None = None
    events: tuple[Event, ...] = ()
    amortisation_base: Base = Base.INITIAL
    start_date: date | None = None
    forward_index: codes.ForwardIndex | None = None
    forward_percentage: Decimal = Decimal(100)
    incorporation_date: date | None = None
    index_changes: tuple[IndexChange, ...] = ()

    @property
    def start(self) -> date:
        return self.start_date or self.issue_date

    @property
    def forward_leg(self) -> Leg | None:
        return Leg(index=Curve(self.forward_index), percentage=self.forward_percentage) if self.forward_index else None

    @property
    def series(self) -> frozenset[str]:
        legs = filter(None, (*self.legs, *self.index_changes, self.forward_leg))
        return frozenset(name for leg in legs for name in leg.series)

    @property
    def opposite(self) -> Self:
        events = tuple(
            replace(
                each,
                first_percentage=each.second_percentage,
                first_rate=each.second_rate,
                second_percentage=each.first_percentage,
                second_rate=each.first_rate,
            )
            for each in self.events
        )
        changes = tuple(replace(each, leg=3 - each.leg) for each in self.index_changes)
        return replace(self, legs=self.legs[::-1], events=events, index_changes=changes)

    @cached_property
    def payments(self) -> tuple[Event, ...]:
        """The last is at maturity."""
        if not self.every:
            ends_at_maturity = self.events and self.events[-1].date == self.maturity_date
            return self.events if ends_at_maturity else (*self.events, Event(date=self.maturity_date))
        first, every = self.first_payment or self.start, self.every
        periodic = (on_day(first, turn * every, first.day) for turn in count(0 if self.first_payment else 1))
        days = [*takewhile(lambda day: day < self.maturity_date, periodic), self.maturity_date]
        since = self.amortisation_from or self.maturity_date
        share = round5(WORKING_PRECISION.divide(100, sum(day >= since for day in days)))
        return tuple(Event(date=day, amortisation=share if day >= since else Decimal(0)) for day in days)

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        """All that happens to the notional, in order."""
        plan = [(each.date, Occasion.PAYMENT, place) for place, each in enumerate(self.payments[:-1])]
        plan += [(each.date, Occasion.TERMINATION, place) for place, each in enumerate(self.terminations)]
        plan += [(self.incorporation_date, Occasion.INCORPORATION, 0)] if self.incorporation_date else []
        plan += [(each.date, Occasion.CHANGE, place) for place, each in enumerate(self.index_changes)]
        plan += [(self.maturity_date, Occasion.MATURITY, len(self.payments) - 1)]
        moves, left = [], self.notional
        with localcontext(WORKING_PRECISION):
            # The sort is stable, so those of one day keep the order above.
            for day, occasion, place in sorted(plan, key=lambda each: each[0]):
                taken = left if occasion is Occasion.MATURITY else Decimal(0)
                if occasion is Occasion.TERMINATION:
                    taken = self.terminations[place].amount or left
                elif occasion is Occasion.PAYMENT:
                    base = self.notional if self.amortisation_base is Base.INITIAL else left
                    taken = min(left, trunc2(base * self.payments[place].amortisation / 100))
                if left > 0 or occasion is Occasion.TERMINATION:
                    moves.append(Move(day, occasion, left, taken, place))
                left -= taken
        return tuple(moves)

    @property
    def terminated(self) -> list[Decimal]:
        return [move.taken for move in self.moves if move.occasion is Occasion.TERMINATION]

    def remaining(self, on: date) -> Decimal:
        moves = (move for move in self.moves if move.date <= on and move.occasion is not Occasion.MATURITY)
        return self.notional - sum(move.taken for move in moves)

    @property
    def end_date(self) -> date:
        return self.moves[-1].date

    def _before_terminations(self) -> list[Decimal]:
        return [move.before for move in self.moves if move.occasion is Occasion.TERMINATION]

    def _faults(self) -> Faults:
        if len(self.legs) != 2:
            yield "legs", Phrase("A swap has two legs.")
            return
        last, eve = self.maturity_date, self.maturity_date - _DAY
        yield from date_fault("start_date", self.start_date, self.issue_date + _DAY, eve)
        first = min(self.start, eve) + _DAY
        yield from date_fault("incorporation_date", self.incorporation_date, first, eve)
        yield from date_fault("first_payment", self.first_payment, first, last)
        yield from date_fault("amortisation_from", self.amortisation_from, first, last)
        yield from order_faults("events", [each.date for each in self.events], first, last)
        if self.forward_leg and self.forward_leg.index in codes.FLOATING:
            yield from places_fault("forward_percentage", self.forward_percentage, 2)
        yield from self._leg_faults()
        yield from self._amortisation_faults()
        for place, change in enumerate(self.index_changes):
            yield from date_fault(f"index_changes.{place}.date", change.date, first, eve)
            if any(each.leg == change.leg and each.date >= change.date for each in self.index_changes[:place]):
                yield f"index_changes.{place}.date", Phrase("Each date must come after the one before it.")
        averages = {leg.average for leg in (*self.legs, *self.index_changes)} - {None}
        if bool(averages) != bool(self.observations):
            yield "observations", Phrase("Observation dates and a leg’s Asian average go together (§4.8).")
        else:
            yield from self._observation_faults(Average.WEIGHTED in averages)

    def leg_on(self, number: int, day: date) -> Leg:
        """The terms under which leg 1 or 2 accrues up to a day."""
        changes = [each for each in self.index_changes if each.leg == number and each.date < day]
        return changes[-1] if changes else self.legs[number - 1]

    def _leg_faults(self) -> Faults:
        for table, legs in (("legs", self.legs), ("index_changes", self.index_changes)):
            for place, leg in enumerate(legs):
                yield from within(table, place, leg.faults())
                if leg.index is Curve.TJLP and self.cash_flow is not Flow.FINAL:
                    yield f"{table}.{place}.index", Phrase("TJLP is only for a swap with one final payment (§4.2).")
                if leg.expiry_date and leg.expiry_date < self.start:
                    yield f"{table}.{place}.expiry_date", Phrase("The underlying expires before the swap starts.")
        for place, event in enumerate(self.events):
            for number, word in enumerate(("first", "second"), start=1):
                leg = event.applied(self.leg_on(number, event.date), number)
                if leg.percentage != 100 and leg.index in (Curve.PRE, Curve.LIBOR, Curve.SOFR):
                    fault = Phrase("A fixed, LIBOR or SOFR leg takes no percentage (§4.2 and §4.3).")
                    yield f"events.{place}.{word}_percentage", fault
                elif leg.index in codes.FLOATING + codes.LISTED:
                    name = f"{word}_percentage"
                    yield from within("events", place, places_fault(name, getattr(event, name), 2))
                if getattr(event, f"{word}_rate") is not None and leg.rate <= -100:
                    yield f"events.{place}.{word}_rate", Phrase("The rate must be above −100.")

    def _amortisation_faults(self) -> Faults:
        total = Decimal(0)
        for place, event in enumerate(self.events):
            total = event.amortisation + (total if self.amortisation_base is Base.INITIAL else 0)
            name = f"events.{place}.amortisation"
            if event.date < self.maturity_date and total >= 100:
                yield name, Phrase("This amortises the whole notional before maturity.")
                return
            # Three times 33.33333 is as near as five places come.
            if event.date == self.maturity_date and event.amortisation and abs(total - 100) > Decimal("0.01"):
                yield name, Phrase("The last payment must bring the amortisation to 100, not %(total)s.", total=total)
