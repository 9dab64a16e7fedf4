"""CPF and CNPJ. They are stored bare: eleven digits, or fourteen digits and capitals."""

import re
from dataclasses import dataclass
from functools import lru_cache
from operator import mul

from validate_docbr import CNPJ, CPF

from phrases import Phrase
from tabular.cells import Cell, Notation, as_text, quoted
from tabular.errors import BadCell
from tabular.numbers import refuse_scientific

CPF_LENGTH, CNPJ_LENGTH = 11, 14

_MASKS = {CPF_LENGTH: CPF(), CNPJ_LENGTH: CNPJ()}
_NAMES = {CPF_LENGTH: "CPF", CNPJ_LENGTH: "CNPJ"}
#: For each of the two check digits.
_WEIGHTS = {
    CPF_LENGTH: (tuple(range(10, 1, -1)), tuple(range(11, 1, -1))),
    CNPJ_LENGTH: ((5, 4, 3, 2, *range(9, 1, -1)), (6, 5, 4, 3, 2, *range(9, 1, -1))),
}
_HEAD_OFFICE = "0001"
_BARE = re.compile("[0-9]{11}|[0-9A-Z]{12}[0-9]{2}")
_PUNCTUATION = re.compile(r"^'|[\s./\u2010-\u2013-]")
_AS_A_NUMBER = re.compile(r"^([0-9]+)(\.0|,00?)$")


@dataclass(frozen=True)
class Document:
    """A cell with a document of one of these lengths."""

    lengths: tuple[int, ...]
    #: Whether something else, such as the holder's nature, says that the first length is the one meant.
    is_ordered: bool = True

    def read(self, cell: Cell, notation: Notation) -> str:
        bare = text = cell if isinstance(cell, str) else as_text(cell)
        if not text.isalnum():
            refuse_scientific(cell)
            # A program that took the document for a number may have written it as 11800.0.
            text = text if notation.strict else _AS_A_NUMBER.sub(r"\1", text)
            bare = _PUNCTUATION.sub("", text)
        # A spreadsheet takes a bare document for a number, and drops its leading zeros.
        may_lack_zeros = text.isdigit() and not notation.strict
        padded = ((bare.zfill(length) if may_lack_zeros else bare.upper(), length) for length in self.lengths)
        valid = (each for each, length in padded if len(each) == length and is_valid(each))
        if (document := next(valid, None)) is None:
            names = "/".join(_NAMES[length] for length in sorted(self.lengths))
            raise BadCell(
                Phrase("“%(text)s” is not a valid %(kind)s. Check its digits.", text=quoted(cell), kind=names)
            )
        # Many a short CPF would also pass for some branch of a company whose number is nearly all zeros. Only a head
        # office is likely enough to stop for.
        other = None if self.is_ordered or len(bare) == len(document) else next(valid, None)
        if other and other[8:12] == _HEAD_OFFICE:
            message = Phrase(
                "“%(text)s” has lost its leading zeros, and can be %(first)s or %(second)s. Write it whole.",
                text=quoted(cell),
                first=punctuated(document),
                second=punctuated(other),
            )
            raise BadCell(message)
        return document


A_CNPJ = Document((CNPJ_LENGTH,))
A_CPF_OR_CNPJ = Document((CPF_LENGTH, CNPJ_LENGTH), is_ordered=False)


@lru_cache(maxsize=1024)
def is_valid(document: str) -> bool:
    """Modulo 11. The library's own check is several times slower, which tells in a book. A test holds them equal."""
    if not _BARE.fullmatch(document) or len(set(document)) == 1:
        return False
    values = [code - ord("0") for code in document.encode()]
    return all(
        sum(map(mul, weights, values)) * 10 % 11 % 10 == values[len(weights)] for weights in _WEIGHTS[len(document)]
    )


def root(document: str) -> str:
    """What identifies the person: a company's branches share the first eight characters of their CNPJ."""
    return document[:8] if len(document) == CNPJ_LENGTH else document


def punctuated(document: str) -> str:
    return _MASKS[len(document)].mask(document) if len(document) in _MASKS else document
