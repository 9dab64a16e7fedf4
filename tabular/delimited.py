"""CSV and its relatives, in the encodings that spreadsheets save."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from phrases import Phrase
from tabular.cells import Cell, tidy
from tabular.errors import UnreadableFile

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)
#: A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
FORMULA = re.compile(r"'*[=+\-@]")


def grids(content: bytes) -> list[Iterator[list[Cell]]]:
    """The rows under each delimiter that the file might use. Its headings tell which is right."""
    text = decode(content).rstrip("\x1a")
    declared = _SEPARATOR_LINE.match(text)
    return [_rows(text, delimiter) for delimiter in (declared[1] if declared else ";,\t|")]


def decode(content: bytes) -> str:
    encodings = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:2]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise UnreadableFile(Phrase("This is neither a workbook nor a text file. Save it as XLSX or CSV."))


def _rows(text: str, delimiter: str) -> Iterator[list[Cell]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    last_whole_line = 0
    try:
        for row in reader:
            whole = "".join(row)
            # Most rows need only their spaces trimmed.
            is_plain = whole.isascii() and "'" not in whole
            yield [cell.strip() or None for cell in row] if is_plain else [_cell(cell) for cell in row]
            last_whole_line = reader.line_num
    except csv.Error:
        raise UnreadableFile(
            Phrase("Line %(line)s has a quotation mark out of place, or a huge cell.", line=str(last_whole_line + 1))
        ) from None


def _cell(text: str) -> Cell:
    text = tidy(text)
    return (text[1:] if text.startswith("'") and FORMULA.match(text) else text) or None
