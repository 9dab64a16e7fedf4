"""OpenDocument spreadsheets."""

import pickle
import re
import zlib
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby, islice, repeat
from xml.etree.ElementTree import Element

from tabular import limits
from tabular.cells import UNCALCULATED, Cell, text_cell
from tabular.workbooks import values
from tabular.workbooks.packages import Found, Package, attribute, local

CONTENT = "content.xml"

#: A row's cells, and how many times it stands.
Run = tuple[list[Cell], int]

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{each}:1.0}}" for each in ("table", "office", "text")
)
_TYPE, _VALUE, _WIDTH = f"{_OFFICE}value-type", f"{_OFFICE}value", f"{_TABLE}number-columns-repeated"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_PARAGRAPH = f"{_TEXT}p"
_PADDED = re.compile("0[0-9]{1,29}")
#: A number that its format shows as an identifier, such as CDB-0123.
_CODE = re.compile(r"[^\W\d]+[-/. ]?([0-9]{1,15})")
_RUNS_PACKED = 2000


def sheets(package: Package) -> Iterator[tuple[str, Iterator[list[Cell]]]]:
    """All sheets share one part, so each is packed away until its headings have been compared with the others'."""
    hidden = set()
    for table, found in groupby(package.elements(CONTENT, "table-row", "table-properties"), _table_around):
        if table is None:
            hidden |= {attribute(path[-1], "name") for path, each in found if attribute(each, "display") == "false"}
        elif table.get(f"{_TABLE}style-name") not in hidden:
            yield attribute(table, "name"), _unpacked(list(_packed(_run(row) for _, row in found)))


def _table_around(found: Found) -> Element | None:
    return next((each for each in found[0] if local(each.tag) == "table"), None)


def _packed(runs: Iterator[Run]) -> Iterator[bytes]:
    while some := list(islice(runs, _RUNS_PACKED)):
        yield zlib.compress(pickle.dumps(some), 1)


def _unpacked(packed: Iterable[bytes]) -> Iterator[list[Cell]]:
    # A sheet often ends in a million blank rows, which are never given.
    blanks = 0
    for cells, height in (run for some in packed for run in pickle.loads(zlib.decompress(some))):
        if cells:
            yield from repeat([], blanks)
            yield from repeat(cells, height)
        blanks = 0 if cells else blanks + height


def _run(row: Element) -> Run:
    cells: list[Cell] = []
    column = 0
    for each in row:
        width = _count(each.get(_WIDTH))
        if (cell := _cell(each)) is not None:
            if column + width > limits.MAX_COLUMNS:
                raise limits.too_wide()
            cells += [None] * (column - len(cells)) + [cell] * width
        column += width
    return cells, _count(row.get(f"{_TABLE}number-rows-repeated"))


def _count(text: str | None) -> int:
    if (count := 1 if text is None else int(text)) < 1:
        raise ValueError("Nothing stands less than once.")
    return count


def _cell(cell: Element) -> Cell:
    kind = cell.get(_TYPE)
    if cell.get(_CALC_TYPE) == "error":
        shown = _shown(cell)
        return shown if shown.startswith("#") else "#VALUE!"
    match kind:
        case "float" | "currency" | "percentage":
            shown = cell.findtext(_PARAGRAPH, "")
            if kind == "float" and (code := _CODE.fullmatch(shown)) and int(code[1]) == float(cell.attrib[_VALUE]):
                return shown
            is_padded = kind == "float" and _PADDED.fullmatch(shown)
            return (
                values.padded(len(shown), float(cell.attrib[_VALUE])) if is_padded else _of(kind, cell.attrib[_VALUE])
            )
        case "date":
            return _of(kind, cell.attrib[f"{_OFFICE}date-value"])
        case "boolean":
            return cell.get(f"{_OFFICE}boolean-value") == "true"
        case None if not len(cell):
            return UNCALCULATED if cell.get(f"{_TABLE}formula") else None
        case _:
            return text_cell(cell.get(f"{_OFFICE}string-value") or _shown(cell))


@lru_cache(2**14)
def _of(kind: str, text: str) -> Cell:
    if kind == "date":
        return values.iso_moment(text)
    return (values.percentage if kind == "percentage" else values.number)(float(text))


def _shown(cell: Element) -> str:
    """Its paragraphs, and not those of a comment on it."""
    return "\n".join(map(_words, cell.findall(_PARAGRAPH)))


def _words(element: Element) -> str:
    text = element.text or ""
    for child in element:
        if local(child.tag) == "s":
            text += " " * min(int(attribute(child, "c", "1")), 100)
        else:
            text += {"tab": "\t", "line-break": "\n"}.get(local(child.tag)) or _words(child)
        text += child.tail or ""
    return text
