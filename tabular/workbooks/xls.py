"""The workbooks of Excel 97 to 2003. A sheet has at most 65,536 rows, so they are read whole."""

import io
from collections.abc import Iterator

import xlrd
from xlrd.sheet import Cell as Stored
from xlrd.sheet import Sheet

from tabular.cells import Cell, text_cell
from tabular.workbooks import values


def sheets(content: bytes) -> Iterator[tuple[str, Iterator[list[Cell]]]]:
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    codes = {key: each.format_str for key, each in book.format_map.items()}
    styles = [
        values.style_of(each.format_key, codes.get(each.format_key), from_1904=bool(book.datemode))
        for each in book.xf_list
    ]
    return ((sheet.name, _rows(sheet, styles)) for sheet in book.sheets() if not sheet.visibility)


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
