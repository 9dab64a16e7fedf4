"""An appraisal as the rows of a file."""

from collections.abc import Iterator

from phrases import Phrase
from pricing.terms import MAX_ISSUE_VALUE
from registry.assets.layout import FIELDS
from registry.documents import punctuated
from registry.valuations.appraisal import Appraisal
from tabular.dates import Day
from tabular.fields import Field, Text
from tabular.numbers import Number

_MONEY = Number(8, MAX_ISSUE_VALUE * 10**6, is_money=True)
_OWN = (
    Field("part", "Parcela", Phrase("Part"), Number(0, 10**6), required=False),
    Field("issue_value", "Valor de Emissão", Phrase("Issue value"), _MONEY, required=False),
    Field("encumbered", "Valor Onerado", Phrase("Encumbered issue value"), _MONEY, required=False),
    Field("creditors", "Credores", Phrase("Creditors"), Text(10_000), required=False),
    Field("unit_price", "Preço Unitário", Phrase("Unit price"), _MONEY, required=False),
    Field("value", "Valor Atualizado", Phrase("Current value"), _MONEY, required=False),
    Field("value_note", "Observação sobre o Valor", Phrase("Note on the value"), Text(1000), required=False),
    Field("position_date", "Data da Posição", Phrase("Date of the position"), Day(), required=False),
    Field("portfolio", "Id da Carteira", Phrase("Portfolio’s id"), Text(100), required=False),
)
COLUMNS = FIELDS | {each.name: each for each in _OWN}


def rows_of(appraisal: Appraisal) -> Iterator[list[object]]:
    """In the order of `COLUMNS`."""
    simulated, portfolio = str(Phrase("simulated")) if appraisal.simulated else None, str(appraisal.portfolio.pk)
    for each in appraisal.holdings:
        terms = each.registration.values()
        # Punctuation stops a spreadsheet from taking a document for a number.
        terms |= {name: punctuated(terms[name]) for name in ("holder_document", "issuer_document")}
        creditors = ", ".join(map(punctuated, sorted(each.creditors))) or None
        note = str(each.problem) if each.problem else simulated if each.registration.terms.is_floating else None
        amounts = (each.issue_value, each.encumbered, creditors, each.unit_price, each.value)
        yield [*terms.values(), each.part, *amounts, note, appraisal.date, portfolio]
