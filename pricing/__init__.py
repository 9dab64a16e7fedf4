"""Calendars, rate series, terms and formulas. No Django, no database, and no digit that rests on a float."""

from pricing.books import Book
from pricing.methodologies import Methodology
from pricing.series import Market, MissingRate, Series
from pricing.terms import DayCount, Index, Kind, Payment, Terms
from pricing.valuation import Valuation, curve, latest_date, value

__all__ = [
    "Book",
    "DayCount",
    "Index",
    "Kind",
    "Market",
    "Methodology",
    "MissingRate",
    "Payment",
    "Series",
    "Terms",
    "Valuation",
    "curve",
    "latest_date",
    "value",
]
