"""The files of a position."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import NamedTuple

from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from phrases import Phrase
from reconciliation.positions.operations import Operation
from reconciliation.positions.summary import Breakdown
from registry.attachments.pieces import Piece, piece_of
from registry.documents import punctuated
from registry.liens.layout import Kind
from registry.participants.models import Portfolio
from registry.valuations.appraisal import Appraisal, Appraiser
from registry.valuations.snapshot import Slice
from registry.valuations.tables import COLUMNS, rows_of
from tabular.writing import plain_csv, workbook, write_table

#: Of assets, or of operations. A workbook is written by one task, at a tenth of the speed of the other files.
WORKBOOK_ROWS = 100_000


class File(NamedTuple):
    suffix: str
    label: StrOrPromise


FILES = {
    "xlsx": File(".xlsx", _("Workbook: assets, liens and operations")),
    "pdf": File(".pdf", _("Summary, as PDF")),
    "assets": File("-ativos.csv", _("Assets, as CSV")),
    "liens": File("-onus.csv", _("Liens, as CSV")),
    "operations": File("-operacoes.csv", _("Operations, as CSV")),
    "csv": File(".csv", _("Assets, as CSV for programs")),
}

_LIENS = (
    "Identificador do Ativo",
    "Parcela",
    "Grau",
    "Tipo de Ônus",
    "Contrato ou Processo",
    "Credor",
    "Nome do Credor",
    "Valor do Ônus",
)
_OPERATIONS = ("Data e Hora", "Operação", "Identificador do Ativo", "Valor da Operação")


_ASSETS = [each.heading for each in COLUMNS.values()]


class Written(NamedTuple):
    breakdown: Breakdown
    #: By key in `FILES`.
    pieces: dict[str, Piece]


@dataclass
class Writer:
    """The work on each slice of a position."""

    portfolio: Portfolio
    date: date
    language: str
    appraiser: Appraiser

    def __call__(self, given: Slice) -> Written:
        appraisal = self._appraise(given)
        with translation.override(self.language):
            assets = list(rows_of(appraisal))
            tables = _tables(assets, _lien_rows(appraisal))
            pieces = {key: piece_of(content[len(HEADINGS[key]) :]) for key, content in tables.items()}
        return Written(Breakdown.of(appraisal), pieces)

    def workbook(self, slices: Iterable[Slice], operations: Iterable[Operation], notes: list[Phrase]) -> bytes:
        liens: list[Sequence[object]] = []

        def assets() -> Iterator[Sequence[object]]:
            for appraisal in map(self._appraise, slices):
                liens.extend(_lien_rows(appraisal))
                yield from rows_of(appraisal)

        # The sheets are written in turn, so the liens are all there when theirs begins.
        sheets = {"Ativos": (_ASSETS, assets()), "Ônus": (_LIENS, liens)}
        done = {"Operações": (_OPERATIONS, _operation_rows(operations))}
        return workbook({**sheets, **done, "Notas": (["Notas"], [[str(each)] for each in notes])})

    def _appraise(self, given: Slice) -> Appraisal:
        return self.appraiser.value(self.portfolio, self.date, given.holdings())


def operations_csv(operations: Iterable[Operation]) -> Iterator[Piece]:
    return map(piece_of, write_table("csv", _OPERATIONS, _operation_rows(operations)))


def _tables(assets: Sequence[Sequence[object]], liens: Iterable[Sequence[object]]) -> dict[str, bytes]:
    return {
        "csv": b"".join(plain_csv(list(COLUMNS), assets)),
        "assets": b"".join(write_table("csv", _ASSETS, assets)),
        "liens": b"".join(write_table("csv", _LIENS, liens)),
    }


#: What each of the files that are written in slices begins with.
HEADINGS = _tables([], [])


def _lien_rows(appraisal: Appraisal) -> Iterator[list[object]]:
    for holding in appraisal.holdings:
        for rank, lien in enumerate(holding.liens, 1):
            yield [
                *(holding.registration.identifier, holding.part, rank, str(Kind(lien.kind).label)),
                *(lien.case_number or lien.contract, punctuated(lien.creditor_document), lien.creditor_name),
                lien.amount,
            ]


def _operation_rows(operations: Iterable[Operation]) -> Iterator[list[object]]:
    label = cache(lambda action: str(action.label))
    return ([each.at, label(each.action), each.identifier, each.amount] for each in operations)
