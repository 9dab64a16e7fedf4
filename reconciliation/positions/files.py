"""The files of a position."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from phrases import Phrase
from reconciliation.positions import summary
from reconciliation.positions.operations import Operation
from registry.documents import punctuated
from registry.liens.layout import Kind
from registry.valuations.appraisal import Appraisal
from registry.valuations.tables import COLUMNS, rows_of
from tabular.writing import plain_csv, workbook, write_table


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


def contents(appraisal: Appraisal, operations: list[Operation], notes: list[Phrase]) -> Iterator[tuple[str, bytes]]:
    assets = list(rows_of(appraisal))
    liens = [
        [
            *(holding.registration.identifier, holding.part, rank, str(Kind(lien.kind).label)),
            *(lien.case_number or lien.contract, punctuated(lien.creditor_document), lien.creditor_name, lien.amount),
        ]
        for holding in appraisal.holdings
        for rank, lien in enumerate(holding.liens, 1)
    ]
    done = [[each.at, str(each.action.label), each.identifier, each.amount] for each in operations]
    headings = [each.heading for each in COLUMNS.values()]
    yield "csv", b"".join(plain_csv(list(COLUMNS), assets))
    yield "assets", b"".join(write_table("csv", headings, assets))
    yield "liens", b"".join(write_table("csv", _LIENS, liens))
    yield "operations", b"".join(write_table("csv", _OPERATIONS, done))
    yield "pdf", summary.render(appraisal, operations, notes)
    sheets = {"Ativos": (headings, assets), "Ônus": (_LIENS, liens), "Operações": (_OPERATIONS, done)}
    yield "xlsx", workbook(sheets | {"Notas": (["Notas"], [[str(each)] for each in notes])})
