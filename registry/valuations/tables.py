"""An appraisal as the rows of a file."""

from collections.abc import Iterator
from functools import cache
from operator import itemgetter

from phrases import Phrase
from pricing.terms import MAX_ISSUE_VALUE
from registry.assets.export import cell
from registry.assets.layout import FIELDS, ROW_FIELDS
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
_FURTHER = {name: each for name, each in ROW_FIELDS.items() if name not in FIELDS}
COLUMNS = FIELDS | {each.name: each for each in _OWN} | _FURTHER


def rows_of(appraisal: Appraisal) -> Iterator[list[object]]:
    """In the order of `COLUMNS`."""
    simulated, where = str(Phrase("simulated")), (appraisal.date, str(appraisal.portfolio.pk))
    of_terms, blanks, document = itemgetter(*FIELDS), [None] * len(_FURTHER), cache(punctuated)
    for each in appraisal.holdings:
        registration = each.registration
        # What `cell` gives, for the many that need none of its care.
        if each.is_plain:
            own = vars(registration) | vars(registration.terms)
            own["holder_document"] = punctuated(registration.holder_document)
            own["issuer_document"] = document(registration.issuer_document)
            terms, further = of_terms(own), blanks
        else:
            terms, further = ([cell(registration, name) for name in names] for names in (FIELDS, _FURTHER))
        creditors = ", ".join(map(punctuated, sorted(each.creditors))) or None if each.liens else None
        note = str(each.problem) if each.problem else simulated if each.simulated else None
        amounts = (each.issue_value, each.encumbered, creditors, each.unit_price, each.value)
        yield [*terms, each.part, *amounts, note, *where, *further]
