"""What a form asks for, given what has been chosen in it so far: for a debt and for a derivative alike."""

from collections.abc import Sequence
from dataclasses import replace

from phrases import Phrase
from pricing import Methodology, forms
from pricing.derivatives import ContractKind, Term
from pricing.forms import Input
from registry.assets import layout
from registry.assets.packing import Record
from registry.assets.words import HINTS
from tabular.fields import Code, Field

_INSTRUMENT, _PARTIES, _CONTRACT = Phrase("Instrument"), Phrase("Parties"), Phrase("Contract terms")
_REDEMPTION = Phrase("Early redemption")
_HISTORY = ("terminations", "fixings")
_OF_A_CONTRACT = {
    "identifier": Phrase("The contract’s code in the party’s own system."),
    "issuer_document": Phrase("The institution that registers it. The terms and values are from its side."),
}


def questions(record: Record, methodology: Methodology, *, parties: bool = True) -> list[Input]:
    kind = layout.kind_in(record)
    if isinstance(kind, ContractKind):
        # A contract's past is shown only to correct it.
        own = [each for each in layout.term_fields(kind)[1:] if each.name not in _HISTORY or record.get(each.name)]
        terms = [replace(each, section=_CONTRACT) for each in _applying(own, record)]
    else:
        terms = [each for each in forms.inputs(record, methodology) if each.name != "kind"]
    # Every kind is offered. The reader says so if the methodology has no formulas for one.
    first = replace(_question(layout.KIND), section=_INSTRUMENT)
    return [first, *terms, *(_of_parties(record) if parties else ())]


def _of_parties(record: Record) -> list[Input]:
    kind = layout.kind_in(record)
    hints = _OF_A_CONTRACT if isinstance(kind, ContractKind) else HINTS
    sections = {"identifier": _INSTRUMENT}
    return [
        replace(
            _question(each),
            section=_REDEMPTION if each.name.startswith("early_") else sections.get(each.name, _PARTIES),
            help=hints.get(each.name),
        )
        for each in layout.party_fields(kind)
        if not each.name.startswith("early_redemption_") or record.get("early_redemption") == layout.Answer.YES
    ]


def columns(table: Input, row: Record) -> Sequence[Input]:
    """Those of one row: a swap's leg has the terms of its own index."""
    return _applying(table.field.columns, row) if isinstance(table.field, Term) else table.columns


def deciding(fields: Sequence[Field]) -> set[str]:
    """The names whose answers change what else is asked."""
    conditions = {condition.field for each in fields if isinstance(each, Term) for condition in each.when}
    return {"kind", *(conditions or (*forms.DECIDING, "early_redemption"))}


def _applying(terms: Sequence[Field], record: Record) -> list[Input]:
    def under(answers: Record) -> list[Field]:
        return [each for each in terms if not isinstance(each, Term) or each.applies(answers)]

    # An answer to what is no longer asked must not keep its own follow-ups open.
    return [_question(each) for each in under({each.name: record.get(each.name) for each in under(record)})]


def _question(field: Field) -> Input:
    choices = tuple(field.type.options) if isinstance(field.type, Code) else ()
    if isinstance(field, Term):
        return Input(field, field.required, None, field.help, choices, tuple(map(_question, field.columns)))
    return Input(field, field.required, choices=choices)
