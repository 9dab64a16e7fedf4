"""What each event of an asset pays."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from typing import NamedTuple

from phrases import Phrase
from pricing.calendars import Calendar
from pricing.rounding import WORKING_PRECISION, trunc2
from pricing.series import Market, MissingRate
from pricing.sources import Projection
from pricing.terms import Terms
from pricing.terms.timetable import Due
from pricing.valuation import Valuer
from pricing.working import Working


class Amounts(NamedTuple):
    interest: Decimal
    #: The principal repaid, at maturity too.
    amortisation: Decimal
    #: Interest added to the principal, and not paid.
    incorporated: Decimal
    #: The principal left after the event.
    balance: Decimal

    @property
    def total(self) -> Decimal:
        """The cash paid."""
        return WORKING_PRECISION.add(self.interest, self.amortisation)


@dataclass(frozen=True)
class Event(Due):
    #: These three are absent while a rate is `missing`.
    unit: Amounts | None = None
    position: Amounts | None = None
    working: Working | None = None
    missing: MissingRate | None = None
    #: As in `Valuation`.
    simulated: bool = False
    projected: bool = False
    provisional: bool = False


def events(
    terms: Terms,
    market: Market,
    calendar: Calendar | None = None,
    *,
    since: date = date.min,
    until: date = date.max,
    projection: Projection = None,
) -> list[Event]:
    """The events scheduled from `since` to `until`, both included, with their amounts where the rates are known."""
    valuer = Valuer(terms, market, calendar, projection)
    with localcontext(WORKING_PRECISION):
        return [_event(valuer, due) for due in valuer.ledgers[0].timetable.dues if since <= due.date <= until]


def _event(valuer: Valuer, due: Due) -> Event:
    working = Working()
    try:
        if len(valuer.ledgers) == 1:
            settled = valuer.ledgers[0].settle(due, working)
        else:
            settled = valuer.choose(due.date, working)[0].settle(due, Working())
            working.given("J", Phrase("Interest on one unit"), settled.interest)
            working.given("AM", Phrase("Amortisation of one unit"), settled.amortisation)
    except MissingRate as missing:
        return Event(due.date, due.kinds, due.instalment, missing=missing)
    unit = Amounts(settled.interest, settled.amortisation, settled.incorporated, settled.left)
    units = working.given("Q", Phrase("Quantity"), valuer.terms.units)
    symbols = {step.symbol for step in working.steps}
    if unit.interest:
        working.step(
            "VJ", Phrase("Interest paid"), f"{'JT' if 'JT' in symbols else 'J'} × Q", trunc2, unit.interest * units
        )
    if unit.amortisation:
        formula = f"{'AM' if 'AM' in symbols else 'PU'} × Q"
        working.step("VA", Phrase("Principal paid"), formula, trunc2, unit.amortisation * units)
    position = Amounts(*(trunc2(each * units) for each in unit))
    flags = valuer.simulated, valuer.sources.projected, valuer.sources.provisional
    return Event(due.date, due.kinds, due.instalment, unit, position, working, None, *flags)


def account_amount(terms: Terms, unit_amount: Decimal, holdings: Iterable[int]) -> Decimal:
    """What an account receives of one unit amount, given the quantity of each of its holders (B3's CDB book, §8)."""
    quantities = holdings if terms.kind.pays_holder_by_holder else [sum(holdings)]
    with localcontext(WORKING_PRECISION):
        return sum((trunc2(unit_amount * quantity) for quantity in quantities), Decimal("0.00"))
