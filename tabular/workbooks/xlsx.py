"""Office Open XML workbooks."""

import posixpath
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import repeat
from xml.etree.ElementTree import Element

from tabular import limits
from tabular.cells import UNCALCULATED, Cell, text_cell
from tabular.workbooks import values
from tabular.workbooks.packages import Package, attribute, local

_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")


def sheets(package: Package) -> Iterator[tuple[str, Iterator[list[Cell]]]]:
    path = dict(_links(package, "").values())["officeDocument"]
    links, found, from_1904 = _links(package, path), [], False
    for _, each in package.elements(path, "sheet", "workbookPr"):
        from_1904 |= each.get("date1904") in ("1", "true")
        if local(each.tag) == "sheet" and each.get("state", "visible") == "visible":
            found.append((each.attrib["name"], *links[attribute(each, "id")]))
    parts = dict(links.values())
    strings = _shared_strings(package, parts.get("sharedStrings", ""))
    book = _Book(package, strings, _styles(package, parts.get("styles", ""), from_1904=from_1904))
    return ((name, book.rows(part)) for name, kind, part in found if kind == "worksheet")


def _links(package: Package, path: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to, by its id."""
    folder, name = posixpath.split(path)
    return {
        each.attrib["Id"]: (
            posixpath.basename(each.attrib["Type"]),
            posixpath.normpath(posixpath.join(folder, each.attrib["Target"])).lstrip("/"),
        )
        for _, each in package.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
    }


def _shared_strings(package: Package, path: str) -> list[Cell]:
    if path not in package:
        return []
    # They are the one part that must be held whole.
    if package.size(path) > limits.MAX_BYTES:
        raise limits.too_large_unpacked()
    return [_rich_text(each) for _, each in package.elements(path, "si")]


def _styles(package: Package, path: str, *, from_1904: bool) -> dict[str, values.Style]:
    codes, formats = {}, []
    for around, each in package.elements(path, "numFmt", "xf") if path in package else ():
        if local(around[-1].tag) == "numFmts":
            codes[int(each.attrib["numFmtId"])] = each.attrib["formatCode"]
        elif local(around[-1].tag) == "cellXfs":
            formats.append(int(each.get("numFmtId", 0)))
    styles = {each: values.style_of(each, codes.get(each), from_1904=from_1904) for each in set(formats)}
    return {str(index): styles[each] for index, each in enumerate(formats)}


class _Book:
    def __init__(self, package: Package, strings: list[Cell], styles: dict[str, values.Style]) -> None:
        self.package, self.strings = package, strings
        # Dates and rates repeat, so this saves memory as well as time.
        self.number = lru_cache(2**16)(lambda text, style: styles.get(style, values.number)(float(text)))

    def rows(self, path: str) -> Iterator[list[Cell]]:
        last = 0
        for around, row in self.package.elements(path, "row"):
            if local(around[-1].tag) != "sheetData":
                continue
            # Addresses are optional: without one, a row or a cell follows the last.
            number = int(row.get("r", last + 1))
            if number <= last:
                raise ValueError("The rows are out of order.")
            yield from repeat([], number - last - 1)
            yield self._cells(row, row.tag.removesuffix("row"))
            last = number

    def _cells(self, row: Element, namespace: str) -> list[Cell]:
        cells: list[Cell] = []
        value_tag, column = f"{namespace}v", -1
        for each in row:
            column = _column(address.rstrip("0123456789")) if (address := each.get("r")) else column + 1
            text, kind = each.findtext(value_tag), each.get("t", "n")
            if text and kind == "n":
                cell = self.number(text, each.get("s", "0"))
            elif text and kind == "s":
                cell = self.strings[int(text)]
            else:
                cell = _other(each, kind, text, namespace)
            if cell is None:
                continue
            if column != len(cells):
                if column < len(cells):
                    raise ValueError("The cells are out of order.")
                cells += [None] * (min(column, limits.MAX_COLUMNS) - len(cells))
            cells.append(cell)
        if len(cells) > limits.MAX_COLUMNS:
            raise limits.too_wide()
        return cells


def _other(cell: Element, kind: str, text: str | None, namespace: str) -> Cell:
    if (inline := cell.find(f"{namespace}is")) is not None:
        return _rich_text(inline)
    if not text:
        # A formula may well give an empty text. With no result at all, it was never run.
        is_unrun = cell.find(f"{namespace}f") is not None and (text is None or kind != "str")
        return UNCALCULATED if is_unrun else None
    if kind == "b":
        return text in ("1", "true")
    return values.iso_moment(text) if kind == "d" else _text(text)


def _rich_text(element: Element) -> Cell:
    if len(element) == 1 and not len(element[0]):
        return _text(element[0].text or "")
    # Its other children are guides to pronunciation.
    runs = [run for child in element if local(child.tag) in ("t", "r") for run in child.iter()]
    return _text("".join(run.text or "" for run in runs if local(run.tag) == "t"))


def _text(text: str) -> Cell:
    return text_cell(_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text) if "_x" in text else text)


@cache
def _column(letters: str) -> int:
    """From zero."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("Not a cell's address.")
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1
