"""`lastro value`: a file of terms to their values, with no database."""

import csv
import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, TextIO

import pricing
from phrases import Phrase, Problem
from phrases.formats import display
from pricing import Market, Methodology, Valuation
from pricing.layout import TERMS_FIELDS, read_terms
from pricing.series_files import read_folder
from registry.assets.layout import FIELDS, IDENTIFIER
from tabular.cells import as_text
from tabular.reading import Row, Table, read_table

COLUMNS = ("identifier", "date", "unit_price", "value", "error")


@dataclass(frozen=True)
class Result:
    identifier: str
    date: date
    valuation: Valuation | None = None
    error: str | None = None

    def record(self) -> dict[str, Any]:
        found = self.valuation
        figures = (f"{found.unit_price:f}", f"{found.value:f}") if found else (None, None)
        return dict(zip(COLUMNS, (self.identifier, self.date.isoformat(), *figures, self.error), strict=True))


def run(options: Namespace) -> int:
    table = read_table(options.file.read_bytes(), [IDENTIFIER, *TERMS_FIELDS], also_known=list(FIELDS.values()))
    market = read_folder(options.rates) if options.rates else {}
    for warning in table.warnings:
        print(warning, file=sys.stderr)
    failures = []

    def results() -> Iterator[Result]:
        for row in table.rows:
            result = _value(table, row, options.on, market, Methodology(options.methodology))
            if result.error:
                failures.append(row.number)
            yield result

    {"table": _print_table, "csv": _print_csv, "json": _print_json}[options.format](results(), options.explain)
    return 1 if failures else 0


def _value(table: Table, row: Row, on: date, market: Market, methodology: Methodology) -> Result:
    identifier = as_text(row.cells.get("identifier"))
    try:
        if row.defect:
            raise Problem("malformed_row", row.defect)
        return Result(identifier, on, pricing.value(read_terms(row.cells, table.notations, methodology), on, market))
    except Problem as problem:
        causes = [f"{table.headings.get(name, FIELDS[name].heading)}: {each}" for name, each in problem.errors.items()]
        error = Phrase("Row %(row)s: %(cause)s", row=str(row.number), cause=" ".join(causes) or problem.message)
        return Result(identifier, on, error=str(error))


def _print_csv(results: Iterable[Result], explain: bool) -> None:
    writer = csv.DictWriter(sys.stdout, COLUMNS, lineterminator="\n")
    writer.writeheader()
    for result in results:
        writer.writerow(result.record())
        # Standard output stays a table that a program can read.
        if explain:
            _print_working(result, sys.stderr)


def _print_json(results: Iterable[Result], explain: bool) -> None:
    records = []
    for result in results:
        records.append(result.record())
        if explain:
            records[-1]["working"] = result.valuation and result.valuation.working.to_json()
    print(json.dumps(records, indent=2, ensure_ascii=False))


def _print_table(results: Iterable[Result], explain: bool) -> None:
    rows: list[Sequence[object]] = [
        [IDENTIFIER.label, Phrase("Date"), Phrase("Methodology"), Phrase("Unit price"), Phrase("Value"), ""]
    ]
    for result in results:
        if found := result.valuation:
            rows.append([result.identifier, result.date, found.terms.methodology, found.unit_price, found.value, ""])
        else:
            rows.append([result.identifier, result.date, "", "", "", result.error])
        if explain:
            _print_working(result, sys.stdout)
    _print_columns(rows, "<<<>><", sys.stdout)


def _print_working(result: Result, output: TextIO) -> None:
    if not result.valuation:
        return
    working = result.valuation.working
    print(f"{result.identifier} ({result.valuation.terms.methodology.label})", file=output)
    if working.days:
        titles = [Phrase("Date"), Phrase("Rate"), "TDk", Phrase("Daily factor"), Phrase("Accumulated")]
        _print_columns([titles, *([day.date, *day.figures] for day in working.days)], "<>>>>", output)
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
    _print_columns(steps, "<<<><", output)
    print(file=output)


def _print_columns(rows: Sequence[Sequence[object]], alignments: str, output: TextIO) -> None:
    texts = [[display(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    for row in texts:
        cells = (f"{text:{side}{width}}" for text, side, width in zip(row, alignments, widths, strict=True))
        print("  ".join(cells).rstrip(), file=output)
