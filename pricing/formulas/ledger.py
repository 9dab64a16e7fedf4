"""One unit of an asset, carried through its events."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from phrases import Phrase
from pricing.calendars import Calendar, national
from pricing.formulas import price_table, stated
from pricing.formulas.correction import Corrector
from pricing.formulas.interest import Interest, bounded
from pricing.rounding import trunc8
from pricing.sources import Sources
from pricing.terms import Payment, Terms
from pricing.terms.timetable import Due, EventKind, Timetable
from pricing.working import Working

NOTHING = Decimal("0E-8")
_AMORTISATION = Phrase("Amortisation of one unit")


@dataclass(frozen=True)
class Balance:
    #: What is corrected, from `since`: the value at issue, or after the last incorporation or amortisation.
    base: Decimal
    since: date
    #: The value at issue or after incorporation, of which shares are amortised.
    origin: Decimal
    origin_date: date
    #: What is left of `origin`, never corrected.
    nominal: Decimal
    #: Interest on amortised parts that waits for the next payment of interest.
    deferred: Decimal = NOTHING

    @classmethod
    def opening(cls, value: Decimal, day: date) -> "Balance":
        return cls(value, day, value, day, value)


class Settlement(NamedTuple):
    """What an event does to one unit."""

    after: Balance
    #: The principal that is left, corrected to the event's date.
    left: Decimal
    interest: Decimal = NOTHING
    amortisation: Decimal = NOTHING
    incorporated: Decimal = NOTHING


class Figure(NamedTuple):
    symbol: str
    value: Decimal


class Ledger:
    """For terms with one curve. Call it within the working precision."""

    def __init__(self, terms: Terms, sources: Sources, calendar: Calendar | None) -> None:
        self.terms, self.timetable, self._calendar = terms, Timetable(terms), calendar
        self.interest, self.corrector = Interest(self.timetable, sources), Corrector(self.timetable, sources)
        #: Before each event, as far as has been asked.
        self._balances = [Balance.opening(terms.face_value, terms.start)]

    def calendar(self, on: date) -> Calendar:
        return self._calendar or national(known_on=on)

    def price(self, on: date, working: Working) -> tuple[Decimal, Decimal]:
        """The unit price, with what falls due on the day, and the principal within it."""
        terms = self.terms
        on = min(max(on, terms.start), terms.maturity_date)
        if final := stated.final_value(terms):
            return stated.discounted(terms, final, on, self.calendar(on), working), terms.face_value
        balance = self.before(on)
        principal = self._principal(balance, on, working)
        if terms.payment == Payment.REPO:
            symbol, factor = self.interest.factor(on, self.calendar(on), working)
            return working.step(
                "PU", Phrase("Unit price"), f"VN × {symbol}", trunc8, principal.value * factor
            ), principal.value
        parts = [principal]
        if terms.payment == Payment.ON_AMORTISATION:
            following = self.timetable.dues[self._passed(on)]
            parts.append(self._interest(self._amortisation(following, balance, principal, working), on, working))
        elif terms.payment.bears_interest:
            parts.append(self._interest(self._earning(principal, balance.nominal, working), on, working))
        parts += self._deferred(balance, working)
        return _sum("PU", Phrase("Unit price"), parts, working).value, principal.value

    def before(self, on: date) -> Balance:
        """As the events before that day left it."""
        passed = self._passed(on)
        for due in self.timetable.dues[len(self._balances) - 1 : passed]:
            balance = self._balances[-1]
            if due.kinds == (EventKind.INTEREST,):
                self._balances.append(replace(balance, deferred=NOTHING))
            else:
                self._balances.append(self._settle(due, balance, Working(), pays=False).after)
        return self._balances[passed]

    def settle(self, due: Due, working: Working) -> Settlement:
        if self.terms.payment in (Payment.SIMPLIFIED, Payment.REPO):
            return Settlement(self._balances[0], NOTHING, amortisation=self.price(due.date, working)[0])
        return self._settle(due, self.before(due.date), working, pays=True)

    def _passed(self, on: date) -> int:
        return bisect_left(self.timetable.dues, on, key=lambda due: due.date)

    def _settle(self, due: Due, balance: Balance, working: Working, *, pays: bool) -> Settlement:
        """Unless it `pays`, only the balance is wanted: interest that was paid out then needs no rates."""
        day, kinds = due.date, due.kinds
        principal = self._principal(balance, day, working)
        if self.terms.payment == Payment.PRICE and due.repays:
            return self._instalment(due, balance, working)
        owed, incorporated, amortised, left = [], NOTHING, NOTHING, principal.value
        if EventKind.INCORPORATION in kinds:
            interest = self._interest(principal, day, working)
            principal = _sum("VNi", Phrase("Value after incorporation"), [principal, interest], working)
            incorporated, left = interest.value, bounded(principal.value)
            balance = Balance.opening(left, day)
        elif EventKind.INTEREST in kinds and pays:
            owed.append(self._interest(self._earning(principal, balance.nominal, working), day, working))
        if due.repays:
            part = self._amortisation(due, balance, principal, working)
            nominal, deferred = self._nominal_part(due, balance), balance.deferred
            if EventKind.INTEREST_ON_AMORTISATION in kinds and pays:
                owed.append(self._interest(self._earning(part, nominal, working), day, working))
            elif kinds == (EventKind.AMORTISATION,) and self.terms.payment.bears_interest:
                deferred += self._interest(part, day, working).value
            amortised = part.value
            left = working.step(
                "VNr", Phrase("Balance left"), f"{principal.symbol} − AM", trunc8, principal.value - amortised
            )
            balance = replace(balance, base=left, since=day, nominal=balance.nominal - nominal, deferred=deferred)
        if EventKind.INTEREST in kinds or EventKind.INTEREST_ON_AMORTISATION in kinds:
            owed += self._deferred(balance, working)
            balance = replace(balance, deferred=NOTHING)
        if len(owed) > 1:
            owed = [_sum("JT", Phrase("Interest paid on one unit"), owed, working)]
        return Settlement(balance, trunc8(left), owed[0].value if owed else NOTHING, amortised, incorporated)

    def _instalment(self, due: Due, balance: Balance, working: Working) -> Settlement:
        interest, instalment = price_table.split(self.timetable, balance.origin, balance.base, working)
        # The last instalment clears the balance.
        clears = EventKind.REDEMPTION in due.kinds or instalment - interest > balance.base
        formula, exact = ("VN", balance.base) if clears else ("P − J", instalment - interest)
        amortised = working.step("AM", _AMORTISATION, formula, trunc8, exact)
        left = working.step("VNr", Phrase("Balance left"), "VN − AM", trunc8, balance.base - amortised)
        return Settlement(replace(balance, base=left, since=due.date), left, interest, amortised)

    def _principal(self, balance: Balance, on: date, working: Working) -> Figure:
        is_whole = balance.since == self.terms.start
        label = Phrase("Face value") if is_whole else Phrase("Balance after the event of %(date)s", date=balance.since)
        working.given("VN", label, balance.base)
        if not self.terms.index.corrects:
            return Figure("VN", balance.base)
        return Figure(
            "VNa", self.corrector.corrected("VN", balance.base, balance.since, on, self.calendar(on), working)
        )

    def _earning(self, corrected: Figure, nominal: Decimal, working: Working) -> Figure:
        """What earns interest. CSD BR's stepped rates (§5.5.1) accrue on the value before correction."""
        if self.terms.steps and self.terms.index.corrects:
            return Figure("VNn", working.given("VNn", Phrase("The same principal, uncorrected"), nominal))
        return corrected

    def _interest(self, base: Figure, on: date, working: Working) -> Figure:
        symbol, factor = self.interest.factor(on, self.calendar(on), working)
        formula = f"{base.symbol} × ({symbol} − 1)"
        return Figure(
            "J", working.step("J", Phrase("Interest on one unit"), formula, trunc8, base.value * (factor - 1))
        )

    def _deferred(self, balance: Balance, working: Working) -> list[Figure]:
        if not balance.deferred:
            return []
        return [Figure("JD", working.given("JD", Phrase("Interest deferred from amortisations"), balance.deferred))]

    def _amortisation(self, due: Due, balance: Balance, principal: Figure, working: Working) -> Figure:
        kind, (formula, exact) = self.terms.amortisation, principal
        if kind and due.instalment and EventKind.REDEMPTION not in due.kinds:
            share = working.given("Ta", Phrase("Percentage amortised"), due.instalment.percentage) / 100
            if kind.is_of_balance:
                formula, exact = f"{principal.symbol} × Ta / 100", principal.value * share
            else:
                origin = working.given("VNe", Phrase("Value at issue, or after incorporation"), balance.origin)
                formula, exact = "VNe × Ta / 100", origin * share
                if self.terms.index.corrects:
                    factor = self.corrector.factor(balance.origin_date, due.date, self.calendar(due.date), working, "e")
                    formula, exact = f"{formula} × Ce", exact * factor
        # Truncations must never take the balance below zero.
        return Figure("AM", working.step("AM", _AMORTISATION, formula, trunc8, min(exact, principal.value)))

    def _nominal_part(self, due: Due, balance: Balance) -> Decimal:
        kind = self.terms.amortisation
        if not (kind and due.instalment) or EventKind.REDEMPTION in due.kinds:
            return balance.nominal
        return trunc8((balance.nominal if kind.is_of_balance else balance.origin) * due.instalment.percentage / 100)


def _sum(symbol: str, label: Phrase, parts: list[Figure], working: Working) -> Figure:
    formula, total = " + ".join(part.symbol for part in parts), sum((part.value for part in parts), NOTHING)
    return Figure(symbol, working.step(symbol, label, formula, trunc8, total))
