"""CPF and CNPJ. They are stored bare: eleven digits, or fourteen digits and capitals."""

import re
from dataclasses import dataclass

from validate_docbr import CNPJ, CPF

from phrases import Phrase
from tabular.cells import Cell, Notation, as_text, quoted
from tabular.errors import BadCell
from tabular.numbers import refuse_scientific

CPF_LENGTH, CNPJ_LENGTH = 11, 14

_CHECKERS = {CPF_LENGTH: CPF(), CNPJ_LENGTH: CNPJ()}
_NAMES = {CPF_LENGTH: "CPF", CNPJ_LENGTH: "CNPJ"}


@dataclass(frozen=True)
class Document:
    """A cell with a document of one of these lengths."""

    lengths: tuple[int, ...]

    def read(self, cell: Cell, notation: Notation) -> str:
        refuse_scientific(cell)
        text = as_text(cell)
        bare = re.sub(r"[\s./-]", "", text).upper()
        # A spreadsheet takes a bare document for a number, and drops its leading zeros.
        may_lack_zeros = text.isdigit() and not notation.strict
        for length in self.lengths:
            document = bare.zfill(length) if may_lack_zeros else bare
            if re.fullmatch(f"[0-9A-Z]{{{length}}}", document) and _CHECKERS[length].validate(document):
                return document
        names = "/".join(_NAMES[length] for length in sorted(self.lengths))
        raise BadCell(Phrase("“%(text)s” is not a valid %(kind)s. Check its digits.", text=quoted(cell), kind=names))


A_CNPJ = Document((CNPJ_LENGTH,))
A_CPF_OR_CNPJ = Document((CPF_LENGTH, CNPJ_LENGTH))


def root(document: str) -> str:
    """What identifies the person: a company's branches share the first eight characters of their CNPJ."""
    return document[:8] if len(document) == CNPJ_LENGTH else document


def punctuated(document: str) -> str:
    return _CHECKERS[len(document)].mask(document) if len(document) in _CHECKERS else document
