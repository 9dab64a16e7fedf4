"""Lays out a value curve for an SVG template. Floats place pixels here; every label is exact."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple, Protocol

from phrases import formats

WIDTH, HEIGHT = 760, 250
_RIGHT, _TOP, _BOTTOM = WIDTH - 16, 12, HEIGHT - 28
_PIXELS_PER_CHARACTER = 7


class Point(Protocol):
    @property
    def date(self) -> datetime.date: ...
    @property
    def value(self) -> Decimal: ...


class Mark(NamedTuple):
    x: int
    y: int
    label: str


@dataclass(frozen=True)
class Chart:
    left: int
    levels: list[Mark]
    dates: list[Mark]
    line: str
    points: list[Mark]
    chosen: Mark | None
    width: int = WIDTH
    height: int = HEIGHT
    right: int = _RIGHT
    top: int = _TOP
    bottom: int = _BOTTOM


def lay_out(curve: Sequence[Point], chosen: Point | None) -> Chart | None:
    first, last = curve[0].date, curve[-1].date
    span = (last - first).days
    if not span:
        return None
    levels = _levels(min(each.value for each in curve), max(each.value for each in curve))
    labels = [formats.number(level, 2 if levels[1] - levels[0] < 1 else 0) for level in levels]
    left = 14 + _PIXELS_PER_CHARACTER * max(map(len, labels))

    def x(day: date) -> float:
        return left + (_RIGHT - left) * (min(day, last) - first).days / span

    def y(amount: Decimal) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * float((amount - levels[0]) / (levels[-1] - levels[0]))

    def mark(point: Point) -> Mark:
        label = f"{formats.day(point.date)}: {formats.money(point.value)}"
        return Mark(round(x(point.date)), round(y(point.value)), label)

    days = sorted({first + timedelta(span * quarter // 4) for quarter in range(5)})
    return Chart(
        left=left,
        levels=[Mark(left - 8, round(y(level)), label) for level, label in zip(levels, labels, strict=True)],
        dates=[Mark(round(x(day)), HEIGHT - 8, formats.day(day)) for day in days],
        line=" ".join(f"{x(point.date):.1f},{y(point.value):.1f}" for point in curve),
        points=[mark(point) for point in curve],
        chosen=mark(chosen) if chosen else None,
    )


def _levels(low: Decimal, high: Decimal) -> list[Decimal]:
    """A few round amounts that enclose the curve."""
    rough = max((high - low) / 4, Decimal("0.01"))
    step = next(size for times in (1, 2, 5, 10) if (size := Decimal(times).scaleb(rough.adjusted())) >= rough)
    return [step * multiple for multiple in range(int(low // step), int(high // step) + 2)]
