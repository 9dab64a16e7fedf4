"""Reads a file and stages its rows, each with its terms or its faults."""

from django.db import transaction

from phrases import Invalid, Phrase, Problem
from pricing import Methodology
from registry.assessments.assessor import Assessor
from registry.assessments.findings import warnings_in
from registry.assets.layout import FIELDS, Registration
from registry.assets.rules import objections
from registry.imports.models import Import, ImportRow
from registry.imports.services import MAX_ROWS
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.services import Event
from tabular.cells import fold
from tabular.reading import Row, Table, read_table
from tabular.writing import retyped

_CHUNK = 2000


def check(file: Import) -> None:
    table = read_table(bytes(file.original.content), list(FIELDS.values()), max_rows=MAX_ROWS)
    file.rows.all().delete()
    first_row_of: dict[str, int] = {}
    assessor = Assessor(file.uploaded_by, file.portfolio)
    for start in range(0, len(table.rows), _CHUNK):
        chunk = table.rows[start : start + _CHUNK]
        bulk.insert(_stage(file, table, chunk, first_row_of, assessor))
        Import.objects.filter(pk=file.pk).update(progress=100 * (start + len(chunk)) // len(table.rows))
    _publish(file, table)


def _stage(
    file: Import, table: Table, rows: list[Row], first_row_of: dict[str, int], assessor: Assessor
) -> list[ImportRow]:
    staged = {row.number: _blank(file, row) for row in rows}
    sound: dict[int, Registration] = {}
    for row in rows:
        try:
            sound[row.number] = _read(file, table, row, first_row_of)
        except Problem as problem:
            staged[row.number].failure = problem.to_json()
    terms = list(sound.values())
    for number, objection, findings in zip(
        sound, objections(file.portfolio, terms), assessor.assess(terms), strict=True
    ):
        staged[number].findings = warnings_in(findings) or None
        staged[number].data = sound[number].to_json()
        staged[number].amount = sound[number].issue_value
        staged[number].failure = objection.to_json() if objection else None
    return list(staged.values())


def _blank(file: Import, row: Row) -> ImportRow:
    cells = {name: retyped(cell) for name, cell in row.cells.items()}
    searched = (fold(cells.get(name, "")) for name in ("identifier", "holder_document"))
    return ImportRow(upload=file, number=row.number, cells=cells, search_text=" ".join(searched))


def _read(file: Import, table: Table, row: Row, first_row_of: dict[str, int]) -> Registration:
    if row.defect:
        raise Problem("malformed_row", row.defect)
    registration = Registration.read(row.cells, table.notations, Methodology(file.portfolio.methodology))
    first = first_row_of.setdefault(registration.identity, row.number)
    if first != row.number:
        raise Invalid({"identifier": Phrase("Row %(row)s is the same asset.", row=str(first))}, "repeated_in_file")
    return registration


@transaction.atomic
def _publish(file: Import, table: Table) -> None:
    warnings = list(table.warnings)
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
        # An error can be about a column that the file lacks.
        headings={name: table.headings.get(name, each.heading) for name, each in FIELDS.items()},
        warnings=[each.to_json() for each in warnings],
        total=len(table.rows),
        rejected=rejected,
        warned=file.rows.warned().count(),
        attempts=0,
    )


def rows_rejected(count: int) -> Problem:
    return Problem(
        "rows_rejected", Phrase("Rows with errors: %(count)s. Nothing was taken from the file.", count=count)
    )
