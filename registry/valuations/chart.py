"""Lays out curves for an SVG template. Floats place pixels here; every label is exact."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from math import floor
from typing import NamedTuple, Protocol

from phrases import formats
from registry.valuations.curves import Point

WIDTH, HEIGHT = 760, 250
_RIGHT, _TOP, _BOTTOM = WIDTH - 16, 12, HEIGHT - 28
_PIXELS_PER_CHARACTER = 7


class Dated(Protocol):
    @property
    def date(self) -> datetime.date: ...
    @property
    def value(self) -> Decimal: ...


class Mark(NamedTuple):
    x: int
    y: int
    label: str


class Line(NamedTuple):
    path: str
    points: list[Mark]
    chosen: Mark | None


@dataclass(frozen=True)
class Chart:
    left: int
    levels: list[Mark]
    ticks: list[Mark]
    lines: list[Line]
    #: What a lone line is shaded down or up to: zero, or the edge nearest to it.
    base: int
    width: int = WIDTH
    height: int = HEIGHT
    right: int = _RIGHT
    top: int = _TOP
    bottom: int = _BOTTOM


def lay_out(curve: Sequence[Dated], chosen: Dated | None) -> Chart | None:
    points = [Point(each.date, (each.value,)) for each in curve]
    return draw(points, Point(chosen.date, (chosen.value,)) if chosen else None)


def draw(points: Sequence[Point], chosen: Point | None) -> Chart | None:
    if len(points) < 2:
        return None
    first, last = points[0].at, points[-1].at
    amounts = [amount for each in (*points, *filter(None, [chosen])) for amount in each.values]
    levels = _levels(min(amounts), max(amounts))
    labels = [formats.number(level, 2 if levels[1] - levels[0] < 1 else 0) for level in levels]
    left = 14 + _PIXELS_PER_CHARACTER * max(map(len, labels))

    def x(at: date | Decimal) -> float:
        return left + (_RIGHT - left) * min((_place(at) - _place(first)) / (_place(last) - _place(first)), 1)

    def y(amount: Decimal) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * float((amount - levels[0]) / (levels[-1] - levels[0]))

    def mark(point: Point, line: int) -> Mark:
        amount = point.values[line]
        return Mark(round(x(point.at)), round(y(amount)), f"{_named(point.at)}: {formats.money(amount)}")

    lines = [
        Line(
            " ".join(f"{x(each.at):.1f},{y(each.values[line]):.1f}" for each in points),
            [mark(each, line) for each in points],
            mark(chosen, line) if chosen else None,
        )
        for line in range(len(points[0].values))
    ]
    return Chart(
        left=left,
        levels=[Mark(left - 8, round(y(level)), label) for level, label in zip(levels, labels, strict=True)],
        ticks=[Mark(round(x(at)), HEIGHT - 8, _named(at)) for at in _ticks(first, last)],
        lines=lines,
        base=round(y(min(max(Decimal(0), levels[0]), levels[-1]))),
    )


def _place(at: date | Decimal) -> float:
    return at.toordinal() if isinstance(at, date) else float(at)


def _named(at: date | Decimal) -> str:
    return formats.day(at) if isinstance(at, date) else formats.number(at, 2)


def _ticks(first: date | Decimal, last: date | Decimal) -> Sequence[date | Decimal]:
    if isinstance(first, date) and isinstance(last, date):
        return sorted({first + timedelta((last - first).days * quarter // 4) for quarter in range(5)})
    assert isinstance(first, Decimal)
    assert isinstance(last, Decimal)
    return [each for each in _levels(first, last, Decimal("1e-8")) if first <= each <= last]


def _levels(low: Decimal, high: Decimal, finest: Decimal = Decimal("0.01")) -> list[Decimal]:
    """A few round amounts that enclose the curve."""
    rough = max((high - low) / 4, finest)
    step = next(size for times in (1, 2, 5, 10) if (size := Decimal(times).scaleb(rough.adjusted())) >= rough)
    return [step * multiple for multiple in range(floor(low / step), floor(high / step) + 2)]
