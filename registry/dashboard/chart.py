"""Lays out a panel for an SVG template. Floats place pixels here; every label is exact."""

from dataclasses import dataclass
from decimal import Decimal
from math import ceil
from typing import NamedTuple

from phrases import formats
from registry.dashboard.figures import Figure, Panel

WIDTH, HEIGHT = 1200, 230
_TOP, _BOTTOM, _RIGHT = 12, HEIGHT - 26, WIDTH - 24
_PIXELS_PER_CHARACTER = 7
_WIDEST_COLUMN, _NARROWEST_TICK = 56, 44


class Mark(NamedTuple):
    at: float
    label: str


class Block(NamedTuple):
    x: float
    y: float
    height: float
    #: Its place in the legend.
    series: int
    title: str
    url: str


@dataclass(frozen=True)
class Columns:
    left: int
    levels: list[Mark]
    ticks: list[Mark]
    blocks: list[Block]
    thickness: float
    width: int = WIDTH
    height: int = HEIGHT
    right: int = _RIGHT


def columns(panel: Panel) -> Columns:
    levels = _levels(max(map(panel.size_of, panel.figures)))
    labels = [f"R$ {formats.number(each)}" if panel.has_amounts else formats.number(each) for each in levels]
    left = 18 + _PIXELS_PER_CHARACTER * max(map(len, labels))
    slot, scale = (_RIGHT - left) / len(panel.figures), (_BOTTOM - _TOP) / levels[-1]
    thickness, blocks = min(slot * 0.7, _WIDEST_COLUMN), []
    for place, figure in enumerate(panel.figures):
        x, y = left + slot * (place + 0.5) - thickness / 2, float(_BOTTOM)
        for series, part in enumerate(figure.parts or [figure]):
            if height := float(panel.size_of(part)) * scale:
                y -= height
                blocks.append(
                    Block(round(x, 1), round(y, 1), round(max(height, 1), 1), series, _title(figure, part), part.url)
                )
    every = ceil(max(_NARROWEST_TICK, 12 + _PIXELS_PER_CHARACTER * len(panel.ticks[0])) / slot)
    return Columns(
        left=left,
        levels=[Mark(round(_BOTTOM - level * scale), label) for level, label in zip(levels, labels, strict=True)],
        ticks=[Mark(round(left + slot * (place + 0.5)), tick) for place, tick in enumerate(panel.ticks)][::every],
        blocks=blocks,
        thickness=round(thickness, 1),
    )


def shares(panel: Panel) -> list[tuple[Figure, float]]:
    """Each bar's length, out of 100. Whatever is not zero can be seen."""
    longest = max(map(panel.size_of, panel.figures))
    sizes = ((each, panel.size_of(each)) for each in panel.figures)
    return [(each, max(round(float(100 * size / longest), 1), 0.5) if size else 0) for each, size in sizes]


def _title(column: Figure, part: Figure) -> str:
    name = column.label if part is column else f"{column.label} · {part.label}"
    return f"{name}: {formats.number(part.count)}" + (f" · {formats.money(part.amount)}" if part.amount else "")


def _levels(highest: Decimal) -> list[int]:
    """From zero, in round whole steps."""
    rough = max(ceil(highest / 4), 1)
    step = next(size for times in (1, 2, 5, 10) if (size := times * 10 ** (len(str(rough)) - 1)) >= rough)
    return [step * multiple for multiple in range(max(ceil(highest / step), 1) + 1)]
