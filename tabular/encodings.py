"""Finds a text's encoding, in one quick pass over its bytes."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from phrases import Phrase
from tabular.errors import UnreadableFile
from tabular.grids import Source
from tabular.limits import MEGABYTE


class Encoding(NamedTuple):
    codec: str
    name: str


_UTF8, _WINDOWS = Encoding("utf-8-sig", "UTF-8"), Encoding("cp1252", "Windows-1252")
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKED = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), Encoding("utf-32", "UTF-32")),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), Encoding("utf-16", "UTF-16")),
    ((codecs.BOM_UTF8,), _UTF8),
)
#: Excel's "CSV (MS-DOS)" and "CSV (Macintosh)" carry no mark either, but each has its own byte for the ã of "Emissão".
_CODE_PAGES = (_WINDOWS, Encoding("cp850", "MS-DOS 850"), Encoding("mac-roman", "Mac Roman"))
#: In Windows-1252 these would be pairs such as Ã§, which nobody writes.
_UTF8_ACCENT = re.compile(b"|".join(letter.encode() for letter in "áâãçéêíóôõúÃÇ"))


def opened(source: Source) -> BinaryIO:
    return source.open("rb") if isinstance(source, Path) else io.BytesIO(source)


def decode(content: bytes) -> str:
    return content.decode(encoding_of(content).codec)


def encoding_of(source: Source) -> Encoding:
    head = next(_blocks(source), b"")
    declared = _declared(head)
    if _decodes(source, declared or _UTF8):
        return declared or _UTF8
    if declared in (None, _UTF8) and b"\0" not in head:
        if declared or any(map(_UTF8_ACCENT.search, _blocks(source))):
            raise UnreadableFile(
                Phrase("Only part of the file is UTF-8, so some accents would be misread. Save it again as CSV UTF-8.")
            )
        code_page = next((each for each in _CODE_PAGES if "ão".encode(each.codec) in head), _WINDOWS)
        if _decodes(source, code_page):
            return code_page
    raise UnreadableFile(Phrase("This is neither a workbook nor a text file. Save it as XLSX or CSV."))


def _declared(head: bytes) -> Encoding | None:
    for marks, encoding in _MARKED:
        if head.startswith(marks):
            return encoding
    if b"\0" in head[:2]:
        return Encoding("utf-16-be" if head[0] == 0 else "utf-16-le", "UTF-16")
    return None


def _decodes(source: Source, encoding: Encoding) -> bool:
    decoder = codecs.getincrementaldecoder(encoding.codec)()
    try:
        if any("\0" in decoder.decode(block) for block in _blocks(source)):
            return False
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _blocks(source: Source) -> Iterator[bytes]:
    with opened(source) as stream:
        while block := stream.read(MEGABYTE):
            yield block
