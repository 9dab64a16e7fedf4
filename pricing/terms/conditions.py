"""The books' conditions on the choices and figures of terms. Each refusal says what to change."""

from __future__ import annotations

from decimal import Decimal
from typing import TYPE_CHECKING

from phrases import Invalid, Phrase
from pricing.calendars import FIRST_DAY, LAST_DAY, national
from pricing.methodologies import Methodology
from pricing.rounding import trunc2
from pricing.terms import date_conditions, offers, schedule_conditions
from pricing.terms.codes import Index, Payment, StepModel
from pricing.terms.help import HELP
from pricing.terms.offers import Shape
from pricing.terms.schedule_conditions import Faults, in_row

if TYPE_CHECKING:
    from pricing.terms.model import Terms

MAX_ISSUE_VALUE = 10**15
MAX_CURVES = 3


def check(terms: Terms) -> None:
    """Raises `Invalid`. Each stage may assume that those before it found nothing."""
    _refuse(_figures(terms), _choices(terms))
    if not terms.is_plain:
        _refuse(_stated_values(terms), _steps(terms), _curves(terms), schedule_conditions.faults(terms))
        _refuse(date_conditions.faults(terms))


def _refuse(*found: Faults) -> None:
    errors: dict[str, Phrase] = {}
    for faults in found:
        for name, message in faults:
            errors.setdefault(name, message)
    if errors:
        raise Invalid(errors)


def _shape(terms: Terms) -> Shape:
    return Shape(
        terms.kind, terms.methodology, terms.index, terms.payment, terms.day_count, terms.correction, terms.amortisation
    )


def _figures(terms: Terms) -> Faults:
    for name in ("issue_date", "maturity_date", "accrual_start"):
        if (day := getattr(terms, name)) and not FIRST_DAY <= day <= LAST_DAY:
            yield name, Phrase("The date must be from %(first)s to %(last)s.", first=FIRST_DAY, last=LAST_DAY)
    if terms.maturity_date <= terms.issue_date:
        yield "maturity_date", Phrase("Maturity must come after the issue date, %(date)s.", date=terms.issue_date)
    elif terms.maturity_date <= terms.start:
        yield "accrual_start", Phrase("The date must be before %(date)s.", date=terms.maturity_date)
    if terms.payment == Payment.PERPETUAL and not terms.is_perpetual:
        yield "maturity_date", Phrase("A perpetual asset has no maturity. Leave this empty.")
    for name in ("face_value", "quantity", "percentage"):
        if getattr(terms, name) <= 0:
            yield name, Phrase("The number must be above zero.")
    if terms.issue_value >= MAX_ISSUE_VALUE:
        yield "quantity", Phrase("Face value times quantity must be below %(limit)s.", limit=MAX_ISSUE_VALUE)


def _choices(terms: Terms) -> Faults:
    kind, methodology, index = terms.kind, terms.methodology, terms.index
    if kind not in offers.kinds(methodology):
        yield "kind", Phrase("The CSD BR methodology covers only CDB and RDB. Use B3 for %(kind)s.", kind=kind.value)
        return
    if index == Index.SELIC and methodology == Methodology.CERC:
        yield "index", Phrase("The CERC methodology covers only PRE and DI. Use B3 or CSD BR for Selic.")
    for name, offered in (
        ("index", offers.indexes(kind, methodology)),
        ("payment", offers.payments(kind, methodology, index)),
        ("day_count", offers.day_counts(kind, methodology, terms.payment)),
        ("correction", offers.corrections(kind, terms.payment)),
    ):
        if (chosen := getattr(terms, name)) not in offered:
            message = Phrase(
                "Under %(methodology)s, this %(kind)s cannot have %(choice)s. Choose one of: %(options)s.",
                methodology=methodology.label,
                kind=kind.value,
                choice=str(chosen),
                options=", ".join(offered),
            )
            yield name, message
            return
    shape = _shape(terms)
    yield from _remuneration(shape, terms.percentage, terms.rate)
    if further := terms.further:
        for name in [name for name in further if name not in shape.further]:
            yield name, Phrase("Leave this empty: it does not apply to these terms. %(use)s", use=HELP[name])


def _remuneration(shape: Shape, percentage: Decimal, rate: Decimal) -> Faults:
    if percentage != 100 and shape.index == Index.PRE:
        yield "percentage", Phrase("The percentage must be 100 for a fixed rate (PRE).")
    elif percentage != 100 and not shape.takes_percentage:
        yield "percentage", Phrase("The percentage must be 100, except on DI, on Selic, or for an LF on monthly IPCA.")
    if not shape.takes_rate:
        if rate:
            yield "rate", Phrase("This form of payment takes no rate. Leave this empty.")
    elif shape.index == Index.PRE and (rate == 0 or (rate < 0 and not shape.takes_negative_rate)):
        # Zero is a rate that was left out.
        yield "rate", Phrase("A fixed rate (PRE) must be above zero.")
    elif rate < 0 and not shape.takes_negative_rate:
        message = Phrase(
            "Under B3, a rate may be negative only for a CDB on DI, IPCA, IGP-M or IGP-DI, or for a credit note on "
            "DI, on Selic or with linear interest."
        )
        yield "rate", message
    elif rate <= -100:
        yield "rate", Phrase("The rate must be above −100.")


def _stated_values(terms: Terms) -> Faults:
    """Simplified registration and the fixed repo state what is paid in place of a rate."""
    for name in _shape(terms).further & {"redemption_value", "repurchase_price"}:
        if (final := getattr(terms, name)) is None:
            yield name, Phrase("This field is required.")
        elif final < terms.face_value:
            yield name, Phrase("This cannot be less than the face value, %(amount)s.", amount=terms.face_value)
        if not national().count(terms.issue_date, terms.maturity_date):
            yield "maturity_date", Phrase("The term has no business day. Move maturity later.")
    if terms.redemption_value is not None:
        if terms.redemption_value != trunc2(terms.redemption_value):
            yield "redemption_value", Phrase("Give a whole number of centavos.")
        if terms.quantity != 1:
            yield "quantity", Phrase("Leave this empty, and give the whole amount issued as the face value.")


def _steps(terms: Terms) -> Faults:
    if terms.steps and terms.curves:
        yield "steps", Phrase("Give either steps or further curves, not both.")
    if not terms.steps and terms.step_model != StepModel.PER_PERIOD:
        yield "steps", Phrase("This field is required.")
    yield from schedule_conditions.in_order("steps", [step.start for step in terms.steps], terms, may_mature=False)
    for number, step in enumerate(terms.steps, 1):
        if step.percentage is None and step.rate is None:
            yield "steps", in_row(number, Phrase("Give a new rate, a new percentage, or both."))
        if step.percentage is not None and step.percentage <= 0:
            yield "steps", in_row(number, Phrase("The number must be above zero."))
        rate = terms.rate if step.rate is None else step.rate
        for _, message in _remuneration(_shape(terms), step.percentage or terms.percentage, rate):
            yield "steps", in_row(number, message)


def _curves(terms: Terms) -> Faults:
    if len(terms.curves) >= MAX_CURVES:
        yield "curves", Phrase("An asset has at most three curves: its own, and two more.")
    # B3's CDB book, Annex III.
    positive = Phrase("With several curves, the rate must be above zero, except on DI or Selic.")
    is_b3 = terms.methodology == Methodology.B3
    if terms.curves and is_b3 and not terms.is_floating and terms.rate <= 0:
        yield "rate", positive
    for number, curve in enumerate(terms.curves, 1):
        if is_b3 and not curve.index.is_floating and curve.rate <= 0:
            yield "curves", in_row(number, positive)
        try:
            terms.on_curve(curve)
        except Invalid as invalid:
            yield "curves", in_row(number, next(iter(invalid.errors.values())))
