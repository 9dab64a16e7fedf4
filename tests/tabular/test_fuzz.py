"""Sound files, damaged at random. A reader may take one or refuse it in words, and nothing else.

FUZZ_ROUNDS lengthens the run, and FUZZ_SEED gives another.
"""

import os
import random
import re
from contextlib import suppress

import pytest

from phrases import Problem
from pricing import Methodology
from pricing.derivatives.quote_files import read_events, read_quotes
from pricing.derivatives.records import read_records
from pricing.series_files import read_file
from registry.assets.layout import FIELDS as BOOK_FIELDS
from registry.assets.registration import Registration
from tabular.reading import read_table
from tabular.surveys import survey
from tests.tabular.books import FIELDS, SHEET, TEXT, read, repacked, saved, workbook
from tests.world import book, terms

ROUNDS, SEED = int(os.environ.get("FUZZ_ROUNDS", 60)), os.environ.get("FUZZ_SEED", "1")
PIECES = [
    *(
        each.encode()
        for each in ("", " ", ";", ",", ".", "\t", "\r", "\n", '"', "'", "=", "%", "-", "/", "<", "&", "\0")
    ),
    *(
        each.encode()
        for each in ("0", "-1", "13", "99999", "9" * 40, "1e999", "1E-400", "NaN", "inf", "²", "٣", "ç", "#N/A")
    ),
    *(b"\xff\xfe", b"\xef\xbb\xbf", b"\x81", b"Total", b"null", b"[]", b"{}", b"true", b"0000-00-00", b"31/12/9999"),
]


def damaged(chance, content):
    if content.startswith(b"PK") and chance.random() < 0.85:
        # Otherwise the zip's checksum would stop nearly everything.
        part = chance.choice(["sheet", "sheet", "sharedStrings", "styles", "workbook"])
        return repacked(
            content, lambda name, data: mutated(chance, data) if part in name or "content" in name else data
        )
    return mutated(chance, content)


def mutated(chance, content):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(content) + 1)
        end, piece, way = start + chance.choice([0, 1, 2, 9]), chance.choice(PIECES), chance.random()
        if way < 0.5 and (figures := list(re.finditer(rb"(?<=[\">;,/\n])[-0-9.]+(?=[\"<;,/\r\n])", content))):
            start, end = chance.choice(figures).span()
        elif way < 0.8:
            piece = chance.randbytes(end - start)
        elif way < 0.85:
            end = len(content)
        content = content[:start] + piece + content[end:]
    return content


def as_registrations(content):
    table = read_table(content, list(BOOK_FIELDS.values()))
    for row in table.rows:
        with suppress(Problem):
            Registration.read(row.cells, table.notations, Methodology.B3)


def as_anothers(content):
    found, fields = survey(content, FIELDS), {each.name: each for each in FIELDS}
    table = found.read({name: fields[field] for name, field in found.guesses.items()}, 100)
    list(map(str, [*table.rows, *table.understood, *table.warnings]))


def as_series(name):
    return lambda content: read_file(name, content)


RATES = b"Data;Valor\n02/01/2026;0,055131\n05/01/2026;0,055131\n"
CASES = {
    "csv": (read, f'Title\n{TEXT}"B";3-jun-22;R$ 1,5\nTotal;;2'.encode()),
    "utf-16": (read, TEXT.encode("utf-16")),
    **{extension: (read, saved(extension)) for extension in ("xlsx", "xls", "ods")},
    "registrations": (as_registrations, book(terms(), terms(identifier="B"))),
    "survey": (as_anothers, f"Title\n{TEXT * 2}".encode()),
    "survey of a workbook": (as_anothers, workbook(SHEET)),
    "daily": (as_series("DI"), RATES),
    "monthly": (as_series("IPCA"), b"Ano;Mes;Numero Indice\n2025;NOV;7.378,94\n;DEZ;7.403,29\n"),
    "periods": (as_series("TR"), b'[{"data":"01/03/2026","dataFim":"01/04/2026","valor":"0.1735"}]'),
    "quotes": (lambda content: read_quotes(content, "PETR4"), RATES),
    "events": (read_events, b"underlying;date;kind;amount\nPETR4;02/01/2026;dividend;1,50\n"),
    "records": (read_records, b'[{"kind": "CDB", "face_value": 1000.5, "legs": [{"rate": "1"}]}]'),
}


@pytest.mark.parametrize("case", CASES)
def test_a_damaged_file_is_read_or_refused_in_words(case):
    (reader, sound), refusals = CASES[case], []
    reader(sound)
    for number in range(ROUNDS):
        try:
            reader(damaged(random.Random(f"{SEED}/{case}/{number}"), sound))
        except Problem as problem:
            refusals.append(str(problem))
    assert refusals
    # They are stored in PostgreSQL, and shown on a page.
    assert [each for each in refusals if not each.isprintable() or len(each) > 1000] == []
