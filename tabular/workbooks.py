"""XLSX, XLS and ODS."""

import io
import zipfile
from datetime import date, datetime, time
from decimal import Decimal

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from phrases import Phrase
from tabular.cells import Cell, Percent, tidy
from tabular.errors import UnreadableFile
from tabular.percentages import percentage_cells

MAX_UNPACKED_BYTES = 500 * 2**20
MAX_SHEET_CELLS = 20_000_000

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def sheets(content: bytes) -> dict[str, list[list[Cell]]]:
    """The rows of each visible sheet, by its name."""
    try:
        return _sheets(content)
    except UnreadableFile:
        raise
    # Four parsers read these bytes, and each has its own errors for a damaged file.
    except Exception as error:
        raise UnreadableFile(
            Phrase("The workbook cannot be opened: it is damaged, has a password, or is not a spreadsheet.")
        ) from error


def _sheets(content: bytes) -> dict[str, list[list[Cell]]]:
    too_large = UnreadableFile(Phrase("The workbook is too large once unpacked. Save its data alone, as CSV."))
    if content.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise too_large
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    percentages = percentage_cells(content)
    found = {}
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        if sheet.total_height * sheet.total_width > MAX_SHEET_CELLS:
            raise too_large
        marked = percentages.get(about.name, set())
        found[about.name] = [
            [_cell(value, is_percentage=(row, column) in marked) for column, value in enumerate(values)]
            for row, values in enumerate(sheet.to_python(skip_empty_area=False))
        ]
    return found


def _cell(value: object, *, is_percentage: bool) -> Cell:
    match value:
        case bool():
            return value
        case int() | float():
            # A spreadsheet keeps 15 digits; any further ones are binary noise. So 8.2 stays 8.2.
            exact = Decimal(f"{value:.15g}")
            return Percent(exact.scaleb(2)) if is_percentage else exact
        case datetime() if value.time() == time():
            return value.date()
        case date():
            return value
        case _:
            return tidy(str(value)) or None
