"""Terms in words, for whoever must check them at a glance."""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any

from django.utils import timezone

import pricing.words
from phrases import Phrase
from phrases.formats import day, money, number
from pricing import Terms, derivatives
from pricing.derivatives import Contract, ContractKind, OnUnderlying, Swap
from pricing.terms.help import HELP
from registry.assets import layout
from registry.assets.layout import FIELDS, Answer, Nature, RedemptionYield
from registry.assets.packing import PACKED
from registry.assets.registration import Registration
from registry.documents import punctuated
from registry.words import Change, changes, shown
from tabular.fields import Code, Field

_LABELS: dict[StrEnum, Phrase] = {
    Nature.PERSON: Phrase("Individual (PF)"),
    Nature.COMPANY: Phrase("Company (PJ)"),
    Answer.YES: Phrase("Possible"),
    Answer.NO: Phrase("Not possible"),
    RedemptionYield.GUARANTEED: Phrase("As contracted (Garantida)"),
    RedemptionYield.AGREED: Phrase("To be agreed (Acordada)"),
}


def label(code: StrEnum) -> str:
    return str(getattr(code, "label", None) or _LABELS.get(code, code))


def remuneration(terms: Terms | Contract) -> str:
    """Such as "110% of DI + 1.5% a year"; or what a contract is on."""
    if isinstance(terms, Terms):
        return pricing.words.remuneration(terms)
    if isinstance(terms, Swap):
        return " × ".join(str(derivatives.describe_leg(leg)) for leg in terms.legs)
    assert isinstance(terms, OnUnderlying)
    return f"{terms.underlying} · {terms.side.label}"


def principal(terms: Terms) -> str:
    return money(terms.face_value) if terms.quantity == 1 else f"{number(terms.quantity)} × {money(terms.face_value)}"


def notional(contract: Contract) -> str:
    """What remains of it today."""
    left: Decimal = contract.remaining(timezone.localdate())
    return f"{number(left, 2)} {contract.underlying}" if isinstance(contract, OnUnderlying) else money(left)


def holder_label(registration: Registration) -> Phrase:
    return Phrase("Counterparty") if registration.is_contract else Phrase("Holder")


def describe(terms: Terms | Contract) -> str:
    if isinstance(terms, Contract):
        return f"{terms.kind.label}. {derivatives.describe(terms)}"
    if not terms.is_plain:
        return pricing.describe(terms)
    if terms.day_count.counts_business_days:
        basis = Phrase("%(year)s business days", year=terms.day_count.year)
    else:
        basis = Phrase("%(year)s calendar days", year=terms.day_count.year)
    plain = Phrase(
        "%(kind)s of %(principal)s at %(remuneration)s (%(basis)s), issued on %(issue)s and paid on %(maturity)s.",
        kind=label(terms.kind),
        principal=principal(terms),
        remuneration=remuneration(terms),
        basis=basis,
        issue=terms.issue_date,
        maturity=terms.maturity_date,
    )
    return str(plain)


def sentence(registration: Registration) -> str:
    main = describe(registration.terms)
    if registration.is_contract:
        return main
    start = registration.early_redemption_from
    if start is None:
        redemption = Phrase("No early redemption.")
    elif registration.early_redemption_yield == RedemptionYield.GUARANTEED:
        redemption = Phrase("Redeemable from %(date)s at the contracted yield.", date=start)
    else:
        redemption = Phrase("Redeemable from %(date)s at a yield to be agreed.", date=start)
    return f"{main} {redemption}"


def sentence_with_parties(registration: Registration) -> str:
    """For whoever checks a request. A credit note's parties are the reverse of a deposit's, and are easy to swap."""
    if not (isinstance(registration.terms, Terms) and registration.terms.kind.is_credit):
        return sentence(registration)
    borrower, lender = punctuated(registration.issuer_document), punctuated(registration.holder_document)
    parties = Phrase("%(borrower)s owes it to %(lender)s.", borrower=borrower, lender=lender)
    return f"{sentence(registration)} {parties}"


def particulars(registration: Registration, without: Collection[str] = ()) -> list[tuple[Phrase, object]]:
    """Each field that is filled in, with its label."""
    stored, fields, terms = registration.to_json(), layout.fields_of(registration.kind), registration.terms
    texts: dict[str, object] = {name: shown(field, stored.get(name)) for name, field in fields.items()}
    texts |= {name: label(value) for name, value in vars(registration).items() if isinstance(value, StrEnum)}
    if isinstance(terms, Terms):
        texts["percentage"] = f"{number(terms.percentage, 2)}%"
        texts["rate"] = terms.has_a_rate and Phrase("%(rate)s%% a year", rate=number(terms.rate, 4))
        texts["maturity_date"] = texts["maturity_date"] or Phrase("Perpetual")
    else:
        texts["holder_nature"] = ""
    return [(field.label, texts[name]) for name, field in fields.items() if texts[name] and name not in without]


def asset_changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Change]:
    """Of a journal entry."""
    if not before:
        return []
    dates = (date.fromisoformat(after[name]) for name in ("last_redeemed_on", "closed_on") if after.get(name))
    return [
        *changes(FIELDS.values(), before, after),
        *_further_changes(before.get(PACKED.name, {}), after.get(PACKED.name, {})),
        *(Change(Phrase("Date"), None, day(each)) for each in dates),
    ]


def _further_changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Change]:
    # An entry has only the columns that changed, so the kind is told by a term that it alone requires.
    marks = {"legs": ContractKind.SWAP, "right": ContractKind.OPTION, "side": ContractKind.NDF}
    kinds = (next((kind for name, kind in marks.items() if name in each), None) for each in (before, after))
    was, now = (layout.term_fields(kind) for kind in kinds)
    old, new = (
        {each.label: shown(each, side.get(each.name)) for each in own} for own, side in ((was, before), (now, after))
    )
    found = (Change(name, old.get(name, ""), new.get(name, "")) for name in old | new)
    return [each for each in found if each.before != each.after]


HINTS = HELP | {
    "identifier": Phrase("The asset’s code in the issuer’s own system."),
    PACKED.name: Phrase("A JSON object, for tables and for the terms of a derivative."),
}


def column_guide() -> list[tuple[str, str]]:
    """Each heading of a file, and what to write under it."""

    def about(field: Field) -> str:
        codes = f"{', '.join(field.type.options)}." if isinstance(field.type, Code) else None
        parts = [f"{field.label}.", codes, HINTS.get(field.name), None if field.required else Phrase("Optional.")]
        return " ".join(str(part) for part in parts if part)

    return [(each.heading, about(each)) for each in layout.ROW_FIELDS.values()]
