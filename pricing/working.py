"""The working of a valuation. Formulas compute through it, so what is shown is what was done."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from phrases import Phrase
from pricing.rounding import Rounding, trunc20


def shown(value: Decimal) -> Decimal:
    """An unrounded intermediate is shown to 20 places. The calculation keeps them all."""
    return trunc20(value) if int(value.as_tuple().exponent) < -20 else value


@dataclass(frozen=True)
class Step:
    symbol: str
    label: Phrase
    value: Decimal
    #: Both are absent from a figure that is given, not computed.
    formula: str = ""
    rounding: Rounding | None = None


class DailyRate(NamedTuple):
    date: date
    annual_rate: Decimal
    daily_rate: Decimal
    factor: Decimal
    accumulated: Decimal

    @property
    def figures(self) -> list[Decimal]:
        return [shown(figure) for figure in self[1:]]


@dataclass
class Working:
    steps: list[Step] = field(default_factory=list)
    days: list[DailyRate] = field(default_factory=list)

    def given(self, symbol: str, label: Phrase, value: Decimal | int) -> Decimal:
        self.steps.append(Step(symbol, label, Decimal(value)))
        return Decimal(value)

    def step(self, symbol: str, label: Phrase, formula: str, rounding: Rounding, exact: Decimal) -> Decimal:
        result = rounding(exact)
        self.steps.append(Step(symbol, label, shown(result), formula, rounding))
        return result

    def to_json(self) -> dict[str, Any]:
        return {
            "steps": [
                {
                    "symbol": step.symbol,
                    "label": str(step.label),
                    "formula": step.formula or None,
                    "rounding": step.rounding.name if step.rounding else None,
                    "value": f"{step.value:f}",
                }
                for step in self.steps
            ],
            "days": [
                dict(zip(day._fields, [day.date.isoformat(), *(f"{each:f}" for each in day.figures)], strict=True))
                for day in self.days
            ],
        }
