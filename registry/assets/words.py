"""Terms in words, for whoever must check them at a glance."""

from collections.abc import Collection, Mapping
from datetime import date
from enum import StrEnum
from typing import Any

from phrases import Phrase
from phrases.formats import day, money, number
from pricing import DayCount, Index, Kind, Payment, Terms
from registry.assets.layout import FIELDS, Answer, Nature, RedemptionYield, Registration
from registry.documents import punctuated
from registry.words import Change, changes
from tabular.fields import Code, Field

_LABELS: dict[StrEnum, Phrase] = {
    Kind.CDBS: Phrase("Subordinated CDB"),
    Kind.CDBV: Phrase("Linked CDB"),
    Index.PRE: Phrase("Fixed rate (PRE)"),
    DayCount.BUSINESS_252: Phrase("252 business days (252E)"),
    DayCount.CALENDAR_360: Phrase("360 calendar days (360E)"),
    Payment.FINAL: Phrase("All at maturity (Final)"),
    Nature.PERSON: Phrase("Individual (PF)"),
    Nature.COMPANY: Phrase("Company (PJ)"),
    Answer.YES: Phrase("Possible"),
    Answer.NO: Phrase("Not possible"),
    RedemptionYield.GUARANTEED: Phrase("As contracted (Garantida)"),
    RedemptionYield.AGREED: Phrase("To be agreed (Acordada)"),
}


def label(code: StrEnum) -> str:
    if hasattr(code, "label"):
        return str(code.label)
    return "Selic" if code == Index.SELIC else str(_LABELS.get(code, code))


def remuneration(terms: Terms) -> str:
    """Such as "110% of DI + 1.5% a year"."""
    yearly = Phrase("%(rate)s%% a year", rate=number(abs(terms.rate), 0))
    if not terms.is_floating:
        return f"−{yearly}" if terms.rate < 0 else str(yearly)
    floating = Phrase("%(share)s%% of %(index)s", share=number(terms.percentage, 0), index=label(terms.index))
    return f"{floating} {'−' if terms.rate < 0 else '+'} {yearly}" if terms.rate else str(floating)


def principal(terms: Terms) -> str:
    return money(terms.face_value) if terms.quantity == 1 else f"{number(terms.quantity)} × {money(terms.face_value)}"


def sentence(registration: Registration) -> str:
    terms = registration.terms
    if terms.day_count.counts_business_days:
        basis = Phrase("%(year)s business days", year=terms.day_count.year)
    else:
        basis = Phrase("%(year)s calendar days", year=terms.day_count.year)
    main = Phrase(
        "%(kind)s of %(principal)s at %(remuneration)s (%(basis)s), issued on %(issue)s and paid on %(maturity)s.",
        kind=label(terms.kind),
        principal=principal(terms),
        remuneration=remuneration(terms),
        basis=basis,
        issue=terms.issue_date,
        maturity=terms.maturity_date,
    )
    start = registration.early_redemption_from
    if start is None:
        redemption = Phrase("No early redemption.")
    elif registration.early_redemption_yield == RedemptionYield.GUARANTEED:
        redemption = Phrase("Redeemable from %(date)s at the contracted yield.", date=start)
    else:
        redemption = Phrase("Redeemable from %(date)s at a yield to be agreed.", date=start)
    return f"{main} {redemption}"


def particulars(registration: Registration, without: Collection[str] = ()) -> list[tuple[Phrase, object]]:
    """Each field that is filled in, with its label."""
    terms = registration.terms
    shown = registration.values() | {
        "holder_document": punctuated(registration.holder_document),
        "issuer_document": punctuated(registration.issuer_document),
        "face_value": money(terms.face_value),
        "percentage": f"{number(terms.percentage, 2)}%",
        "rate": Phrase("%(rate)s%% a year", rate=number(terms.rate, 4)),
    }
    return [
        (FIELDS[name].label, label(value) if isinstance(value, StrEnum) else value)
        for name, value in shown.items()
        if value is not None and name not in without
    ]


def asset_changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Change]:
    """Of a journal entry."""
    if not before:
        return []
    dates = (date.fromisoformat(after[name]) for name in ("last_redeemed_on", "closed_on") if after.get(name))
    return [*changes(FIELDS.values(), before, after), *(Change(Phrase("Date"), None, day(each)) for each in dates)]


HINTS = {
    "identifier": Phrase("The asset’s code in the issuer’s own system."),
    "face_value": Phrase("In reais, for one unit."),
    "percentage": Phrase("110 is 110 percent of the index."),
    "rate": Phrase("Percent a year: the fixed rate, or the spread."),
    "methodology": Phrase("CERC takes one more daily DI rate than the market does."),
}


def column_guide() -> list[tuple[str, str]]:
    """Each heading of a file, and what to write under it."""

    def about(field: Field) -> str:
        codes = f"{', '.join(field.type.options)}." if isinstance(field.type, Code) else None
        parts = [f"{field.label}.", codes, HINTS.get(field.name), None if field.required else Phrase("Optional.")]
        return " ".join(str(part) for part in parts if part)

    return [(each.heading, about(each)) for each in FIELDS.values()]
