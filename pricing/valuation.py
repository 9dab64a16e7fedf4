"""What an asset is worth on a date: a pure function of its terms, the date and the series."""

import datetime
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal, localcontext

from phrases import Phrase, Problem
from pricing.calendars import Calendar, national
from pricing.formulas.correction import quarter_of
from pricing.formulas.interest import MAX_FACTOR as MAX_FACTOR
from pricing.formulas.ledger import Ledger
from pricing.formulas.price_indexes import first_month
from pricing.formulas.stated import final_value
from pricing.methodologies import Methodology
from pricing.rounding import WORKING_PRECISION, trunc2, trunc8
from pricing.series import Market, MissingRate
from pricing.sources import Projection, Sources
from pricing.terms import CurveChoice, Index, Terms
from pricing.terms.timetable import Timetable
from pricing.working import Working

PROVISIONAL = Phrase("It rests on ANBIMA’s projection of an IPCA that is not out yet, and will change with it.")


@dataclass(frozen=True)
class Valuation:
    terms: Terms
    date: date
    unit_price: Decimal
    value: Decimal
    working: Working
    #: Whether the figure rests on a simulated series.
    simulated: bool
    #: Whether it rests on the rate that the caller gave for what the series lack.
    projected: bool = False
    #: Whether it rests on ANBIMA's projection of an IPCA that is not out yet, as CSD BR's book directs.
    provisional: bool = False
    #: The position's principal: corrected, and less what has been amortised.
    principal: Decimal | None = None

    #: The earlier date whose value it still has: under B3, monthly correction moves only on anniversaries.
    stands_since: datetime.date | None = None

    @property
    def interest(self) -> Decimal:
        principal = trunc2(self.terms.issue_value) if self.principal is None else self.principal
        return WORKING_PRECISION.subtract(self.value, principal)

    @property
    def warnings(self) -> list[Phrase]:
        found = [PROVISIONAL] if self.provisional else []
        if self.stands_since:
            message = Phrase(
                "Under B3, this value moves only on monthly anniversaries. It has stood still since %(date)s.",
                date=self.stands_since,
            )
            found.append(message)
        return found


class Valuer:
    """One asset on one market. Its flags stay raised, so ask for dates in order, within the working precision."""

    def __init__(self, terms: Terms, market: Market, calendar: Calendar | None, projection: Projection) -> None:
        self.terms, self.sources = terms, Sources(market, projection)
        self.ledgers = [Ledger(each, self.sources, calendar) for each in terms.alternatives]
        indexes = (each.terms.index for each in self.ledgers)
        self.simulated = any(market[index].simulated for index in indexes if index in market)

    def value(self, on: date) -> Valuation:
        terms, working = self.terms, Working()
        if on == terms.issue_date and final_value(terms) and terms.methodology == Methodology.B3:
            # B3 discounts the final value only from the day after issue.
            total = working.given("VE", Phrase("Amount issued"), trunc2(terms.issue_value))
            units = working.given("Q", Phrase("Quantity"), terms.units)
            unit_price = working.step("PU", Phrase("Unit price"), "VE / Q", trunc8, terms.issue_value / units)
            return Valuation(terms, on, unit_price, total, working, self.simulated)
        ledger, unit_price, principal = self.choose(on, working)
        units = working.given("Q", Phrase("Quantity"), terms.units)
        total = working.step("V", Phrase("Value"), "PU × Q", trunc2, unit_price * units)
        flags = self.simulated, self.sources.projected, self.sources.provisional
        return Valuation(
            terms,
            on,
            unit_price,
            total,
            working,
            *flags,
            trunc2(principal * terms.quantity),
            _stands_since(ledger.timetable, on),
        )

    def choose(self, on: date, working: Working) -> tuple[Ledger, Decimal, Decimal]:
        """The curve that would be paid on that date, its unit price and its principal."""
        if len(self.ledgers) == 1:
            return self.ledgers[0], *self.ledgers[0].price(on, working)
        priced = []
        for number, ledger in enumerate(self.ledgers, 1):
            own = Working()
            own.given("k", Phrase("Curve: %(index)s", index=ledger.terms.index.label), number)
            priced.append((ledger, *ledger.price(on, own)))
            working.steps += [*own.steps[:-1], replace(own.steps[-1], symbol=f"PU{number}")]
            working.days += own.days
        pick = max if self.terms.curve_choice == CurveChoice.HIGHEST else min
        chosen = pick(priced, key=lambda each: each[1])
        formula = f"{pick.__name__}({', '.join(f'PU{number + 1}' for number in range(len(priced)))})"
        working.step("PU", Phrase("Unit price"), formula, trunc8, chosen[1])
        return chosen


def _stands_since(timetable: Timetable, on: date) -> date | None:
    terms = timetable.terms
    if not terms.is_corrected_monthly or terms.methodology.rules.corrects_daily or on >= terms.maturity_date:
        return None
    last = max(timetable.anniversaries.last(on), terms.start)
    return last if last < on else None


def value(
    terms: Terms, on: date, market: Market, calendar: Calendar | None = None, *, projection: Projection = None
) -> Valuation:
    """Raises `MissingRate` for the first figure that the series lack. After maturity, the value stays as it was then.

    `calendar` is for asking what another one would give. `projection` is a rate, in percent a year, for what they lack.
    """
    return curve(terms, [on], market, calendar, projection=projection)[0]


def curve(
    terms: Terms,
    dates: Sequence[date],
    market: Market,
    calendar: Calendar | None = None,
    *,
    projection: Projection = None,
) -> list[Valuation]:
    """The value on each of several dates, going through the daily rates and the events once."""
    if min(dates) < terms.issue_date:
        raise Problem(
            "before_issue", Phrase("The asset has no value before its issue date, %(date)s.", date=terms.issue_date)
        )
    valuer = Valuer(terms, market, calendar, projection)
    with localcontext(WORKING_PRECISION):
        found = {on: valuer.value(on) for on in sorted(dates)}
    return [found[on] for on in dates]


def latest_date(terms: Terms, today: date, market: Market) -> date:
    """The latest date, up to `today`, that the series can value. The issue date needs no rate."""
    valuer, end = Valuer(terms, market, None, None), min(today, terms.maturity_date)

    def lacks(ordinal: int) -> bool:
        try:
            with localcontext(WORKING_PRECISION):
                valuer.value(date.fromordinal(ordinal))
        except Problem as problem:
            return isinstance(problem, MissingRate)
        return False

    if today <= terms.issue_date or not lacks(end.toordinal()):
        return max(today, terms.issue_date)
    # Within a period of interest a later day needs all that an earlier one does. A new period starts afresh.
    for period in reversed(valuer.ledgers[0].timetable.periods):
        days = range(period.start.toordinal() + 1, min(period.end, end).toordinal() + 1)
        if days and not lacks(days[0]):
            return max(period.start + timedelta(bisect_left(days, True, key=lacks)), terms.issue_date)
    return max(min(terms.start, today), terms.issue_date)


def series_needed(terms: Terms) -> dict[str, date]:
    """The series that these terms read, and the first date that they read of each."""
    needed: dict[str, date] = {}
    for each in terms.alternatives:
        if each.index.is_price_index:
            first = first_month(Timetable(each))
        elif each.index == Index.USD or each.methodology.rules.starts_a_day_early:
            first = national().before(each.start)
        elif each.index == Index.TJLP:
            first = quarter_of(each.start)
        else:
            first = national().shift(each.start, 0) if each.is_floating else each.start
        if each.index != Index.PRE:
            needed[each.index.value] = min(first, needed.get(each.index, first))
    return needed
