"""From a file to rows of named cells, in one pass."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from phrases import Phrase
from tabular import delimited, limits, workbooks
from tabular.bodies import Body, total_passed_over
from tabular.cells import quoted
from tabular.encodings import opened
from tabular.errors import UnreadableFile
from tabular.fields import Field
from tabular.grids import Grid, Source
from tabular.headings import Candidate, choose
from tabular.notations import Evidence
from tabular.numbers import Number
from tabular.tables import Batch, Readers, Row, Rows, Table

__all__ = ["Batch", "Row", "Table", "grids_of", "read_table", "table_of"]


def read_table(
    source: Source, fields: Sequence[Field], *, also_known: Sequence[Field] = (), max_rows: int | None = None
) -> Table:
    """Find the headings of `fields`, and read the rows below them. `also_known` columns pass without a warning."""
    found = choose(grids_of(source), [*also_known, *fields], [each for each in fields if each.required])
    table = table_of(found, fields, max_rows)
    if not table.rows:
        raise UnreadableFile(Phrase("The file has headings, but no rows below them."))
    if unknown := [title for title, column in zip(found.titles, found.columns, strict=True) if title and not column]:
        ignored = Phrase("These columns were ignored: %(columns)s.", columns=", ".join(map(quoted, unknown)))
        table.warnings.insert(0, ignored)
    return table


def grids_of(source: Source) -> list[Grid]:
    """Each visible sheet; or a text under each separator. What the file holds counts, and not its name."""
    if isinstance(source, Path) and not source.is_file():
        # A pipe can be read only once.
        with opened(source) as stream:
            source = stream.read(limits.MAX_BYTES + 1)
    limits.check_size(source.stat().st_size if isinstance(source, Path) else len(source))
    with opened(source) as stream:
        head = stream.read(limits.MEGABYTE)
    if not head.strip():
        raise UnreadableFile(Phrase("The file is empty."))
    if workbooks.is_workbook(head):
        return workbooks.grids(source.read_bytes() if isinstance(source, Path) else source)
    return delimited.grids(source)


def table_of(found: Candidate, fields: Sequence[Field], max_rows: int | None) -> Table:
    headings, body, readers = found.headings(), Body(found), Readers({})
    evidence, batches = Evidence(fields, headings, found.grid.separator), []
    for batch in body.batches(readers, max_rows or limits.MAX_ROWS):
        evidence.see(batch)
        batches.append(batch)
    readers.notations.update(evidence.notations())
    warnings = [*body.warnings(), *evidence.warnings()]
    if _ends_in_a_sum(batches, fields):
        last = batches.pop()
        warnings.append(total_passed_over(last.numbers[-1]))
        batches += [last.without_last()] if len(last) > 1 else []
    place = Phrase("The headings are in row %(row)s.", row=str(found.number))
    understood = [found.grid.description, place, *evidence.understood()]
    return Table(headings, Rows(batches), readers.notations, warnings, understood)


def _ends_in_a_sum(batches: list[Batch], fields: Sequence[Field]) -> bool:
    """A last row of bare figures is a total only if one of them does add up its column."""
    if sum(map(len, batches)) < 3 or len(batches[-1]) - 1 in batches[-1].defects:
        return False
    filled = {name for name in batches[-1].columns if batches[-1].cells(name)[-1] is not None}
    figures = [each for each in fields if each.name in filled and isinstance(each.type, Number)]
    if len(figures) < len(filled):
        return False
    for each in figures:
        total = batches[-1].read(each)[0][-1]
        if (
            total
            and sum((value for batch in batches for value in batch.read(each)[0] if value), Decimal()) == 2 * total
        ):
            return True
    return False
