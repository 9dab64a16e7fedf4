"""One calculation in progress: where its quotes come from, its working, and what its reader should be told."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from enum import Enum
from typing import Any

from phrases import Phrase, Problem
from pricing.calendars import Calendar, national
from pricing.derivatives.contracts import Adjusted, Observation
from pricing.derivatives.quotes import CorporateEvent, Quotes, own
from pricing.rounding import Rounding, settle, unrounded
from pricing.series import Market, MissingRate, Series
from pricing.working import Working

#: Past this, the working precision no longer vouches for the last place.
_LIMIT = 10**35

Memo = dict[Hashable, list[Any]]


class Misprint(Enum):
    """A formula that looks misprinted. It is computed as printed, and again as it was probably meant."""

    STRIKE = Phrase("§3.8 divides the strike by F, which moves it the wrong way. Multiplying would give")
    TAX = Phrase("§4.4.5 adds the tax to a dividend. Taking it off would give")
    PERCENTAGE = Phrase("§4.2 applies term SOFR’s percentage to the principal too. On the rate alone, it would give")
    AMORTISATION = Phrase(
        "§4.5 amortises a currency by the plain ratio of its quotes. With the leg’s percentage, limiters and average, "
        "it would give"
    )


def missing_quote(name: str, day: date, *, own: bool = False) -> MissingRate:
    missing = MissingRate(name, day)
    if own:
        missing.message = Phrase("The contract has no fixing of %(series)s for %(date)s.", series=name, date=day)
    else:
        missing.message = Phrase("There is no quote of %(series)s for %(date)s.", series=name, date=day)
    return missing


def lagged(day: date, lag: int, calendar: Calendar) -> date:
    """So many business days before. With no lag, a closed day takes the last close."""
    for _ in range(lag):
        day = calendar.before(day)
    return day if calendar.is_business_day(day) else calendar.before(day)


def following(day: date, calendar: Calendar) -> date:
    return calendar.after(day - timedelta(1))


@dataclass
class Sheet:
    market: Market
    #: The day whose holidays are known.
    day: date
    #: The misprint that this calculation reads the other way.
    amended: Misprint | None = None
    working: Working = field(default_factory=Working)
    misprints: set[Misprint] = field(default_factory=set)
    simulated: bool = False
    #: What calculations of one contract on one market have in common. Without it, each payment of a long swap would
    #: work through all the earlier ones again.
    memo: Memo = field(default_factory=dict)
    _warnings: dict[str, Phrase] = field(default_factory=dict)
    _leg: int | None = None

    @property
    def calendar(self) -> Calendar:
        return national(known_on=self.day)

    @property
    def warnings(self) -> list[Phrase]:
        return list(self._warnings.values())

    def warn(self, warning: Phrase) -> None:
        self._warnings[repr(warning)] = warning

    def kept(self, *key: Hashable) -> list[Any]:
        return self.memo.setdefault((*key, self.amended, self.calendar), [])

    def blank(self) -> "Sheet":
        return Sheet(self.market, self.day, self.amended, memo=self.memo, _leg=self._leg)

    def copy_from(self, other: "Sheet") -> None:
        self.working.steps += other.working.steps
        self.working.days += other.working.days
        self.misprints |= other.misprints
        self.simulated |= other.simulated
        self._warnings |= other._warnings

    def as_printed(self, misprint: Misprint) -> bool:
        self.misprints.add(misprint)
        return self.amended is not misprint

    @contextmanager
    def on_leg(self, number: int) -> Iterator[None]:
        self._leg = number
        yield
        self._leg = None

    def _titled(self, label: Phrase) -> Phrase:
        return Phrase("Leg %(number)s: %(step)s", number=self._leg, step=label) if self._leg else label

    def given(self, symbol: str, label: Phrase, value: Decimal | int) -> Decimal:
        return self.working.given(symbol, self._titled(label), value)

    def step(self, symbol: str, label: Phrase, formula: str, rounding: Rounding, exact: Decimal) -> Decimal:
        if abs(exact) >= _LIMIT:
            raise Problem("value_too_large", Phrase("The value is too large to compute exactly. Check the rate."))
        if rounding is not unrounded:
            # An average of three quotes, times 300, can be a whole centavo that finite digits fall just short of.
            exact = settle(exact)
        # A loss of less than a centavo is 0.00, not −0.00.
        return self.working.step(
            symbol, self._titled(label), formula, rounding, exact if rounding(exact) else abs(exact)
        )

    def series(self, name: str) -> Series:
        found = self.market.get(name) or Series(name, {})
        self.simulated |= found.simulated
        return found

    def has_fixing(self, name: str, day: date) -> bool:
        return day in self.series(own(name)).rates

    def quote(self, symbol: str, name: str, day: date) -> Decimal:
        if self.has_fixing(name, day):
            label = Phrase("%(series)s on %(date)s, the contract’s own fixing", series=name, date=day)
            return self.given(symbol, label, self.series(own(name)).rates[day])
        if day not in (rates := self.series(name).rates):
            raise missing_quote(name, day)
        return self.given(symbol, Phrase("%(series)s on %(date)s", series=name, date=day), rates[day])

    def events(self, name: str, after: date, until: date) -> list[CorporateEvent]:
        series = self.series(name)
        return [each for each in series.events if after < each.date <= until] if isinstance(series, Quotes) else []

    def dividend(self, event: CorporateEvent, terms: Adjusted) -> tuple[Decimal, Decimal, Decimal]:
        """Its amount, the tax rate and the percentage of it that counts."""
        label = Phrase("%(event)s of %(date)s", event=event.kind.label, date=event.date)
        amount = self.given("Dr", label, event.amount or 0)
        tax = (event.tax if terms.dividend_tax is None else terms.dividend_tax) if terms.dividends_taxed else 0
        if tax is None:
            raise Problem(
                "missing_tax",
                Phrase(
                    "Neither the contract nor the event gives the tax on what %(series)s paid on %(date)s.",
                    series=event.underlying,
                    date=event.date,
                ),
            )
        return (
            amount,
            self.given("tax", Phrase("Tax, in percent"), tax),
            self.given("pd", Phrase("Percentage of dividends"), terms.dividend_percentage),
        )

    def ratio(self, event: CorporateEvent) -> tuple[Decimal, Decimal]:
        label = Phrase("%(event)s of %(date)s", event=event.kind.label, date=event.date)
        old, new = event.ratio
        return (
            self.given("Os", Phrase("%(event)s: old shares", event=label), old),
            self.given("Ns", Phrase("%(event)s: new shares", event=label), new),
        )

    def average(self, symbol: str, observations: Sequence[Observation], quotes: Sequence[Decimal]) -> Decimal:
        if not observations[0].weight:
            mean = sum(quotes) / Decimal(len(quotes))
            return self.step(symbol, Phrase("Simple average"), "Σ Ck / N", unrounded, mean)
        weights = [
            self.given("Wk", Phrase("Weight of %(date)s", date=each.date), each.weight or 0) for each in observations
        ]
        mean = sum(map(Decimal.__mul__, quotes, weights), Decimal(0)) / sum(weights)
        return self.step(symbol, Phrase("Weighted average"), "Σ (Ck × Wk) / Σ Wk", unrounded, mean)

    def limited(self, symbol: str, quote: Decimal, floor: Decimal | None, cap: Decimal | None) -> Decimal:
        formula = symbol
        if floor:
            quote, formula = max(quote, self.given("Lf", Phrase("Floor"), floor)), f"max({formula}, Lf)"
        if cap:
            quote, formula = min(quote, self.given("Lc", Phrase("Cap"), cap)), f"min({formula}, Lc)"
        return (
            self.step(symbol, Phrase("Quote within the limits"), formula, unrounded, quote) if floor or cap else quote
        )

    def stands_in(self, pending: int) -> None:
        self.warn(Phrase("Observation dates still to come: %(count)s. The current quote stands in.", count=pending))
