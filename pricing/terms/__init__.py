"""The terms that decide what an asset is worth, the dates that follow from them, and the books' conditions."""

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
from pricing.terms.conditions import MAX_ISSUE_VALUE
from pricing.terms.kinds import Group, Kind
from pricing.terms.model import Terms
from pricing.terms.parts import Curve, Every, Instalment, RateStep

__all__ = [
    "MAX_ISSUE_VALUE",
    "Amortisation",
    "Correction",
    "Curve",
    "CurveChoice",
    "DayCount",
    "Every",
    "Group",
    "Index",
    "IndexMonth",
    "Instalment",
    "Kind",
    "MonthDay",
    "Payment",
    "ProRata",
    "RateStep",
    "StepModel",
    "Terms",
]
