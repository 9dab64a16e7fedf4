"""A zip of XML parts, read a little at a time."""

import io
import zipfile
from collections.abc import Generator, Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from tabular import limits

#: The elements around one, outermost first, and the element itself.
Found = tuple[tuple[Element, ...], Element]

_READ_BYTES = 2**14
_LARGEST_ELEMENT = 8 * limits.MEGABYTE
#: Any workbook may unpack to this much, however small it is.
_HARMLESS_BYTES = 20 * limits.MEGABYTE


@lru_cache(maxsize=1024)
def local(tag: str) -> str:
    """Without its namespace, of which XLSX has two editions."""
    return tag.rpartition("}")[2]


def attribute(element: Element, name: str, default: str = "") -> str:
    return next((value for key, value in element.items() if local(key) == name), default)


class Package:
    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        members = self._archive.infolist()
        self._parts = {each.filename.replace("\\", "/").lower(): each for each in members}
        # No part gives more than the size that it declares.
        allowed = min(limits.MAX_UNPACKED_BYTES, max(_HARMLESS_BYTES, len(content) * limits.MAX_PACKING_RATIO))
        if sum(each.file_size for each in members) > allowed:
            raise limits.too_large_unpacked()
        if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members):
            raise zipfile.BadZipFile("No spreadsheet packs this way, and such a part would be unpacked all at once.")

    def __contains__(self, path: str) -> bool:
        return path.lower() in self._parts

    def size(self, path: str) -> int:
        return self._parts[path.lower()].file_size

    def elements(self, path: str, *names: str) -> Iterator[Found]:
        """Each whole element with one of these names. What has been passed is let go."""
        # The tree grows under a root of our own, where it can be pruned between reads. Python then runs once for each
        # row, where a parser's events would have it run several times for each cell.
        builder = TreeBuilder()
        root, parser, held = builder.start("root", {}), XMLParser(target=builder), 0
        with self._archive.open(self._parts[path.lower()]) as stream:
            while data := stream.read(_READ_BYTES):
                if not len(root) and b"<!DOCTYPE" in data.replace(b"\0", b""):
                    raise ValueError("No spreadsheet declares entities.")
                parser.feed(data)
                held = 0 if (yield from _harvest((root,), names, is_open=True)) else held + len(data)
                if held > _LARGEST_ELEMENT:
                    raise limits.too_large_unpacked()
        parser.close()
        yield from _harvest((root,), names, is_open=False)


def _harvest(path: tuple[Element, ...], names: tuple[str, ...], *, is_open: bool) -> Generator[Found, None, bool]:
    """Returns whether it let anything go. The last child of an element that is still open may not be whole."""
    parent = path[-1]
    whole = parent[:-1] if is_open else parent[:]
    del parent[: len(whole)]
    for child in whole:
        if local(child.tag) in names:
            yield path, child
        elif len(child):
            yield from _harvest((*path, child), names, is_open=False)
    if len(parent) and local(parent[0].tag) not in names:
        return (yield from _harvest((*path, parent[0]), names, is_open=True)) or bool(whole)
    return bool(whole)
