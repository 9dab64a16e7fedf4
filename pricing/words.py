"""Terms in words, in the reader's language, for whoever must check them at a glance."""

from decimal import Decimal

from phrases import Phrase
from phrases.formats import money, number
from pricing.formulas.stated import final_value
from pricing.terms import Curve, CurveChoice, Index, Payment, StepModel, Terms
from pricing.terms.timetable import Timetable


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
    """The instrument, its remuneration and its payments, in two short sentences."""
    face = money(terms.face_value)
    opening = Phrase(
        "%(kind)s of %(principal)s at %(remuneration)s (%(count)s), issued on %(issue)s.",
        kind=terms.kind.label,
        principal=face if terms.quantity == 1 else f"{number(terms.quantity)} × {face}",
        remuneration=remuneration(terms),
        count=terms.day_count.value,
        issue=terms.issue_date,
    )
    return f"{opening} {payments(terms)}"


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
