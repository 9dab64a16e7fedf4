"""Terms in words, in the reader's language, for whoever must check them at a glance."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from phrases import Phrase
from phrases.formats import day, money, number
from pricing.formulas.stated import final_value
from pricing.terms import (
    Correction,
    Curve,
    CurveChoice,
    Index,
    IndexMonth,
    Payment,
    ProRata,
    RateStep,
    StepModel,
    Terms,
)
from pricing.terms.timetable import Timetable

#: Of a table. The schedule has them all.
_ROWS_TOLD = 12


def remuneration(terms: Terms) -> str:
    """Such as "110% of DI + 1.5% a year", or "IPCA + 6% a year"."""
    if final := final_value(terms):
        return str(Phrase("a final value of %(amount)s", amount=money(final)))
    if terms.curves:
        each = "; ".join([_rate(terms), *map(_rate, terms.curves)])
        if terms.curve_choice == CurveChoice.HIGHEST:
            return str(Phrase("the highest of: %(curves)s", curves=each))
        return str(Phrase("the lowest of: %(curves)s", curves=each))
    if terms.steps and terms.step_model == StepModel.FROM_ISSUE:
        return str(Phrase("%(rate)s, then in steps that reach back to issue", rate=_rate(terms)))
    return str(Phrase("%(rate)s, then in steps", rate=_rate(terms))) if terms.steps else _rate(terms)


def describe(terms: Terms) -> str:
    """Return the instrument, its remuneration and its payments, with every further term that changes what is paid."""
    face = money(terms.face_value)
    opening = Phrase(
        "%(kind)s of %(principal)s at %(remuneration)s (%(count)s), issued on %(issue)s.",
        kind=terms.kind.label,
        principal=face if terms.quantity == 1 else f"{number(terms.quantity)} × {face}",
        remuneration=remuneration(terms),
        count=terms.day_count.value,
        issue=terms.issue_date,
    )
    return " ".join(map(str, [opening, payments(terms), *_further(terms)]))


def _further(terms: Terms) -> Iterator[Phrase]:
    if terms.accrual_start:
        yield Phrase("It accrues from %(date)s.", date=terms.accrual_start)
    if terms.interest_dates:
        yield Phrase("Interest dates: %(dates)s.", dates=_listed([day(each) for each in terms.interest_dates]))
    if terms.amortisations:
        yield _amortisations(terms)
    if terms.steps:
        steps = [str(Phrase("%(rate)s from %(date)s", rate=_step(each), date=each.start)) for each in terms.steps]
        yield Phrase("Steps: %(steps)s.", steps=_listed(steps))
    if conventions := _conventions(terms):
        yield Phrase("With %(conventions)s.", conventions=", ".join(conventions))
    for number_of, curve in enumerate(terms.alternatives[1:], 2):
        conventions = [curve.day_count.value, *_conventions(curve)]
        yield Phrase("Curve %(number)s: %(conventions)s.", number=number_of, conventions=", ".join(conventions))


def _amortisations(terms: Terms) -> Phrase:
    rows = []
    for row in terms.amortisations:
        share = f"{number(row.percentage, 0)}%"
        text = Phrase("%(share)s on %(date)s", share=share, date=row.date) if row.date else share
        rows.append(str(Phrase("%(row)s, with its interest deferred", row=text) if row.defers_interest else text))
    if terms.amortisation and terms.amortisation.is_of_balance:
        return Phrase("Amortisations, of the balance: %(rows)s.", rows=_listed(rows))
    return Phrase("Amortisations, of the issue value: %(rows)s.", rows=_listed(rows))


def _step(step: RateStep) -> str:
    share = Phrase("%(share)s%% of the index", share=number(step.percentage, 0)) if step.percentage else ""
    return " + ".join(filter(None, [str(share), "" if step.rate is None else _yearly(step.rate)]))


def _conventions(terms: Terms) -> list[str]:
    chosen = [terms.correction if terms.index.is_price_index else None, terms.pro_rata, terms.index_month]
    found = [_CONVENTIONS[code] for code in chosen if code in _CONVENTIONS]
    if terms.month_day:
        found.append(Phrase("anniversaries on day %(day)s", day=terms.month_day.day))
    return [str(each) for each in found]


_CONVENTIONS: dict[object, Phrase] = {
    Correction.MONTHLY: Phrase("monthly correction"),
    Correction.ANNUAL_FROM_ISSUE: Phrase("annual correction from issue"),
    Correction.ANNUAL_FROM_MATURITY: Phrase("annual correction back from maturity"),
    ProRata.BUSINESS: Phrase("the first month by business days"),
    ProRata.CALENDAR: Phrase("the first month by calendar days"),
    IndexMonth.LAGGED: Phrase("the index of two months before"),
    IndexMonth.LAST_AVAILABLE: Phrase("the last available index"),
}


def _listed(rows: Sequence[str]) -> str:
    more = [str(Phrase("and %(count)s more", count=len(rows) - _ROWS_TOLD))] if len(rows) > _ROWS_TOLD else []
    return "; ".join([*rows[:_ROWS_TOLD], *more])


def payments(terms: Terms) -> str:
    timetable, parts = Timetable(terms), list[Phrase | str]()
    cycle = timetable.interest_cycle or timetable.amortisation_cycle
    if cycle:
        parts.append(Phrase("%(every)s from %(date)s", every=cycle.every.label, date=cycle.first))
    elif given := [due for due in timetable.dues[:-1] if due.date != timetable.incorporation]:
        parts.append(Phrase("on given dates from %(date)s", date=given[0].date))
    if (own := timetable.amortisation_cycle) and own != cycle:
        parts.append(Phrase("amortised %(every)s from %(date)s", every=own.every.label, date=own.first))
    if timetable.incorporation:
        parts.append(Phrase("with interest incorporated on %(date)s", date=timetable.incorporation))
    if terms.payment == Payment.FINAL:
        return str(Phrase("Paid in full on %(date)s.", date=terms.maturity_date))
    end = Phrase("with no maturity") if terms.is_perpetual else Phrase("maturing on %(date)s", date=terms.maturity_date)
    return f"{', '.join(map(str, [terms.payment.label, *parts, end]))}."


def _rate(terms: Terms | Curve) -> str:
    yearly, sign = _yearly(abs(terms.rate)), "−" if terms.rate < 0 else "+"
    if terms.index == Index.PRE:
        return f"−{yearly}" if terms.rate < 0 else yearly
    index = terms.index.label
    if terms.index.is_floating or terms.percentage != 100:
        index = Phrase("%(share)s%% of %(index)s", share=number(terms.percentage, 0), index=index)
    return f"{index} {sign} {yearly}" if terms.rate else str(index)


def _yearly(rate: Decimal) -> str:
    return str(Phrase("%(rate)s%% a year", rate=number(rate, 0)))
