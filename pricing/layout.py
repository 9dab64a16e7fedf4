"""Terms as they are written in files, forms and JSON."""

from collections.abc import Mapping

from phrases import Invalid, Phrase
from pricing.methodologies import Methodology
from pricing.terms import MAX_ISSUE_VALUE, DayCount, Index, Kind, Payment, Terms
from tabular.cells import Notation
from tabular.dates import Day
from tabular.fields import REQUIRED, Code, Field, read_fields
from tabular.numbers import Number

_KINDS = {"CDB Subordinado": Kind.CDBS, "CDB Vinculado": Kind.CDBV}
_INDEXES = {"CDI": Index.DI, "Prefixado": Index.PRE}

TERMS_FIELDS = (
    Field("kind", "Tipo", Phrase("Kind"), Code(Kind, _KINDS)),
    Field("issue_date", "Data de Emissão", Phrase("Issue date"), Day()),
    Field(
        "face_value",
        "Valor",
        Phrase("Face value"),
        Number(8, MAX_ISSUE_VALUE, is_money=True),
        aliases=("Valor de face",),
    ),
    Field("maturity_date", "Vencimento", Phrase("Maturity"), Day(), aliases=("Data de Vencimento",)),
    Field("index", "Indexador", Phrase("Index"), Code(Index, _INDEXES)),
    Field("percentage", "Percentual", Phrase("Percentage"), Number(2, 1000, is_percentage=True), required=False),
    Field("rate", "Taxa", Phrase("Rate"), Number(4, 1000, is_percentage=True), required=False),
    Field("day_count", "Modelo de Cálculo", Phrase("Day count"), Code(DayCount)),
    Field("payment", "Forma de Pagamento", Phrase("Payment"), Code(Payment)),
    Field("quantity", "Quantidade", Phrase("Quantity"), Number(0, MAX_ISSUE_VALUE), required=False),
    Field("methodology", "Metodologia", Phrase("Methodology"), Code(Methodology), required=False),
)


def read_terms(
    record: Mapping[str, object], notation: Notation | Mapping[str, Notation], methodology: Methodology
) -> Terms:
    """Raises `Invalid`. `methodology` applies where the record names none."""
    values, errors = read_fields(TERMS_FIELDS, record, notation)
    # 100 is the only percentage that PRE can have. For an index it would be a guess.
    if values.get("index", Index.PRE) != Index.PRE and "percentage" not in values:
        errors.setdefault("percentage", REQUIRED)
    if errors:
        raise Invalid(errors)
    return Terms(**{"methodology": methodology, **values, "quantity": int(values.get("quantity", 1))})
