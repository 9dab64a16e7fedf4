"""The three formats. Each prints the results as they come, and holds none back."""

import csv
import io
import json
import sys
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, TextIO

from phrases import Phrase
from phrases.formats import display
from pricing import Methodology
from pricing.working import Working
from registry.assets.layout import IDENTIFIER

COLUMNS = ("identifier", "date", "unit_price", "value", "error")


class Result(NamedTuple):
    identifier: str
    methodology: Methodology | None = None
    unit_price: Decimal | None = None
    value: Decimal | None = None
    error: str | None = None
    working: Working | None = None
    #: What the reader of the working should know about the value.
    remarks: Sequence[Phrase] = ()

    def cells(self, day: str) -> tuple[str | None, ...]:
        unit_price = None if self.unit_price is None else f"{self.unit_price:f}"
        return self.identifier, day, unit_price, None if self.value is None else f"{self.value:f}", self.error


def print_csv(lots: Iterable[Sequence[Result]], on: date, explains: bool) -> None:
    day = on.isoformat()
    print(*COLUMNS, sep=",")
    for results in lots:
        # One write a lot, since standard output may be unbuffered.
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(each.cells(day) for each in results)
        sys.stdout.write(text.getvalue())
        # Standard output stays a table that a program can read.
        for each in results if explains else ():
            _print_working(each, sys.stderr)


def print_json(lots: Iterable[Sequence[Result]], on: date, explains: bool) -> None:
    def record(result: Result) -> dict[str, Any]:
        cells: dict[str, Any] = dict(zip(COLUMNS, result.cells(on.isoformat()), strict=True))
        if not explains:
            return cells
        return cells | {
            "working": result.working and result.working.to_json(),
            "remarks": list(map(str, result.remarks)),
        }

    opening = "["
    for results in lots:
        listed = json.dumps(list(map(record, results)), indent=2, ensure_ascii=False)
        print(opening, listed.removeprefix("[").removesuffix("\n]"), sep="", end="")
        opening = ","
    print("\n]")


def print_table(lots: Iterable[Sequence[Result]], on: date, explains: bool) -> None:
    titles = [[IDENTIFIER.label, Phrase("Date"), Phrase("Methodology"), Phrase("Unit price"), Phrase("Value"), ""]]
    columns, day = _Columns("<<<>><", sys.stdout), display(on)
    for results in lots:
        for each in results if explains else ():
            _print_working(each, sys.stdout)
        rows = ([each.identifier, day, each.methodology, each.unit_price, each.value, each.error] for each in results)
        columns.print([*titles, *rows])
        titles = []


PRINTERS = {"table": print_table, "csv": print_csv, "json": print_json}


class _Columns:
    """As wide as the widest cell so far."""

    def __init__(self, alignments: str, output: TextIO) -> None:
        self.alignments, self.output, self.widths = alignments, output, [0] * len(alignments)

    def print(self, rows: Sequence[Sequence[object]]) -> None:
        texts = [[display(cell) for cell in row] for row in rows]
        self.widths = [max(width, *map(len, column)) for width, *column in zip(self.widths, *texts, strict=True)]
        line = "  ".join(f"{{:{side}{width or ''}}}" for side, width in zip(self.alignments, self.widths, strict=True))
        self.output.write("".join(f"{line.format(*row).rstrip()}\n" for row in texts))


def _print_working(result: Result, output: TextIO) -> None:
    if not (result.methodology and (working := result.working)):
        return
    print(f"{result.identifier} ({result.methodology.label})", file=output)
    for remark in result.remarks:
        print(remark, file=output)
    if working.days:
        titles = [Phrase("Date"), Phrase("Rate"), "TDk", Phrase("Daily factor"), Phrase("Accumulated")]
        _Columns("<>>>>", output).print([titles, *([day.date, *day.figures] for day in working.days)])
    steps = [
        [
            step.label,
            step.symbol,
            step.formula and f"= {step.formula}",
            step.value,
            step.rounding and step.rounding.label,
        ]
        for step in working.steps
    ]
    _Columns("<<<><", output).print(steps)
    print(file=output)
