"""The workbooks of Excel 97 to 2003. A sheet has at most 65,536 rows, so they are read whole."""

import io
from collections.abc import Iterator

import xlrd
from xlrd.compdoc import CompDoc, CompDocError
from xlrd.sheet import Cell as Stored
from xlrd.sheet import Sheet

from tabular import limits
from tabular.cells import Cell, text_cell
from tabular.workbooks import values

#: Two full sheets.
_MAX_CELLS = 2 * 65_536 * 256


def sheets(content: bytes) -> Iterator[tuple[str, Iterator[list[Cell]]]]:
    _require_chains_to_end(content)
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    codes = {key: each.format_str for key, each in book.format_map.items()}
    styles = [
        values.style_of(each.format_key, codes.get(each.format_key), from_1904=bool(book.datemode))
        for each in book.xf_list
    ]
    cells = 0
    for sheet in map(book.sheet_by_index, range(book.nsheets)):
        if (cells := cells + sheet.nrows * sheet.ncols) > _MAX_CELLS:
            raise limits.too_large_unpacked()
        if not sheet.visibility:
            yield sheet.name, _rows(sheet, styles)


def _require_chains_to_end(content: bytes) -> None:
    """A small file is stored as a chain of short sectors. If it loops, xlrd follows it until memory runs out."""
    document = CompDoc(content, logfile=io.StringIO())
    short_below, seen = int.from_bytes(content[56:60], "little", signed=True), set()
    for stream in document.dirlist:
        if stream.name.lower() in ("workbook", "book") and stream.tot_size < short_below:
            sector = stream.first_SID
            while sector >= 0:
                if sector in seen:
                    raise CompDocError("A chain of sectors loops.")
                seen.add(sector)
                sector = document.SSAT[sector]


def _rows(sheet: Sheet, styles: list[values.Style]) -> Iterator[list[Cell]]:
    return ([_cell(each, styles) for each in row] for row in sheet.get_rows())


def _cell(stored: Stored, styles: list[values.Style]) -> Cell:
    match stored.ctype:
        case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
            return styles[stored.xf_index or 0](float(stored.value))
        case xlrd.XL_CELL_BOOLEAN:
            return bool(stored.value)
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[int(stored.value)]
        case _:
            return text_cell(str(stored.value))
