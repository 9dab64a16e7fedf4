"""CSV and its relatives, rows pasted from a spreadsheet among them."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any

from phrases import Phrase
from tabular import limits
from tabular.cells import Cell, is_tidy, text_cell, tidy
from tabular.encodings import Encoding, encoding_of, opened
from tabular.errors import Misquoted, UnreadableFile
from tabular.grids import Grid, Source

#: No text holds it, so it can stand between the cells of a column.
BETWEEN_CELLS = "\0"

_SEPARATORS = {";": Phrase("semicolons"), ",": Phrase("commas"), "\t": Phrase("tabs"), "|": Phrase("vertical bars")}
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[;,\t]*[\r\n]', re.IGNORECASE)
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|meta|head|style)\b", re.IGNORECASE)
#: How a CSV tells a spreadsheet to keep 00123 as it is.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_LONGEST_LINE, _BLOCK_LINES = 100_000, 128
_ENDINGS = "\r\n\x1a"


def grids(source: Source) -> list[Grid]:
    """The rows under each separator that the file might use. Its headings tell which is right."""
    encoding = encoding_of(source)
    with _text(source, encoding) as text:
        head = text.read(1000)
    if _MARKUP.match(head):
        raise UnreadableFile(
            Phrase("This is a web page or XML, whatever its name says. Open it in a spreadsheet, and save it as XLSX.")
        )
    declared = _SEPARATOR_LINE.match(head)
    return [
        Grid(
            "",
            Phrase("Text in %(encoding)s, separated by %(mark)s.", encoding=encoding.name, mark=_named(separator)),
            # A spreadsheet does not show the line that declares the separator, nor count it.
            enumerate(chain.from_iterable(_blocks(source, encoding, separator, skip=bool(declared))), start=1),
            separator,
        )
        for separator in (declared[1] if declared else _SEPARATORS)
    ]


def cell_of(written: str) -> Cell:
    return (tidy(kept[1]) or None) if (kept := _KEPT_AS_TEXT.fullmatch(tidy(written))) else text_cell(written)


def joined(column: Sequence[str]) -> str:
    """Each cell as `cell_of` gives it, in one string. Most columns need only their spaces trimmed."""
    text = BETWEEN_CELLS.join(map(str.strip, column))
    if is_tidy(text) and "'" not in text and "=" not in text:
        return text
    return BETWEEN_CELLS.join(str(cell_of(each) or "") for each in column)


def _named(separator: str) -> Phrase | str:
    return _SEPARATORS.get(separator, f"“{separator}”")


def _text(source: Source, encoding: Encoding) -> io.TextIOWrapper:
    return io.TextIOWrapper(opened(source), encoding.codec, newline="")


def _blocks(source: Source, encoding: Encoding, separator: str, *, skip: bool) -> Iterator[list[list[Any]]]:
    with _text(source, encoding) as text:
        lines, done = iter(partial(text.readline, _LONGEST_LINE), ""), 0
        if skip:
            next(lines)
        while block := list(islice(lines, _BLOCK_LINES)):
            if max(map(len, block)) == _LONGEST_LINE:
                raise UnreadableFile(Phrase("The file has a line of over %(limit)s characters.", limit=_LONGEST_LINE))
            rows: list[list[str]] = []
            try:
                rows.extend(_rows(block, lines, separator))
            except csv.Error:
                # The rows above it may hold the headings.
                yield _narrowed(rows)
                raise Misquoted(done + len(rows) + 1) from None
            yield _narrowed(rows)
            done += len(rows)


def _rows(block: list[str], rest: Iterator[str], separator: str) -> Iterator[list[str]]:
    if '"' not in "".join(block):
        yield from [line.rstrip(_ENDINGS).split(separator) for line in block]
        return
    block[-1] = block[-1].removesuffix("\x1a")
    # A quoted cell may hold line breaks, and so run past the block.
    reader = csv.reader(chain(block, rest), delimiter=separator, skipinitialspace=separator != " ", strict=True)
    while reader.line_num < len(block):
        yield next(reader)


def _narrowed(rows: list[list[str]]) -> list[list[str]]:
    """A sheet that was formatted to its last column is saved with thousands of empty cells in each row."""
    if max(map(len, rows), default=0) <= limits.MAX_COLUMNS:
        return rows
    if any(any(row[limits.MAX_COLUMNS :]) for row in rows):
        raise limits.too_wide()
    return [row[: limits.MAX_COLUMNS] for row in rows]
