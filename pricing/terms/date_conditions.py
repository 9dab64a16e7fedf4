"""The books' conditions on a schedule: minimum terms, grace periods and matched dates."""

from __future__ import annotations

from datetime import date
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from phrases import Phrase
from pricing.calendars import national
from pricing.methodologies import Methodology
from pricing.terms.anniversaries import Anniversaries, add_months
from pricing.terms.codes import Correction, DayCount, Index, Payment
from pricing.terms.kinds import Group
from pricing.terms.schedule_conditions import Faults, amortisation_fields
from pricing.terms.timetable import Cycle, Timetable

if TYPE_CHECKING:
    from pricing.terms.model import Terms


class _Flow(NamedTuple):
    """The payments of interest, or the amortisations, and the fields that set them."""

    period_field: str
    first_field: str
    cycle: Cycle | None
    #: Maturity is the last.
    dates: list[date]
    is_interest: bool = False


def faults(terms: Terms) -> Faults:
    # CSD BR's book sets none of these.
    if terms.methodology != Methodology.B3:
        return
    timetable, flows = Timetable(terms), []
    if terms.payment.has_interest_dates:
        names = ("interest_dates",) * 2 if terms.interest_dates else ("every", "first_payment")
        flows.append(_Flow(names[0], names[1], timetable.interest_cycle, timetable.interest_dates, is_interest=True))
    if terms.payment.amortises:
        flows.append(_Flow(*amortisation_fields(terms), timetable.amortisation_cycle, timetable.amortisation_dates))

    if found := [*_minimum_term(terms), *_matched(terms, timetable, flows), *_incorporation(terms, timetable)]:
        yield from found
    elif terms.kind.is_credit:
        yield from _credit(terms, timetable, flows)
    elif terms.is_corrected_monthly:
        yield from _yearly_payments(terms, flows)
    elif terms.correction == Correction.ANNUAL_FROM_MATURITY:
        for flow in flows:
            # §2.4 holds back given dates only where the first year is short.
            if not flow.cycle and flow.dates[0] < timetable.first_whole_year != timetable.years[0]:
                message = Phrase(
                    "Given dates must wait for a whole year’s correction: start on %(date)s or later.",
                    date=timetable.first_whole_year,
                )
                yield flow.first_field, message


def _minimum_term(terms: Terms) -> Faults:
    is_yearly = terms.is_corrected_monthly or (terms.index.is_price_index and terms.kind.is_credit)
    earliest = add_months(terms.start, 12 if is_yearly else int(terms.index == Index.TJLP))
    if terms.maturity_date < earliest:
        message = Phrase(
            "The term is too short for %(index)s. Move maturity to %(date)s or later.",
            index=terms.index.label,
            date=earliest,
        )
        yield "maturity_date", message


def _matched(terms: Terms, timetable: Timetable, flows: list[_Flow]) -> Faults:
    anniversaries = timetable.anniversaries
    # With no rate or spread, the day count counts nothing.
    in_months = terms.day_count.counts_months and bool(terms.rate)
    bound = []
    for flow in flows:
        # The CCB book has no rule on the dates of amortisations, unless the correction is monthly (§5.5).
        is_dated_deposit = not (flow.cycle or terms.kind.is_credit)
        if timetable.follows_index or (in_months and (flow.is_interest or is_dated_deposit)):
            if flow.cycle and flow.cycle.every.unit != "M":
                yield flow.period_field, Phrase("This index or day count needs a period in months, such as 12M.")
            else:
                bound += [(flow.first_field, day) for day in flow.dates[:-1]]
    if terms.incorporation_date and (timetable.follows_index or (in_months and not _is_on_amortisation_day(terms))):
        bound.append(("incorporation_date", terms.incorporation_date))
    for name, day in bound:
        if day not in anniversaries:
            message = Phrase(
                "%(date)s is not a monthly anniversary of the asset. Use %(before)s or %(after)s.",
                date=day,
                before=anniversaries.last(day),
                after=anniversaries.shift(day, 1),
            )
            yield name, message


def _is_on_amortisation_day(terms: Terms) -> bool:
    """Registered credit notes incorporate on the day of their given amortisations, so that stays allowed."""
    first = next((row.date for row in terms.amortisations), None)
    if not (first and terms.incorporation_date and terms.kind.is_credit) or terms.payment.has_interest_dates:
        return False
    return terms.incorporation_date in Anniversaries(first.day)


def _incorporation(terms: Terms, timetable: Timetable) -> Faults:
    day, paid, amortised = terms.incorporation_date, timetable.interest_dates[0], timetable.amortisation_dates[0]
    # It may share its date with an amortisation, and then comes first (§7.4).
    if day and (day >= paid or day > amortised):
        message = Phrase("Interest must be incorporated before the first payment, %(date)s.", date=min(paid, amortised))
        yield "incorporation_date", message


def _yearly_payments(terms: Terms, flows: list[_Flow]) -> Faults:
    """B3's CDB book, §2.2."""
    months = 6 if terms.kind.group == Group.FINANCIAL_BILL else 12
    for flow in flows:
        dates = [terms.start, *flow.dates[: -1 if terms.is_perpetual else None]]
        # Without periodic interest, amortisations wait a year and may then come monthly.
        for previous, day in pairwise(dates if terms.payment.has_interest_dates else dates[:2]):
            if day < (earliest := add_months(previous, months)):
                message = Phrase(
                    "With monthly correction, a payment must come at least %(months)s months after the start or the "
                    "payment before it. Move that of %(date)s to %(earliest)s or later.",
                    months=months,
                    date=day,
                    earliest=earliest,
                )
                is_last = day == terms.maturity_date
                name = "maturity_date" if is_last else flow.first_field if day == dates[1] else flow.period_field
                yield name, message
                break


def _credit(terms: Terms, timetable: Timetable, flows: list[_Flow]) -> Faults:
    """B3's CCB book, §5."""
    if terms.payment == Payment.PRICE and (found := list(_price(terms, timetable))):
        yield from found
        return
    for flow in flows:
        if not (cycle := flow.cycle):
            continue
        starts = {flow.first_field: cycle.first, "incorporation_date": terms.incorporation_date or cycle.first}
        closed = [(name, day) for name, day in starts.items() if not national().is_business_day(day)]
        if cycle.every.unit == "DU" and closed:
            name, day = closed[0]
            yield (
                name,
                Phrase(
                    "With a period in business days, this must be one, such as %(date)s.", date=national().after(day)
                ),
            )
        elif (reach := cycle.at(len(flow.dates) - 1)) != terms.maturity_date:
            message = Phrase(
                "A credit note must mature a whole number of periods after its first payment, as on %(date)s.",
                date=reach,
            )
            yield "maturity_date", message
        elif flow.is_interest and terms.incorporation_date not in (None, cycle.at(-1)):
            message = Phrase(
                "Interest must be incorporated one period before the first payment: on %(date)s.", date=cycle.at(-1)
            )
            yield "incorporation_date", message
    if terms.is_corrected_monthly and flows:
        yield from _monthly_credit(terms, timetable, flows)
    if terms.day_count == DayCount.LINEAR_360:
        days = max((period.end - period.start).days for period in timetable.periods)
        if terms.rate * days <= -36_000:
            yield "rate", Phrase("Over %(days)s days, this linear rate would take more than the principal.", days=days)


def _price(terms: Terms, timetable: Timetable) -> Faults:
    cycle, count = timetable.interest_cycle, terms.day_count
    assert cycle
    unit = "M" if count.counts_months else "DU" if count.counts_business_days else "D"
    if cycle.every.unit != unit:
        message = Phrase(
            "With %(count)s, a Price table needs a period such as %(example)s. Change one of the two.",
            count=count.value,
            example={"M": "1M", "D": "30D", "DU": "21DU"}[unit],
        )
        yield "every", message
    elif cycle.at(-1) < terms.start:
        message = Phrase("The first instalment must come a whole period or more after %(date)s.", date=terms.start)
        yield "first_payment", message


def _monthly_credit(terms: Terms, timetable: Timetable, flows: list[_Flow]) -> Faults:
    """B3's CCB book, §1 (a)."""
    anniversaries, first = timetable.anniversaries, flows[0]
    if terms.real_estate and terms.maturity_date >= add_months(terms.start, 36):
        earliest = anniversaries.shift(terms.start, 1 if terms.start in anniversaries else 2)
        message = Phrase("Payments must wait for a whole month: start on %(date)s or later.", date=earliest)
        yield from ((flow.first_field, message) for flow in flows if flow.dates[0] < earliest)
        return
    if not terms.payment.has_interest_dates:
        if first.dates[0] < (earliest := add_months(terms.start, 12)):
            message = Phrase(
                "With monthly correction, amortisation may start on %(date)s at the earliest, except for real-estate "
                "credit of 36 months or more.",
                date=earliest,
            )
            yield first.first_field, message
        return
    for flow in flows:
        if terms.start not in anniversaries or any(anniversaries.months(terms.start, day) % 12 for day in flow.dates):
            message = Phrase(
                "With monthly correction and periodic interest, every payment and maturity must fall whole years "
                "after %(date)s, except for real-estate credit of 36 months or more.",
                date=terms.start,
            )
            yield flow.period_field, message
