"""The terms that decide what an asset is worth."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from decimal import ROUND_UP, Decimal, localcontext
from typing import Any, Self

from pricing.calendars import LAST_DAY
from pricing.methodologies import Methodology
from pricing.rounding import WORKING_PRECISION, trunc2, trunc8
from pricing.terms import conditions
from pricing.terms.codes import (
    Amortisation,
    Correction,
    CurveChoice,
    DayCount,
    Index,
    IndexMonth,
    MonthDay,
    Payment,
    ProRata,
    StepModel,
)
from pricing.terms.kinds import Kind
from pricing.terms.offers import Shape
from pricing.terms.parts import Curve, Every, Instalment, RateStep

#: What one unit of a simplified registration is redeemed for.
CENTAVO = Decimal("0.01")


@dataclass(frozen=True, kw_only=True)
class Terms:
    """Terms that can be valued. Any others raise `Invalid`, naming each field at fault."""

    kind: Kind
    issue_date: date
    #: `LAST_DAY` for an asset that never matures.
    maturity_date: date
    #: In reais, for one unit. For a simplified registration, the whole amount issued.
    face_value: Decimal
    index: Index
    #: 110 is 110% of the index.
    percentage: Decimal = Decimal(100)
    #: The fixed rate, or the spread over the index: 12.5 is 12.5% a year.
    rate: Decimal = Decimal(0)
    day_count: DayCount
    payment: Payment = Payment.FINAL
    quantity: int = 1
    methodology: Methodology

    # The further terms. `help.HELP` says what each means, and where it applies.
    accrual_start: date | None = None
    correction: Correction = Correction.MONTHLY
    pro_rata: ProRata | None = None
    index_month: IndexMonth = IndexMonth.STANDARD
    real_estate: bool = False
    every: Every | None = None
    first_payment: date | None = None
    interest_dates: tuple[date, ...] = ()
    month_day: MonthDay | None = None
    incorporation_date: date | None = None
    amortisation: Amortisation | None = None
    amortisation_every: Every | None = None
    first_amortisation: date | None = None
    amortisations: tuple[Instalment, ...] = ()
    redemption_value: Decimal | None = None
    repurchase_price: Decimal | None = None
    steps: tuple[RateStep, ...] = ()
    step_model: StepModel = StepModel.PER_PERIOD
    curves: tuple[Curve, ...] = ()
    curve_choice: CurveChoice = CurveChoice.HIGHEST

    def __post_init__(self) -> None:
        conditions.check(self)

    @classmethod
    def unchecked(cls, values: Mapping[str, Any]) -> Self:
        """Return terms that were checked when they were stored. They must open even if a rule has tightened since."""
        terms = object.__new__(cls)
        vars(terms).update(values)
        return terms

    @property
    def further(self) -> dict[str, Any]:
        """The further terms that are set."""
        own = vars(self)
        return {name: own[name] for name, default in _FURTHER.items() if own.get(name, default) != default}

    @property
    def issue_value(self) -> Decimal:
        return self.face_value * self.quantity

    @property
    def units(self) -> int:
        """What the unit price is multiplied by. A simplified registration has a unit for each centavo redeemed."""
        return (
            self.quantity if self.redemption_value is None else int(self.redemption_value.scaleb(2, WORKING_PRECISION))
        )

    @property
    def start(self) -> date:
        """From when it accrues."""
        return self.accrual_start or self.issue_date

    @property
    def is_floating(self) -> bool:
        return self.index.is_floating

    @property
    def has_a_rate(self) -> bool:
        """Whether it pays by a rate, rather than a stated final amount or no interest at all."""
        return self.payment.bears_interest and not (self.redemption_value or self.repurchase_price)

    @property
    def is_perpetual(self) -> bool:
        return self.payment.may_never_mature and self.maturity_date == LAST_DAY

    @property
    def is_corrected_monthly(self) -> bool:
        return self.index.is_price_index and self.correction == Correction.MONTHLY

    @property
    def is_plain(self) -> bool:
        """Whether it is one fixed or floating rate, compounded by the day from issue, and paid at maturity."""
        is_plain_shape = self.payment == Payment.FINAL and self.day_count.compounds_days and not self.index.corrects
        return is_plain_shape and not self.varies

    @property
    def varies(self) -> bool:
        """Whether it has steps, further curves or an accrual start, and so more than one rate since issue."""
        return bool(self.steps or self.curves or self.accrual_start)

    def on_curve(self, curve: Curve | None = None) -> Self:
        """The asset as if this curve, or else its own remuneration, were its only one."""
        alone: dict[str, Any] = {"curves": (), "curve_choice": CurveChoice.HIGHEST}
        if curve:
            shape = Shape(self.kind, self.methodology, curve.index, self.payment, curve.day_count, curve.correction)
            alone |= {name: _FURTHER[name] for name in _OF_EVERY_CURVE if name not in shape.further}
            alone |= {name: value for name, value in vars(curve).items() if value is not None}
        return replace(self, **alone)

    @property
    def alternatives(self) -> list[Self]:
        """The asset on each of its curves, its own first."""
        return [self.on_curve(), *map(self.on_curve, self.curves)] if self.curves else [self]

    def yielding(self, **agreed: Any) -> Self:
        """At this `percentage`, `rate` or both from start to end: no step changes them, and no other curve competes."""
        blanks: dict[str, Any] = dict.fromkeys(agreed)
        cleared = (replace(each, **blanks) for each in self.steps)
        steps = tuple(each for each in cleared if each.percentage is not None or each.rate is not None)
        step_model = self.step_model if steps else StepModel.PER_PERIOD
        return replace(self.on_curve(), steps=steps, step_model=step_model, **agreed)

    def portion(self, amount: Decimal) -> Self:
        """The same terms for that much of the issue value: in the same units if it is a whole number of them."""
        units, rest = divmod(amount, self.face_value)
        if not rest and self.redemption_value is None:
            return replace(self, quantity=int(units))
        changes: dict[str, Any] = {"face_value": amount, "quantity": 1}
        with localcontext(WORKING_PRECISION):
            if self.redemption_value is not None:
                share = trunc2(self.redemption_value * amount / self.face_value)
                changes["redemption_value"] = max(share, amount.quantize(CENTAVO, ROUND_UP))
            if self.repurchase_price is not None:
                changes["repurchase_price"] = trunc8(self.repurchase_price * amount / self.face_value)
        return replace(self, **changes)


#: A further curve takes these from the asset, where they apply to it.
_OF_EVERY_CURVE = ("pro_rata", "index_month", "month_day")
_NAMES = [each.name for each in fields(Terms)]
_FURTHER = {each.name: each.default for each in fields(Terms)[_NAMES.index("accrual_start") :]}
