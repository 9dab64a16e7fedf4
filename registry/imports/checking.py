"""Reads a file and stages its rows, each with its terms or its faults. Any cluster can take a part of them."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from django.db import transaction

from phrases import Invalid, Phrase, Problem
from pricing import Methodology
from registry.assessments.assessor import Assessor, likeness_of
from registry.assessments.findings import found, warnings_in
from registry.assessments.rates import RateCheck
from registry.assets.layout import ALL_FIELDS
from registry.assets.packing import Notations
from registry.assets.registration import Registration
from registry.assets.rules import objections
from registry.imports import json_files
from registry.imports.models import Import, ImportRow, Original
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.services import Event
from registry.parts import services as parts
from tabular.cells import STRICT, Notation, fold
from tabular.reading import read_table
from tabular.tables import BATCH_ROWS, Batch, Row
from tabular.writing import retyped

_TWIN = "near_duplicate.found"


class Read(NamedTuple):
    """What it takes to compare a row with those of the other parts."""

    number: int
    identity: str
    identifier: str
    likeness: Hashable


@dataclass
class Checker:
    """The work on each part."""

    file: Import
    notations: Notations
    # Of the file, for when the parts are done.
    headings: dict[str, str]
    warnings: list[Phrase]
    total: int

    def __call__(self, given: Batch | list[Row]) -> list[Read]:
        rows, portfolio = given.rows() if isinstance(given, Batch) else given, self.file.portfolio
        new_row, methodology = bulk.maker(ImportRow, upload_id=self.file.pk), Methodology(portfolio.methodology)
        staged: dict[int, ImportRow] = {}
        sound: dict[str, tuple[ImportRow, Registration]] = {}
        reads = []
        for row in rows:
            staged[row.number] = own = new_row(number=row.number, **self._as_sent(row))
            try:
                if row.defect:
                    raise Problem("malformed_row", row.defect)
                each = Registration.read(row.cells, self.notations, methodology)
            except Problem as problem:
                own.failure = problem.to_json()
            else:
                # A repeated row gets its fault once it is known which came first in the whole file.
                sound.setdefault(each.identity, (own, each))
                reads.append(Read(row.number, each.identity, each.identifier, likeness_of(each)))
        terms, assessor = [each for _, each in sound.values()], Assessor(self.file.uploaded_by, portfolio)
        assessor.check_rate = self._check_rate
        for (own, each), objection, findings in zip(
            sound.values(), objections(portfolio, terms), assessor.assess(terms), strict=True
        ):
            own.findings, own.failure = warnings_in(findings) or None, objection.to_json() if objection else None
            own.data, own.amount, own.identity = each.to_json(), each.issue_value, each.identity
        bulk.insert(list(staged.values()))
        return reads

    @cached_property
    def _check_rate(self) -> RateCheck:
        """What it has looked up serves all the parts that this worker takes."""
        return Assessor(self.file.uploaded_by, self.file.portfolio).check_rate

    def _as_sent(self, row: Row) -> dict[str, Any]:
        given = json_files.as_row(row.cells) if self.notations == STRICT else row.cells
        notations = dict.fromkeys(given, self.notations) if isinstance(self.notations, Notation) else self.notations
        cells = {
            name: retyped(given[name], ALL_FIELDS[name].type, notations[name]) for name in given.keys() & ALL_FIELDS
        }
        searched = f"{fold(cells.get('identifier', ''))} {fold(cells.get('holder_document', ''))}"
        return {"cells": cells, "search_text": searched}


def check(file: Import) -> None:
    work = parts.Parts.of(file.pk, "check", lambda: _plan(file))
    work.finish(lambda share: Import.objects.filter(pk=file.pk).update(progress=int(100 * share)))
    with transaction.atomic():
        _compare_across(file, (each for reads in work.results() for each in reads))
        _publish(file, work.work)
        parts.discard(file.pk)


def _plan(file: Import) -> tuple[Checker, Iterable[Batch | list[Row]]]:
    file.rows.all().delete()
    content = bytes(Original.objects.values_list("content", flat=True).get(pk=file.pk))
    if json_files.is_json(file.name, content):
        records, warnings = json_files.read(content)
        rows = [Row(number, each) for number, each in enumerate(records, 1)]
        chunks = (rows[start : start + BATCH_ROWS] for start in range(0, len(rows), BATCH_ROWS))
        return Checker(file, STRICT, {}, warnings, len(rows)), chunks
    table = read_table(content, list(ALL_FIELDS.values()))
    Import.objects.filter(pk=file.pk).update(reading=[each.to_json() for each in table.understood])
    # An error can be about a column that the file lacks.
    headings = {name: table.headings.get(name, each.heading) for name, each in ALL_FIELDS.items()}
    return Checker(file, table.notations, headings, table.warnings, len(table.rows)), table.batches()


def _compare_across(file: Import, reads: Iterable[Read]) -> None:
    """Marks the rows that repeat an earlier one, and those that have a twin in an earlier part."""
    first_row_of: dict[str, int] = {}
    first_alike: dict[Hashable, str] = {}
    repeated, twins = {}, {}
    for number, identity, identifier, likeness in reads:
        if (first := first_row_of.setdefault(identity, number)) != number:
            repeated[number] = first
        elif likeness in first_alike:
            twins[number] = first_alike[likeness]
        else:
            first_alike[likeness] = identifier
    for rows in _staged(file, repeated):
        for row in rows:
            fault = Phrase("Row %(row)s is the same asset.", row=str(repeated[row.number]))
            row.failure = Invalid({"identifier": fault}, "repeated_in_file").to_json()
            row.data = row.amount = row.findings = None
        bulk.update(rows, ["failure", "data", "amount", "findings"])
    for rows in _staged(file, twins):
        for row in rows:
            row.findings = found(_TWIN, identifier=twins[row.number]) | (row.findings or {})
        bulk.update(rows, ["findings"])


def _staged(file: Import, numbers: Iterable[int]) -> Iterator[list[ImportRow]]:
    rest = iter(numbers)
    while chunk := list(islice(rest, BATCH_ROWS)):
        yield list(file.rows.filter(number__any=chunk))


def _publish(file: Import, checker: Checker) -> None:
    warnings = list(checker.warnings)
    same = Import.objects.filter(uploader=file.uploader_id, portfolio=file.portfolio_id, sha256=file.sha256)
    if earlier := same.filter(status=Import.Status.DONE).order_by("uploaded_at").last():
        warnings.append(Phrase("This same file was already sent on %(when)s.", when=earlier.uploaded_at))
    rejected = file.rows.rejected().count()
    status, failure = (Import.Status.APPLYING if file.confirmed_by_id else Import.Status.READY), None
    # What the record would refuse is still worth assessing.
    usable = file.rows.filter(data__isnull=False) if file.assess_only else file.rows.valid()
    if not usable.exists() or (rejected and file.confirmed_by_id and not file.partial and not file.assess_only):
        status, failure = Import.Status.FAILED, rows_rejected(rejected).to_json()
    journal.change(
        file,
        Event("import.checked", by=None),
        status=status,
        failure=failure,
        headings=checker.headings,
        warnings=[each.to_json() for each in warnings],
        total=checker.total,
        rejected=rejected,
        warned=file.rows.warned().count(),
        attempts=0,
    )


def rows_rejected(count: int) -> Problem:
    return Problem(
        "rows_rejected", Phrase("Rows with errors: %(count)s. Nothing was taken from the file.", count=count)
    )
