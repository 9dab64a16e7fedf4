"""Finds the cells that a workbook displays as percentages.

A cell that shows 110% stores 1.1, and calamine reports only the number. Read as it is stored, it would register a
deposit at 1.1% of DI.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

import xlrd

Position = tuple[int, int]

_BUILT_IN_PERCENTAGES = {"9", "10"}
_RELATIONSHIP = re.compile(r"\{.*relationships\}id")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def percentage_cells(content: bytes) -> dict[str, set[Position]]:
    """Rows and columns from zero, by the sheet's name."""
    if not content.startswith(b"PK"):
        return _in_xls(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return _in_ods(archive) if "content.xml" in archive.namelist() else _in_xlsx(archive)


def _scales_by_100(number_format: str) -> bool:
    # A quoted or escaped sign is only printed.
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _in_xls(content: bytes) -> dict[str, set[Position]]:
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    formats = {key for key, each in book.format_map.items() if _scales_by_100(each.format_str or "")}
    styles = {index for index, style in enumerate(book.xf_list) if style.format_key in formats}
    return {
        sheet.name: {
            (row, column)
            for row in range(sheet.nrows)
            for column in range(sheet.ncols)
            if sheet.cell_xf_index(row, column) in styles
        }
        for sheet in book.sheets()
    }


def _in_xlsx(archive: zipfile.ZipFile) -> dict[str, set[Position]]:
    def part(name: str) -> ElementTree.Element:
        return ElementTree.fromstring(archive.read(f"xl/{name}"))

    if "xl/styles.xml" not in archive.namelist():
        return {}
    stylesheet = part("styles.xml")
    formats = _BUILT_IN_PERCENTAGES | {
        each.attrib["numFmtId"]
        for each in stylesheet.iterfind("{*}numFmts/{*}numFmt")
        if _scales_by_100(each.attrib["formatCode"])
    }
    cell_styles = enumerate(stylesheet.iterfind("{*}cellXfs/{*}xf"))
    styles = {str(index) for index, style in cell_styles if style.get("numFmtId") in formats}
    if not styles:
        return {}
    targets = {each.attrib["Id"]: each.attrib["Target"] for each in part("_rels/workbook.xml.rels")}
    found = {}
    for sheet in part("workbook.xml").iterfind("{*}sheets/{*}sheet"):
        target = next(targets[value] for name, value in sheet.items() if _RELATIONSHIP.fullmatch(name))
        path = target[1:] if target.startswith("/") else f"xl/{target}"
        found[sheet.attrib["name"]] = set(_styled_cells(archive, path, styles))
    return found


def _styled_cells(archive: zipfile.ZipFile, path: str, styles: set[str]) -> Iterator[Position]:
    row = 0
    with archive.open(path) as stream:
        for _, element in ElementTree.iterparse(stream):
            if not element.tag.endswith("}row"):
                continue
            # Addresses are optional: without one, a row or a cell follows the last.
            row, column = int(element.get("r", row + 1)), 0
            for cell in element:
                column = _column_number(cell.attrib["r"]) if "r" in cell.attrib else column + 1
                if cell.get("s", "0") in styles:
                    yield row - 1, column - 1
            element.clear()


def _column_number(address: str) -> int:
    letters = address.rstrip("0123456789")
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _in_ods(archive: zipfile.ZipFile) -> dict[str, set[Position]]:
    found: dict[str, set[Position]] = {}
    for table in ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table"):
        marked = found[table.attrib[f"{_TABLE}name"]] = set()
        row = 0
        for cells in table.iter(f"{_TABLE}table-row"):
            height, column = int(cells.get(f"{_TABLE}number-rows-repeated", 1)), 0
            for cell in cells:
                width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                if cell.get(f"{_OFFICE}value-type") == "percentage":
                    marked.update((row + down, column + across) for down in range(height) for across in range(width))
                column += width
            row += height
    return found
