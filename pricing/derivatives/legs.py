"""§4.5 to §4.7: a swap's leg through its payments, terminations, incorporation and changes of index."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from math import prod
from typing import NamedTuple

from phrases import Phrase
from pricing.derivatives import corrections, interest
from pricing.derivatives.codes import CURRENCIES, FLOATING, Base, Correction, Curve, Flow, Occasion
from pricing.derivatives.sheet import Misprint, Sheet
from pricing.derivatives.swaps import Leg, Move, Swap
from pricing.rounding import settle, trunc2

#: Tables 5 and 7: the amortisation, already truncated, leaves these curves' balance.
_NOMINAL = (*FLOATING, Curve.PRE, Curve.TERM_SOFR)


class LegPayment(NamedTuple):
    interest: Decimal
    #: The notional repaid, with its correction.
    amortisation: Decimal

    @property
    def total(self) -> Decimal:
        return self.interest + self.amortisation


def _product(factors: dict[str, Decimal]) -> Decimal:
    return prod(factors.values(), start=Decimal(1))


@dataclass
class Account:
    """How leg 1 or 2 stands, after the moves that it has been taken through."""

    sheet: Sheet
    swap: Swap
    number: int
    leg: Leg
    balance: Decimal
    #: VB₀, with all that has been incorporated since.
    initial: Decimal
    #: Correction runs from the last incorporation, and interest from that or the last payment.
    corrected_from: date
    accrues_from: date

    def factors(self, day: date) -> tuple[dict[str, Decimal], dict[str, Decimal]]:
        """Of correction, and of interest."""
        leg = self._terms(day)
        return (
            corrections.factors(self.sheet, self.swap, leg, self.corrected_from, day)
            if day > self.corrected_from
            else {},
            interest.factors(self.sheet, leg, self.accrues_from, day) if day > self.accrues_from else {},
        )

    def _terms(self, day: date) -> Leg:
        return next(each for each in self.swap.payments if each.date >= day).applied(self.leg, self.number)

    def curve(self, day: date, symbol: str = "VCA", label: Phrase | None = None) -> Decimal:
        """Tables 8 and 9."""
        correction, accrual = self.factors(day)
        balance = self.sheet.given("VB", Phrase("Remaining notional"), self.balance)
        formula, exact = " × ".join(["VB", *correction, *accrual]), balance * _product(correction | accrual)
        return self.sheet.step(symbol, label or Phrase("Value of the curve"), formula, trunc2, exact)

    def payment(self, move: Move) -> LegPayment:
        sheet, (correction, accrual) = self.sheet, self.factors(move.date)
        is_periodic, repaid = move.occasion is Occasion.PAYMENT, self._repaid(move)
        earning = self.balance if is_periodic else trunc2(repaid)
        updated = sheet.given("VB", Phrase("Notional that earns interest"), earning)
        if correction:
            formula = " × ".join(["VB", *correction])
            updated = sheet.step("VBA", Phrase("Updated notional"), formula, trunc2, earning * _product(correction))
        if move.occasion is Occasion.TERMINATION or self.swap.cash_flow is Flow.FINAL:
            formula, exact = " × ".join(["VB", *correction, *accrual]), earning * _product(correction | accrual)
            return LegPayment(
                sheet.step("VCA", Phrase("Value of the curve"), formula, trunc2, exact) - updated, updated
            )
        formula = f"{'VBA' if correction else 'VB'} × ({' × '.join(accrual) or 1} − 1)"
        earned = sheet.step("VJ", Phrase("Interest"), formula, trunc2, updated * (_product(accrual) - 1))
        sheet.given("AM", Phrase("Notional amortised"), repaid.normalize() + Decimal("0.00"))
        if repaid and self.leg.index in CURRENCIES:
            correction = self._plain_ratio(move.date, correction)
        formula, exact = " × ".join(["AM", *correction]), repaid * _product(correction)
        return LegPayment(earned, sheet.step("VA", Phrase("Amortisation"), formula, trunc2, exact))

    def _plain_ratio(self, day: date, correction: dict[str, Decimal]) -> dict[str, Decimal]:
        """Tables 4 and 6 give a currency's amortisation none of the terms that shape its resulting factor."""
        leg = self._terms(day)
        plain = replace(leg, percentage=Leg.percentage, floor=None, cap=None, average=None)
        if plain == leg or not correction:
            return correction
        ratio = corrections.factors(self.sheet, self.swap, plain, self.corrected_from, day)
        return ratio if ratio == correction or self.sheet.as_printed(Misprint.AMORTISATION) else correction

    def _repaid(self, move: Move) -> Decimal:
        """How much of the balance a move takes, before truncation."""
        if move.taken == move.before:
            return self.balance
        if move.occasion is Occasion.TERMINATION:
            return trunc2(settle(self.balance * move.taken / move.before))
        base = self.initial if self.swap.amortisation_base is Base.INITIAL else self.balance
        return min(self.balance, base * self.swap.payments[move.place].amortisation / 100)

    def apply(self, move: Move) -> None:
        match move.occasion:
            case Occasion.PAYMENT if self.leg.correction is Correction.BALANCE:
                self._amortise_corrected(move)
            case Occasion.PAYMENT:
                repaid = self._repaid(move)
                self.balance = trunc2(self.balance - (trunc2(repaid) if self.leg.index in _NOMINAL else repaid))
                self.accrues_from = move.date
            case Occasion.TERMINATION:
                self.balance -= self._repaid(move)
            case Occasion.INCORPORATION:
                self._incorporate(move.date)
            case Occasion.CHANGE if (change := self.swap.index_changes[move.place]).leg == self.number:
                self._incorporate(move.date)
                self.leg = change

    def _amortise_corrected(self, move: Move) -> None:
        """The period's correction joins the whole balance, and the amortisation leaves that."""
        self.accrues_from = move.date
        factor = _product(self.factors(move.date)[0])
        amortised = trunc2(self._repaid(move) * factor)
        self.sheet.given("VB", Phrase("Remaining notional"), self.balance)
        self.sheet.given("VA", Phrase("Amortisation"), amortised)
        label, exact = Phrase("Notional after %(date)s", date=move.date), self.balance * factor - amortised
        self._restart(move.date, self.sheet.step("VB", label, "VB × FR − VA", trunc2, exact), factor)

    def _incorporate(self, day: date) -> None:
        updated = self.curve(day, "VB", Phrase("Notional after %(date)s", date=day))
        self._restart(day, updated, updated / self.balance if self.balance else Decimal(1))

    def _restart(self, day: date, balance: Decimal, growth: Decimal) -> None:
        self.balance, self.initial = balance, trunc2(settle(self.initial * growth))
        self.corrected_from = self.accrues_from = day
        # What was agreed for the start says nothing of this day.
        self.leg = replace(self.leg, initial_quote=None, initial_exchange_rate=None, first_month=Leg.first_month)


def opening(sheet: Sheet, swap: Swap, day: date) -> Decimal:
    """The notional that both legs start from. A forward start updates it on the start date, and not before."""
    if not (leg := swap.forward_leg) or day < swap.start:
        return swap.notional
    factors = corrections.factors(sheet, swap, leg, swap.issue_date, swap.start)
    factors |= interest.factors(sheet, leg, swap.issue_date, swap.start)
    exact = sheet.given("VB", Phrase("Notional"), swap.notional) * _product(factors)
    label = Phrase("Notional after %(date)s", date=swap.start)
    return sheet.step("VB", label, " × ".join(["VB", *factors]), trunc2, exact)


def _account(sheet: Sheet, swap: Swap, number: int, notional: Decimal, moves: list[Move]) -> Account:
    """`moves` are the swap's first so many. Each leaves an account whose sheet has the working of that move alone."""
    states: list[Account] = sheet.kept(number, notional)
    if not states:
        leg = swap.legs[number - 1]
        states.append(Account(sheet.blank(), swap, number, leg, notional, notional, swap.start, swap.start))
    for move in moves[len(states) - 1 :]:
        account = replace(states[-1], sheet=sheet.blank())
        account.apply(move)
        states.append(account)
    for state in states[: len(moves) + 1]:
        sheet.copy_from(state.sheet)
    return replace(states[len(moves)], sheet=sheet)


def curves(sheet: Sheet, swap: Swap, day: date) -> list[Decimal]:
    """What each leg is worth on a day, with what falls due on it."""
    notional, past, values = opening(sheet, swap, day), [move for move in swap.moves if move.date < day], []
    for number in (1, 2):
        with sheet.on_leg(number):
            values.append(_account(sheet, swap, number, notional, past).curve(day))
    return values


def payments(sheet: Sheet, swap: Swap, move: Move) -> list[LegPayment]:
    notional, past, paid = opening(sheet, swap, move.date), list(swap.moves[: swap.moves.index(move)]), []
    for number in (1, 2):
        with sheet.on_leg(number):
            paid.append(_account(sheet, swap, number, notional, past).payment(move))
    return paid
