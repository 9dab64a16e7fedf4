"""How large a file may be. Each limit is well above what a book of a million assets needs."""

from phrases import Phrase
from tabular.errors import UnreadableFile

MEGABYTE = 2**20

MAX_BYTES = 500 * MEGABYTE
MAX_ROWS = 2_000_000
#: Blank and total rows included.
MAX_LINES = 2 * MAX_ROWS
MAX_COLUMNS = 1000
#: A million assets unpack to about 0.9 GB of XLSX, or 2.4 GB of ODS.
MAX_UNPACKED_BYTES = 4000 * MEGABYTE
#: Spreadsheets pack their tables some tens of times. Past this, a small file would buy minutes of work.
MAX_PACKING_RATIO = 200


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise UnreadableFile(Phrase("The file is larger than %(limit)s MB. Split it.", limit=MAX_BYTES // MEGABYTE))


def too_many_rows(limit: int) -> UnreadableFile:
    return UnreadableFile(Phrase("The file has more than %(limit)s rows. Split it.", limit=limit))


def too_wide() -> UnreadableFile:
    return UnreadableFile(Phrase("The file has more than %(limit)s columns. Save the table alone.", limit=MAX_COLUMNS))


def too_large_unpacked() -> UnreadableFile:
    return UnreadableFile(Phrase("The workbook is too large once unpacked. Save its data alone, as CSV."))


#: Terms have three levels. Some hundreds would break whatever walks the value, long after it was read.
MAX_JSON_DEPTH = 20


def is_too_deep(parsed: object) -> bool:
    level = [parsed]
    for _ in range(MAX_JSON_DEPTH):
        nested = (each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list))
        if not (level := [child for children in nested for child in children if isinstance(child, dict | list)]):
            return False
    return True
