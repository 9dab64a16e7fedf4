"""XLSX, XLS and ODS.

They are read here, and not by a general library, because a cell's value is not enough. One that shows 110% stores 1.1,
and one that shows #N/A must not pass for empty. The zipped kinds are also streamed, whatever size they claim to be.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from phrases import Phrase
from tabular.cells import Cell, quoted
from tabular.errors import UnreadableFile
from tabular.grids import Grid, Line
from tabular.workbooks import ods, xls, xlsx
from tabular.workbooks.packages import Package

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(head: bytes) -> bool:
    return head.startswith((_ZIP, _OLE))


def grids(content: bytes) -> list[Grid]:
    """Its visible sheets."""
    with _damage_named():
        if content.startswith(_OLE):
            kind, sheets = "XLS", xls.sheets(content)
        elif ods.CONTENT in (package := Package(content)):
            kind, sheets = "ODS", ods.sheets(package)
        else:
            kind, sheets = "XLSX", xlsx.sheets(package)
        return [_grid(kind, quoted(name) or "?", rows) for name, rows in sheets]


def _grid(kind: str, name: str, rows: Iterable[list[Cell]]) -> Grid:
    def lines() -> Iterator[Line]:
        with _damage_named():
            yield from enumerate(rows, start=1)

    return Grid(name, Phrase("%(kind)s workbook, sheet “%(name)s”.", kind=kind, name=name), lines())


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except UnreadableFile:
        raise
    # Zip, XML and BIFF each have their own errors for a damaged file, and any index in one may point nowhere.
    except Exception as error:
        raise UnreadableFile(
            Phrase("The workbook cannot be opened: it is damaged, has a password, or is not a spreadsheet.")
        ) from error
