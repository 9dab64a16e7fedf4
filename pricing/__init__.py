"""Calendars, rate series, terms and formulas. No Django, no database, and no digit that rests on a float."""

from pricing.books import Book
from pricing.cashflows import Amounts, Event, account_amount, events
from pricing.formulas.stated import implied_rate
from pricing.methodologies import Methodology
from pricing.series import Market, MissingRate, Series
from pricing.sources import Projection
from pricing.terms import (
    Amortisation,
    Correction,
    Curve,
    CurveChoice,
    DayCount,
    Every,
    Group,
    Index,
    IndexMonth,
    Instalment,
    Kind,
    MonthDay,
    Payment,
    ProRata,
    RateStep,
    StepModel,
    Terms,
)
from pricing.terms.timetable import Due, EventKind, schedule
from pricing.valuation import Valuation, curve, latest_date, series_needed, value
from pricing.words import describe

__all__ = [
    "Amortisation",
    "Amounts",
    "Book",
    "Correction",
    "Curve",
    "CurveChoice",
    "DayCount",
    "Due",
    "Event",
    "EventKind",
    "Every",
    "Group",
    "Index",
    "IndexMonth",
    "Instalment",
    "Kind",
    "Market",
    "Methodology",
    "MissingRate",
    "MonthDay",
    "Payment",
    "ProRata",
    "Projection",
    "RateStep",
    "Series",
    "StepModel",
    "Terms",
    "Valuation",
    "account_amount",
    "curve",
    "describe",
    "events",
    "implied_rate",
    "latest_date",
    "schedule",
    "series_needed",
    "value",
]
