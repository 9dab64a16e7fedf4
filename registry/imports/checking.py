"""Reads a file and stages its rows, each with its terms or its faults. Any cluster can take a part of them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from django.db import transaction
from django.db.models import F, Min, Window
from django.db.models.fields.json import KT

from phrases import Invalid, Phrase, Problem
from pricing import Methodology
from registry.assessments.assessor import Assessor
from registry.assessments.findings import found, warnings_in
from registry.assessments.guarantee import depositor_of
from registry.assets.layout import ALL_FIELDS
from registry.assets.packing import Notations
from registry.assets.registration import Registration
from registry.assets.rules import Known
from registry.imports import json_files
from registry.imports.models import Import, ImportRow
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.services import Event
from registry.parts import services as parts
from tabular.cells import STRICT, Notation, fold
from tabular.reading import read_table
from tabular.tables import BATCH_ROWS, Batch, Row
from tabular.writing import retyped

_TWIN = "near_duplicate.found"


@dataclass
class Checker:
    """The work on each part."""

    file: Import
    notations: Notations
    # Of the file, for when the parts are done.
    headings: dict[str, str]
    warnings: list[Phrase]
    total: int

    def __call__(self, given: Batch | list[Row]) -> None:
        rows, portfolio = given.rows() if isinstance(given, Batch) else given, self.file.portfolio
        staged, sound, methodology = [], [], Methodology(portfolio.methodology)
        for row in rows:
            try:
                if row.defect:
                    raise Problem("malformed_row", row.defect)
                sound.append((row, Registration.read(row.cells, self.notations, methodology)))
            except Problem as problem:
                staged.append(ImportRow(upload_id=self.file.pk, number=row.number, **self._rejected(row, problem)))
        known = Known(registrations := [registration for _, registration in sound])
        # Warnings are for the preview. A file that has none is assessed as it is sent.
        results = [{}] * len(sound) if self.file.confirmed_by_id else self._assessor.assess(registrations, known)
        for (row, registration), findings in zip(sound, results, strict=True):
            objection = known.objection(portfolio.agent, registration)
            values = {
                "cells": {},
                "data": registration.to_json(),
                "identity": registration.identity,
                "likeness": registration.likeness,
                "depositor": depositor_of(registration),
                "amount": registration.issue_value,
                "findings": warnings_in(findings) or None,
                "search_text": registration.search_text,
            } | (self._rejected(row, objection) if objection else {})
            staged.append(bulk.new(ImportRow, upload_id=self.file.pk, number=row.number, **values))
        if staged:
            bulk.insert(staged)

    @cached_property
    def _assessor(self) -> Assessor:
        """The rates that it has looked up serve all the parts that this worker takes."""
        return Assessor(self.file.uploaded_by, self.file.portfolio)

    def _rejected(self, row: Row, problem: Problem) -> dict[str, Any]:
        cells = _as_sent(row.cells, self.notations)
        searched = f"{fold(cells.get('identifier', ''))} {fold(cells.get('holder_document', ''))}"
        return {"cells": cells, "search_text": searched, "failure": problem.to_json()}


def _as_sent(record: Mapping[str, Any], notations: Notations) -> dict[str, str]:
    given = json_files.as_row(record) if notations == STRICT else record
    by_name = dict.fromkeys(given, notations) if isinstance(notations, Notation) else notations
    return {name: retyped(given[name], ALL_FIELDS[name].type, by_name[name]) for name in given.keys() & ALL_FIELDS}


def reject(file: Import, problems: Mapping[int, Problem], **cleared: None) -> None:
    """Mark rows that were sound by themselves, by number. Their cells are written back from their terms."""
    for rows in _staged(file, problems):
        for row in rows:
            row.cells, row.failure = row.cells or _as_sent(row.data or {}, STRICT), problems[row.number].to_json()
            vars(row).update(cleared)
        bulk.update(rows, ["cells", "failure", *cleared])


def check(file: Import) -> None:
    work = parts.Parts.of(file.pk, "check", lambda: _plan(file))
    work.finish(lambda share: Import.objects.filter(pk=file.pk).update(progress=int(100 * share)))
    with transaction.atomic():
        _compare_across(file)
        _publish(file, work.work)
        parts.discard(file.pk)


def _plan(file: Import) -> tuple[Checker, Iterable[Batch | list[Row]]]:
    file.rows.all().delete()
    ((content,),) = bulk.execute_in_binary("SELECT content FROM imports_original WHERE upload_id = %s", file.pk)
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


def _compare_across(file: Import) -> None:
    """Mark the rows that repeat an earlier one, and those that have a twin in an earlier part."""
    read = file.rows.exclude(identity="")
    later = read.annotate(first=Window(Min("number"), partition_by="identity")).filter(first__lt=F("number"))
    repeated = {
        number: Invalid({"identifier": Phrase("Row %(row)s is the same asset.", row=str(first))}, "repeated_in_file")
        for number, first in later.values_list("number", "first")
    }
    reject(file, repeated, data=None, amount=None, findings=None)
    if file.confirmed_by_id:
        return
    alike = read.filter(data__isnull=False).annotate(first=Window(Min("number"), partition_by="likeness"))
    firsts = dict(alike.filter(first__lt=F("number")).values_list("number", "first"))
    names = dict(read.filter(number__any={*firsts.values()}).values_list("number", KT("data__identifier")))
    twins = {number: names[first] for number, first in firsts.items()}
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
        progress=0 if status == Import.Status.APPLYING else 100,
    )


def rows_rejected(count: int) -> Problem:
    return Problem(
        "rows_rejected", Phrase("Rows with errors: %(count)s. Nothing was taken from the file.", count=count)
    )
