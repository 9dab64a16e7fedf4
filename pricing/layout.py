"""Terms as they are written in files, forms and JSON."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple

from phrases import Invalid, Phrase
from phrases.formats import plain
from pricing.calendars import LAST_DAY
from pricing.cells import Flag, Periodicity, Table
from pricing.methodologies import Methodology
from pricing.terms import (
    MAX_ISSUE_VALUE,
    Amortisation,
    Correction,
    Curve,
    CurveChoice,
    DayCount,
    Every,
    Index,
    IndexMonth,
    Instalment,
    Kind,
    MonthDay,
    Payment,
    ProRata,
    RateStep,
    StepModel,
    Terms,
)
from tabular.cells import TYPED, Notation
from tabular.dates import Day
from tabular.errors import BadCell
from tabular.fields import REQUIRED, CellType, Code, Field, read_fields
from tabular.numbers import Number
from tabular.tables import Batch

_KINDS = {"CDB Subordinado": Kind.CDBS, "CDB Vinculado": Kind.CDBV}
_INDEXES = {"CDI": Index.DI, "Prefixado": Index.PRE, "Dólar": Index.USD, "PTAX": Index.USD}
# CSD BR's numbers.
_PAYMENTS = {
    "P1": Payment.FINAL,
    "P2": Payment.PERIODIC,
    "P3": Payment.PERIODIC_AMORTISED,
    "P4": Payment.AMORTISED,
    "P5": Payment.PRINCIPAL_ONLY,
    "P6": Payment.AMORTISED_ONLY,
    "P7": Payment.SIMPLIFIED,
}
# B3's names.
_AMORTISATIONS = {
    "VNE FIX/UNIF": Amortisation.EQUAL,
    "VNE VAR/UNIF": Amortisation.OF_ISSUE,
    "VNA VAR/UNIF": Amortisation.OF_BALANCE,
    "VNE VAR/VAR": Amortisation.OF_ISSUE_DATED,
    "VNA VAR/VAR": Amortisation.OF_BALANCE_DATED,
}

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
    Field("payment", "Forma de Pagamento", Phrase("Payment"), Code(Payment, _PAYMENTS)),
    Field("quantity", "Quantidade", Phrase("Quantity"), Number(0, MAX_ISSUE_VALUE), required=False),
    Field("methodology", "Metodologia", Phrase("Methodology"), Code(Methodology), required=False),
)


def _optional(name: str, heading: str, label: Phrase, cell: CellType) -> Field:
    return Field(name, heading, label, cell, required=False)


_OWN = {each.name: each for each in TERMS_FIELDS}
_CORRECTION = _optional("correction", "Periodicidade de Correção", Phrase("Index correction"), Code(Correction))
_DATE = Field("date", "Data", Phrase("Date"), Day())
_INSTALMENTS = Table(
    (
        replace(_DATE, required=False),
        Field("percentage", "Percentual", Phrase("Percentage"), Number(4, 1000, is_percentage=True)),
        _optional("defers_interest", "Adia Juros", Phrase("Defers its interest"), Flag()),
    ),
    Instalment,
)
_STEPS = Table((Field("start", "Início", Phrase("In force from"), Day()), _OWN["percentage"], _OWN["rate"]), RateStep)
_PRO_RATA = _optional("pro_rata", "Pro Rata", Phrase("First month, pro rata"), Code(ProRata))
_INDEX_MONTH = _optional("index_month", "Tipo de Correção", Phrase("Month of the index"), Code(IndexMonth))
_MONTH_DAY = _optional(
    "month_day",
    "Dia de Atualização",
    Phrase("Anniversary day"),
    Code(MonthDay, {"UDM": MonthDay.LAST, "31": MonthDay.LAST}),
)
_REMUNERATION = tuple(_OWN[name] for name in ("index", "percentage", "rate", "day_count"))
_CURVES = Table((*_REMUNERATION, _CORRECTION, _PRO_RATA, _INDEX_MONTH, _MONTH_DAY), Curve)

#: All optional. `pricing.forms` says which of them apply to given terms.
FURTHER_FIELDS = (
    _optional("accrual_start", "Data de Início de Rentabilidade", Phrase("Accrual start"), Day()),
    _CORRECTION,
    _PRO_RATA,
    _INDEX_MONTH,
    _optional("real_estate", "Crédito Imobiliário", Phrase("Real-estate credit"), Flag()),
    _optional("every", "A cada", Phrase("Paid every"), Periodicity()),
    _optional("first_payment", "A partir de", Phrase("First payment"), Day()),
    _optional("interest_dates", "Datas de Juros", Phrase("Interest dates"), Table((_DATE,), lambda date: date)),
    _MONTH_DAY,
    _optional("incorporation_date", "Data de Incorporação", Phrase("Incorporation date"), Day()),
    _optional(
        "amortisation", "Tipo de Amortização", Phrase("Kind of amortisation"), Code(Amortisation, _AMORTISATIONS)
    ),
    _optional("amortisation_every", "Amortização a cada", Phrase("Amortised every"), Periodicity()),
    _optional("first_amortisation", "Amortização a partir de", Phrase("First amortisation"), Day()),
    _optional("amortisations", "Amortizações", Phrase("Amortisation table"), _INSTALMENTS),
    _optional(
        "redemption_value", "Valor de Resgate", Phrase("Redemption value"), Number(2, MAX_ISSUE_VALUE, is_money=True)
    ),
    _optional("repurchase_price", "PU de Volta", Phrase("Repurchase price"), Number(8, MAX_ISSUE_VALUE, is_money=True)),
    _optional("steps", "Escalonamento", Phrase("Rate steps"), _STEPS),
    _optional("step_model", "Modelo de Escalonamento", Phrase("Step model"), Code(StepModel)),
    _optional("curves", "Curvas", Phrase("Further curves"), _CURVES),
    _optional("curve_choice", "Curva Paga", Phrase("Curve paid"), Code(CurveChoice)),
)


def read_terms(
    record: Mapping[str, object], notation: Notation | Mapping[str, Notation], methodology: Methodology
) -> Terms:
    """Raises `Invalid`. `methodology` applies where the record names none."""
    values, errors = read_fields(TERMS_FIELDS, record, notation)
    # 100 is the only percentage that most indexes can have. For DI or Selic it would be a guess.
    if values.get("index", Index.PRE).is_floating and "percentage" not in values:
        errors.setdefault("percentage", REQUIRED)
    if errors.get("maturity_date") is REQUIRED and values.get("payment", Payment.FINAL).may_never_mature:
        values["maturity_date"] = LAST_DAY
        del errors["maturity_date"]
    try:
        values |= read_further(record, notation)
    except Invalid as invalid:
        errors |= invalid.errors
    if errors:
        raise Invalid(errors)
    return Terms(**{"methodology": methodology, **values, "quantity": int(values.get("quantity", 1))})


class PlainRows(NamedTuple):
    #: In their batch.
    places: Sequence[int]
    #: By field, as `Book.plain_prices` takes them. No condition has been checked.
    values: Mapping[str, Sequence[Any]]


def read_plain(batch: Batch, methodology: Methodology, empty: Iterable[str] = ()) -> PlainRows:
    """The rows whose cells all read well, and that have no further terms and nothing in the columns named `empty`.

    It gives the values that `read_terms` would, by the column. The other rows are for `read_terms`, one by one.
    """
    values, others = {}, set(batch.defects)
    for each in TERMS_FIELDS:
        values[each.name], errors = batch.read(each)
        others.update(errors)
    for name in batch.columns.keys() & chain(empty, (each.name for each in FURTHER_FIELDS)):
        others.update(place for place, cell in enumerate(batch.cells(name)) if cell is not None)
    shares = zip(values["percentage"], values["index"], strict=True)
    others.update(place for place, (share, index) in enumerate(shares) if share is None and index != Index.PRE)
    defaults = {"percentage": Terms.percentage, "rate": Terms.rate, "quantity": 1, "methodology": methodology}
    for name, default in defaults.items():
        values[name] = [default if each is None else each for each in values[name]]
    if not others:
        return PlainRows(range(len(batch)), values)
    places = [place for place in range(len(batch)) if place not in others]
    return PlainRows(places, {name: [column[place] for place in places] for name, column in values.items()})


def read_further(record: Mapping[str, object], notation: Notation | Mapping[str, Notation]) -> dict[str, Any]:
    """The further terms that a record gives, as `Terms` takes them. Raises `Invalid`, but checks no condition."""
    values, errors = {}, {}
    for each in FURTHER_FIELDS:
        if (given := record.get(each.name)) is None:
            continue
        written = notation if isinstance(notation, Notation) else notation.get(each.name, TYPED)
        if isinstance(each.type, Table) and not isinstance(given, str):
            try:
                values[each.name] = each.type.read_rows(given, written)
            except BadCell as bad:
                errors[each.name] = bad.message
        else:
            read, refused = read_fields([each], record, written)
            values |= read
            errors |= refused
    if errors:
        raise Invalid(errors)
    return values


def write_further(terms: Terms) -> dict[str, Any]:
    """The further terms that are set, as JSON data that `read_terms` reads back equal. Equal terms write alike."""
    written = {name: _as_json(value) for name, value in terms.further.items()}
    if terms.interest_dates:
        written["interest_dates"] = [{"date": day} for day in written["interest_dates"]]
    return written


def _as_json(value: object) -> Any:
    if isinstance(value, tuple):
        return [_as_json(row) for row in value]
    if is_dataclass(value) and not isinstance(value, Every):
        cells = ((each, getattr(value, each.name)) for each in fields(value))
        return {each.name: _as_json(cell) for each, cell in cells if cell != each.default}
    if isinstance(value, Decimal):
        return plain(value, 2)
    return value if isinstance(value, bool) else str(value)
