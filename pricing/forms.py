"""What a form asks for, given what has been chosen in it so far. It is data: the caller draws the form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from phrases import Phrase
from pricing.cells import Table
from pricing.layout import FURTHER_FIELDS, TERMS_FIELDS
from pricing.methodologies import Methodology
from pricing.terms import Amortisation, Payment, offers
from pricing.terms.help import HELP
from pricing.terms.offers import Shape
from tabular.cells import TYPED
from tabular.fields import Code, Field, read_fields

_FIELDS = {each.name: each for each in (*TERMS_FIELDS, *FURTHER_FIELDS)}
#: A form is drawn again when one of these changes.
DECIDING = ("methodology", "kind", "index", "payment", "day_count", "correction", "amortisation")

_SECTIONS = (
    (Phrase("Instrument"), "kind methodology issue_date maturity_date face_value quantity accrual_start"),
    (Phrase("Remuneration"), "index percentage rate day_count correction pro_rata index_month real_estate"),
    (
        Phrase("Payments"),
        "payment redemption_value repurchase_price every first_payment interest_dates month_day incorporation_date "
        "amortisation amortisation_every first_amortisation amortisations",
    ),
    (Phrase("Steps and curves"), "steps step_model curves curve_choice"),
)


@dataclass(frozen=True)
class Input:
    field: Field
    required: bool
    section: Phrase | None = None
    help: Phrase | None = None
    #: For a code. Each has a `label`.
    choices: tuple[StrEnum, ...] = ()
    #: For a table.
    columns: tuple["Input", ...] = ()

    @property
    def name(self) -> str:
        return self.field.name


def shape_of(record: Mapping[str, object], methodology: Methodology) -> Shape:
    """Of a form half filled in. A choice that is empty, or no longer offered, gives way to the first that is."""
    chosen, _ = read_fields([_FIELDS[name] for name in DECIDING], record, TYPED)

    def pick(name: str, offered: Sequence[Any]) -> Any:
        return chosen[name] if chosen.get(name) in offered else offered[0]

    methodology = chosen.get("methodology", methodology)
    kind = pick("kind", offers.kinds(methodology))
    index = pick("index", offers.indexes(kind, methodology))
    payment = pick("payment", offers.payments(kind, methodology, index))
    day_count = pick("day_count", offers.day_counts(kind, methodology, payment))
    correction = pick("correction", offers.corrections(kind, payment))
    amortisation = pick("amortisation", list(Amortisation)) if payment.amortises else None
    return Shape(kind, methodology, index, payment, day_count, correction, amortisation)


def inputs(record: Mapping[str, object], methodology: Methodology) -> list[Input]:
    """The fields that apply, in the order to show them. Send `read_terms` only these."""
    shape = shape_of(record, methodology)
    payment, further = shape.payment, shape.further
    absent = {each.name for each in FURTHER_FIELDS} - further
    absent |= {
        name
        for name, applies in {
            "maturity_date": payment != Payment.PERPETUAL,
            "quantity": payment != Payment.SIMPLIFIED,
            "percentage": shape.takes_percentage,
            "rate": shape.takes_rate,
        }.items()
        if not applies
    }
    required = {
        "maturity_date": not payment.may_never_mature,
        "percentage": shape.index.is_floating,
        "rate": not (shape.index.is_floating or shape.index.corrects),
        **dict.fromkeys(("every", "first_payment"), "interest_dates" not in further),
        **dict.fromkeys(("amortisation", "amortisations", "redemption_value", "repurchase_price"), True),
    }
    return [
        replace(
            _input(_FIELDS[name], shape),
            required=required.get(name, _FIELDS[name].required),
            section=section,
            help=_help(name, shape),
        )
        for section, names in _SECTIONS
        for name in names.split()
        if name not in absent
    ]


def _input(field: Field, shape: Shape) -> Input:
    if isinstance(field.type, Table):
        return Input(field, field.required, columns=_columns(field.name, field.type, shape))
    offered: dict[str, tuple[StrEnum, ...]] = {
        "kind": offers.kinds(shape.methodology),
        "index": offers.indexes(shape.kind, shape.methodology),
        "payment": offers.payments(shape.kind, shape.methodology, shape.index),
        "day_count": offers.day_counts(shape.kind, shape.methodology, shape.payment),
        "correction": offers.corrections(shape.kind, shape.payment),
    }
    every_option = tuple(field.type.options) if isinstance(field.type, Code) else ()
    return Input(field, field.required, choices=offered.get(field.name, every_option))


def _columns(name: str, table: Table, shape: Shape) -> tuple[Input, ...]:
    is_dated = bool(shape.amortisation and shape.amortisation.is_dated)
    applies = {
        ("amortisations", "date"): is_dated,
        ("amortisations", "defers_interest"): is_dated
        and shape.kind.is_credit
        and shape.payment != Payment.ON_AMORTISATION,
        ("steps", "percentage"): shape.takes_percentage,
    }
    columns = (_input(each, shape) for each in table.columns if applies.get((name, each.name), True))
    return tuple(replace(each, required=True) if each.name == "date" else each for each in columns)


def _help(name: str, shape: Shape) -> Phrase | None:
    special = {
        ("face_value", Payment.SIMPLIFIED): Phrase("The whole amount issued, in reais."),
        ("face_value", Payment.REPO): Phrase("The unit price at the start, in reais."),
        ("maturity_date", Payment.REPO): Phrase("The date of the repurchase."),
    }
    if name == "maturity_date" and shape.payment.may_never_mature:
        return Phrase("Leave it empty if the asset never matures.")
    return special.get((name, shape.payment), HELP.get(name))
