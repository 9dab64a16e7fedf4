"""`lastro value`: a file of terms to their values, with no database."""

import csv
import json
import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any, TextIO

import pricing
from phrases import Invalid, Phrase, Problem
from phrases.formats import display
from pricing import Market, Methodology, Terms, Valuation, derivatives
from pricing.derivatives import Contract
from pricing.derivatives.quote_files import read_market
from pricing.derivatives.records import read_records
from pricing.layout import TERMS_FIELDS, read_terms
from registry.assets.layout import FIELDS, IDENTIFIER
from tabular.cells import STRICT, as_text, quoted
from tabular.fields import read_fields
from tabular.reading import read_table

COLUMNS = ("identifier", "date", "unit_price", "value", "error")

_JSON = re.compile(rb"(\xef\xbb\xbf)?\s*\[\s*[{\]]")
_OF_AN_ASSET = {*FIELDS, *(each.name for each in TERMS_FIELDS)}


@dataclass(frozen=True)
class Entry:
    """A row of a table, or a record of a JSON file."""

    identifier: str
    terms: Terms | Contract | Problem
    #: Says where in the file a cause belongs.
    place: Callable[..., Phrase]
    headings: Mapping[str, str]


@dataclass(frozen=True)
class Result:
    identifier: str
    date: date
    valuation: Valuation | derivatives.Valuation | None = None
    error: str | None = None

    @property
    def methodology(self) -> Methodology:
        return self.valuation.terms.methodology if isinstance(self.valuation, Valuation) else Methodology.CSDBR

    def record(self) -> dict[str, Any]:
        found = (self.valuation.unit_price, self.valuation.value) if self.valuation else (None, None)
        figures = (None if each is None else f"{each:f}" for each in found)
        return dict(zip(COLUMNS, (self.identifier, self.date.isoformat(), *figures, self.error), strict=True))


def run(options: Namespace) -> int:
    content = options.file.read_bytes()
    is_json = options.file.suffix.lower() == ".json" or _JSON.match(content)
    entries, warnings = (_of_json if is_json else _of_table)(content, Methodology(options.methodology))
    names = {name for each in entries if isinstance(each.terms, Contract) for name in each.terms.series}
    market = read_market(options.rates, names) if options.rates else {}
    for warning in warnings:
        print(warning, file=sys.stderr)
    failures = []

    def results() -> Iterator[Result]:
        for entry in entries:
            result = _value(entry, options.on, market)
            if result.error:
                failures.append(entry)
            for warning in getattr(result.valuation, "warnings", ()):
                print(f"{result.identifier}: {warning}", file=sys.stderr)
            yield result

    {"table": _print_table, "csv": _print_csv, "json": _print_json}[options.format](results(), options.explain)
    if names and options.format == "table":
        print(derivatives.NOT_A_MARKET_VALUE, file=sys.stderr)
    return 1 if failures else 0


def _of_table(content: bytes, methodology: Methodology) -> tuple[list[Entry], list[Phrase]]:
    table = read_table(content, [IDENTIFIER, *TERMS_FIELDS], also_known=list(FIELDS.values()))
    headings, entries = {name: each.heading for name, each in FIELDS.items()} | table.headings, []
    for row in table.rows:
        if row.defect:
            terms: Terms | Contract | Problem = Problem("malformed_row", row.defect)
        else:
            terms = _attempt(read_terms, row.cells, table.notations, methodology)
        place = partial(_row, row.number)
        entries.append(Entry(as_text(row.cells.get("identifier")), terms, place, headings))
    return entries, table.warnings


def _of_json(content: bytes, methodology: Methodology) -> tuple[list[Entry], list[Phrase]]:
    entries, unknown = [], dict[str, None]()
    for number, record in enumerate(read_records(content), start=1):
        if derivatives.is_derivative(record):
            terms = _attempt(derivatives.read_contract, record, STRICT)
            unknown |= dict.fromkeys(key for key in derivatives.unknown_keys(record) if key not in FIELDS)
        else:
            terms = _attempt(read_terms, record, STRICT, methodology)
            unknown |= dict.fromkeys(key for key in record if key not in _OF_AN_ASSET)
        values, errors = read_fields([IDENTIFIER], record, STRICT)
        terms = Invalid(errors) if errors and record.get("identifier") else terms
        entries.append(Entry(values.get("identifier", ""), terms, partial(_record, number), {}))
    ignored = Phrase("These keys were ignored: %(keys)s.", keys=", ".join(map(quoted, unknown)))
    return entries, [ignored] if unknown else []


def _row(number: int, cause: str | Phrase) -> Phrase:
    return Phrase("Row %(row)s: %(cause)s", row=str(number), cause=cause)


def _record(number: int, cause: str | Phrase) -> Phrase:
    return Phrase("Record %(number)s: %(cause)s", number=str(number), cause=cause)


def _attempt(read: Callable[..., Terms | Contract], *arguments: object) -> Terms | Contract | Problem:
    try:
        return read(*arguments)
    except Problem as problem:
        return problem


def _value(entry: Entry, on: date, market: Market) -> Result:
    try:
        if isinstance(entry.terms, Problem):
            raise entry.terms
        if isinstance(entry.terms, Contract):
            return Result(entry.identifier, on, derivatives.value(entry.terms, on, market))
        return Result(entry.identifier, on, pricing.value(entry.terms, on, market))
    except Problem as problem:
        causes = [f"{entry.headings.get(name, name)}: {each}" for name, each in problem.errors.items()]
        return Result(entry.identifier, on, error=str(entry.place(" ".join(causes) or problem.message)))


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
            rows.append([result.identifier, result.date, result.methodology, found.unit_price, found.value, ""])
        else:
            rows.append([result.identifier, result.date, "", "", "", result.error])
        if explain:
            _print_working(result, sys.stdout)
    _print_columns(rows, "<<<>><", sys.stdout)


def _print_working(result: Result, output: TextIO) -> None:
    if not result.valuation:
        return
    working = result.valuation.working
    print(f"{result.identifier} ({result.methodology.label})", file=output)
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
