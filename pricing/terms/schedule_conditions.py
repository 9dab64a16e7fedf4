"""The conditions without which terms have no schedule: periods, first dates and amortisation tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING, TypeAlias

from phrases import Phrase
from pricing.terms.anniversaries import month_days
from pricing.terms.codes import Amortisation, Payment
from pricing.terms.timetable import Timetable

if TYPE_CHECKING:
    from pricing.terms.model import Terms

Faults: TypeAlias = Iterator[tuple[str, Phrase]]

#: Of interest, and of amortisation: more than every month of the calendar.
MAX_PAYMENTS = 2000
_LONGEST = {"M": 600, "D": 18_000, "DU": 12_000}
_REQUIRED = Phrase("This field is required.")


def in_row(number: int, message: Phrase) -> Phrase:
    return Phrase("Row %(row)s: %(message)s", row=number, message=message)


def faults(terms: Terms) -> Faults:
    if found := [*_given(terms), *_ranges(terms)]:
        yield from found
        return
    timetable = Timetable(terms)
    if terms.month_day and terms.month_day not in (days := month_days(timetable.reference)):
        message = Phrase(
            "Anniversaries must include %(date)s. Leave this empty, or choose one of: %(options)s.",
            date=timetable.reference,
            options=", ".join(days),
        )
        yield (
            "month_day",
            message if days else Phrase("Leave this empty: the day is %(day)s.", day=timetable.reference.day),
        )
        return
    for name, cycle in (
        ("every", timetable.interest_cycle),
        (amortisation_fields(terms)[0], timetable.amortisation_cycle),
    ):
        if cycle and any(turn >= MAX_PAYMENTS for turn, _ in enumerate(cycle.through(terms.maturity_date))):
            yield name, Phrase("That makes more than %(limit)s payments. Lengthen the period.", limit=MAX_PAYMENTS)
            return
    if terms.amortisations:
        yield from _table(terms, timetable)


def amortisation_fields(terms: Terms) -> tuple[str, str]:
    """Where the period between amortisations, and the first of them, were given."""
    if terms.amortisation and terms.amortisation.is_dated:
        return "amortisations", "amortisations"
    every = "amortisation_every" if terms.amortisation_every else "every"
    return every, "first_amortisation" if terms.first_amortisation else "first_payment"


def in_order(name: str, days: Sequence[date], terms: Terms, *, may_mature: bool = True) -> Faults:
    """Each date of a table must be within the term, and after the one before it."""
    if len(days) > MAX_PAYMENTS:
        yield name, Phrase("The table has more than %(limit)s rows.", limit=MAX_PAYMENTS)
    previous = max(terms.start, terms.issue_date)
    for number, day in enumerate(days, 1):
        if message := _outside(day, previous, terms.maturity_date - timedelta(not may_mature)):
            yield name, in_row(number, message)
            return
        previous = day


def _outside(day: date, after: date, last: date) -> Phrase | None:
    if after < day <= last:
        return None
    return Phrase("The date must be after %(after)s, and no later than %(last)s.", after=after, last=last)


def _given(terms: Terms) -> Faults:
    payment, needed = terms.payment, []
    if terms.interest_dates and (terms.every or terms.first_payment):
        yield "interest_dates", Phrase("Give either these dates, or the period and the first payment, not both.")
    if terms.interest_dates and terms.is_perpetual:
        yield "interest_dates", Phrase("An asset with no maturity needs a regular period in place of these dates.")
    if payment.has_interest_dates and not terms.interest_dates:
        needed += ["every", "first_payment"]
    if payment.amortises:
        needed.append("amortisation")
    if terms.amortisation and terms.amortisation != Amortisation.EQUAL:
        needed.append("amortisations")
    if terms.amortisation and not terms.amortisation.is_dated:
        needed += ["amortisation_every", "first_amortisation"] if terms.interest_dates else ["every", "first_payment"]
    yield from ((name, _REQUIRED) for name in needed if not getattr(terms, name))


def _ranges(terms: Terms) -> Faults:
    for name in ("every", "amortisation_every"):
        if (every := getattr(terms, name)) and not 0 < every.count <= _LONGEST[every.unit]:
            yield name, Phrase("The period must be from 1 to %(limit)s.", limit=f"{_LONGEST[every.unit]}{every.unit}")
    after = max(terms.start, terms.issue_date)
    for name in ("first_payment", "first_amortisation", "incorporation_date"):
        if (day := getattr(terms, name)) and (message := _outside(day, after, terms.maturity_date)):
            yield name, message
    yield from in_order("interest_dates", terms.interest_dates, terms)
    is_dated = bool(terms.amortisation and terms.amortisation.is_dated)
    for number, row in enumerate(terms.amortisations, 1):
        if is_dated != bool(row.date):
            yield "amortisations", in_row(number, Phrase("Give a date for A4 and A5, and none for A2 and A3."))
        if not 0 < row.percentage <= 100:
            yield "amortisations", in_row(number, Phrase("The percentage must be above 0, and at most 100."))
        if row.defers_interest and not (is_dated and terms.kind.is_credit and terms.payment != Payment.ON_AMORTISATION):
            message = Phrase("Only a credit note amortised on given dates may defer the interest on an instalment.")
            yield "amortisations", in_row(number, message)
    yield from in_order("amortisations", [row.date for row in terms.amortisations if row.date], terms)


def _table(terms: Terms, timetable: Timetable) -> Faults:
    *earlier, last = shares = [row.percentage for row in terms.amortisations]
    if terms.amortisations[-1].date not in (None, terms.maturity_date):
        yield "amortisations", Phrase("The last amortisation must be at maturity, %(date)s.", date=terms.maturity_date)
    elif len(shares) != (count := len(timetable.amortisation_dates)):
        message = Phrase(
            "The period gives %(count)s amortisations, maturity included, but the table has %(rows)s rows.",
            count=count,
            rows=len(shares),
        )
        yield "amortisations", message
    elif terms.amortisation and terms.amortisation.is_of_balance:
        if last != 100 or 100 in earlier:
            yield "amortisations", Phrase("The last share of the balance, and only the last, must be 100.")
    elif sum(shares) != 100:
        yield (
            "amortisations",
            Phrase("The percentages add up to %(total)s. They must add up to 100.", total=sum(shares)),
        )
