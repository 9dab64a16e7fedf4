"""A series' dates and figures, each in its own manner. The series is given by name."""

from datetime import date
from decimal import Decimal

from django import template

from phrases import formats
from pricing.series import Frequency, Unit, about

register = template.Library()


@register.filter
def dated(day: date, name: str) -> str:
    return f"{day:%m/%Y}" if about(name).frequency is Frequency.MONTHLY else formats.day(day)


@register.filter
def figure(value: Decimal, name: str) -> str:
    unit = about(name).unit
    if unit is Unit.REAIS:
        return formats.money(value, 4)
    return f"{formats.number(value)}%" if unit.is_percentage else formats.number(value)
