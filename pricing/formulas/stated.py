"""Assets whose final value is stated: simplified registration (Annex II) and the fixed repo (Annex IV)."""

from datetime import date
from decimal import Decimal, localcontext

from phrases import Phrase
from pricing.calendars import Calendar, national
from pricing.factors import count_days
from pricing.formulas.interest import MAX_FACTOR
from pricing.rounding import WORKING_PRECISION, power, round9, trunc4, trunc8, trunc9
from pricing.terms import Terms
from pricing.terms.model import CENTAVO
from pricing.working import Working


def final_value(terms: Terms) -> Decimal | None:
    return terms.redemption_value or terms.repurchase_price


def discounted(terms: Terms, final: Decimal, on: date, calendar: Calendar, working: Working) -> Decimal:
    """The unit price."""
    is_repo = terms.repurchase_price is not None
    working.given("VE", Phrase("Unit price at the start") if is_repo else Phrase("Amount issued"), terms.face_value)
    working.given("VR", Phrase("Repurchase price") if is_repo else Phrase("Redemption value"), final)
    growth = working.step("R", Phrase("Factor for the term"), "VR / VE", round9, final / terms.face_value)
    total = count_days("dt", terms.issue_date, terms.maturity_date, calendar, working)
    elapsed = count_days("dp", terms.issue_date, on, calendar, working)
    if not is_repo and (rate := implied_rate(terms, calendar)) is not None:
        working.step("i", Phrase("Implied rate, for information"), "(R ^ trunc9(252 / dt) − 1) × 100", trunc4, rate)
    share = working.step("t", Phrase("Share of the term to run"), "(dt − dp) / dt", trunc9, (total - elapsed) / total)
    discount = working.step("FD", Phrase("Discount factor"), "R ^ t", round9, power(growth, share))
    formula, unit = ("VR / FD", final) if is_repo else ("0.01 / FD", CENTAVO)
    return working.step("PU", Phrase("Unit price"), formula, trunc8, unit / discount)


def implied_rate(terms: Terms, calendar: Calendar | None = None) -> Decimal | None:
    """Percent a year of 252 business days, where the final value is stated and the rate is not absurd."""
    if (final := final_value(terms)) is None:
        return None
    days = (calendar or national(known_on=terms.issue_date)).count(terms.issue_date, terms.maturity_date)
    with localcontext(WORKING_PRECISION):
        factor = power(round9(final / terms.face_value), trunc9(Decimal(252) / days))
        return trunc4((factor - 1) * 100) if factor < MAX_FACTOR else None
