"""Everything that an indicator can find, and the words for it.

An assessment stores keys and values, not sentences: a file makes a hundred thousand of them at once. The keys are a
stored format, so one may be added or reworded, and never removed.
"""

from typing import Any, NamedTuple

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from phrases import Phrase
from phrases.phrase import Value
from pricing.units import DOUBTS
from registry.assets.layout import NATURE_MISMATCH

#: The values of each finding, by its key.
Findings = dict[str, dict[str, Any]]


class Result(TextChoices):
    PASS = "pass", _("No warnings")
    WARN = "warn", _("With warnings")
    FAIL = "fail", _("Does not fit the record")


class Level(TextChoices):
    PASS = "pass", _("In order")
    NOTE = "note", _("For information")
    UNCHECKED = "unchecked", _("Not checked")
    WARN = "warn", _("Warning")
    FAIL = "fail", _("Fault")


class Code(TextChoices):
    DOCUMENTS = "documents", _("Documents and nature")
    HOLDER = "holder", _("Holder’s eligibility")
    ISSUER = "issuer", _("Issuer")
    DUPLICATE = "duplicate", _("Duplicate")
    NEAR_DUPLICATE = "near_duplicate", _("Near-duplicate")
    DATES = "dates", _("Dates")
    RATE = "rate", _("Rate")
    LIENS = "liens", _("Liens")
    DISPUTES = "disputes", _("Disputes")
    GUARANTEE = "guarantee", _("Deposit guarantee")


_BLIND = (Level.UNCHECKED, Phrase("Not checked: your mandate does not let you consult this portfolio’s assets."))
_BARRED = (Level.UNCHECKED, Phrase("Not checked: the agent may not register for this issuer."))
_NOT_YET = (Level.PASS, Phrase("It is not registered yet, so it has none."))

_WORDS: dict[str, tuple[Level, Phrase]] = {
    "documents.agree": (Level.PASS, Phrase("The check digits are right, and the nature matches the document.")),
    "documents.disagree": (Level.FAIL, NATURE_MISMATCH),
    "holder.eligible": (Level.PASS, Phrase("The holder is not listed as financial or as in liquidation.")),
    "holder.unrestricted": (Level.PASS, Phrase("The registry bars no holder from this kind.")),
    "holder.no_bank": (Level.WARN, Phrase("An interbank deposit is held by a bank, and this holder is a person.")),
    "holder.by_enforcement": (Level.NOTE, Phrase("The holder is listed, and holds it by enforcing a lien.")),
    "holder.barred": (
        Level.FAIL,
        Phrase("The holder of a CDB or RDB cannot be a financial institution, or be in liquidation."),
    ),
    "issuer.active": (Level.PASS, Phrase("The issuer is an active participant, and the agent may register for it.")),
    "issuer.unknown": (
        Level.UNCHECKED,
        Phrase("The agent may register for the issuer. Whether it is active was not checked: it is no participant."),
    ),
    "issuer.borrower": (Level.UNCHECKED, Phrase("The agent holds this note. Its borrower’s standing was not checked.")),
    "issuer.moved": (Level.NOTE, Phrase("The agent keeps this asset, but may not register others for its issuer.")),
    "issuer.inactive": (Level.WARN, Phrase("The issuer is a participant that is not active.")),
    "issuer.in_liquidation": (Level.WARN, Phrase("The issuer is listed as in liquidation.")),
    "issuer.not_allowed": (Level.FAIL, Phrase("The agent may not register for this issuer.")),
    "duplicate.none": (Level.PASS, Phrase("No other active asset that you can see has this identifier.")),
    "duplicate.active": (Level.FAIL, Phrase("This asset already has an active registration.")),
    "duplicate.requested": (Level.WARN, Phrase("Another request for this asset is pending.")),
    "duplicate.blind": _BLIND,
    "duplicate.barred": _BARRED,
    "near_duplicate.none": (Level.PASS, Phrase("Nothing that you can see has the same parties, dates and value.")),
    "near_duplicate.found": (
        Level.WARN,
        Phrase("%(identifier)s has the same parties, dates and value, under another identifier."),
    ),
    "near_duplicate.blind": _BLIND,
    "dates.plausible": (Level.PASS, Phrase("Issued on a business day, for a usual term.")),
    "dates.closed_day": (Level.WARN, Phrase("The issue date, %(date)s, is not a business day.")),
    "dates.matured": (Level.WARN, Phrase("It matured on %(date)s.")),
    "dates.long": (Level.WARN, Phrase("The term is over %(years)s years.")),
    "dates.future": (Level.FAIL, Phrase("An asset cannot be registered before it is issued.")),
    "rate.in_line": (Level.PASS, Phrase("In line with %(count)s comparable assets of this issuer.")),
    "rate.odd_percentage": (
        Level.WARN,
        Phrase("The percentage is %(value)s. This issuer’s %(count)s comparable assets have %(low)s to %(high)s."),
    ),
    "rate.odd_rate": (
        Level.WARN,
        Phrase("The rate is %(value)s. This issuer’s %(count)s comparable assets have %(low)s to %(high)s."),
    ),
    "rate.absurd_percentage": (Level.WARN, DOUBTS["percentage"]),
    "rate.absurd_rate": (Level.WARN, DOUBTS["rate"]),
    "rate.few": (Level.UNCHECKED, Phrase("Not checked: you can see fewer than %(count)s comparable assets.")),
    "rate.none": (Level.UNCHECKED, Phrase("Not checked: these terms have no single rate to compare.")),
    "liens.not_yet": _NOT_YET,
    "liens.holder_blocked": (
        Level.WARN,
        Phrase("An order in case %(case)s blocks other assets of this holder. It does not reach this one by itself."),
    ),
    "liens.none": (Level.PASS, Phrase("No lien is in force.")),
    "liens.found": (Level.WARN, Phrase("Liens in force: %(count)s, on %(amount)s.")),
    "disputes.not_yet": _NOT_YET,
    "disputes.none": (Level.PASS, Phrase("No dispute that you can see is open.")),
    "disputes.found": (Level.WARN, Phrase("Open disputes: %(count)s.")),
    "guarantee.within": (
        Level.PASS,
        Phrase("The holder has %(total)s of issue value with this issuer, within the limit of %(limit)s."),
    ),
    "guarantee.over": (
        Level.NOTE,
        Phrase("The holder has %(total)s of issue value with this issuer, over the limit of %(limit)s."),
    ),
    "guarantee.uncovered": (Level.NOTE, Phrase("The ordinary deposit guarantee does not cover this kind.")),
    "guarantee.blind": _BLIND,
}
#: A stored format: an assessment that has nothing for one of these indicators has found this.
_USUAL = frozenset(
    {"documents.agree", "holder.eligible", "issuer.active", "duplicate.none", "near_duplicate.none"}
    | {"dates.plausible", "liens.not_yet", "disputes.not_yet"}
)
_RESULTS = {key: Result(level.value) for key, (level, _) in _WORDS.items() if level in (Level.WARN, Level.FAIL)}


class Indicator(NamedTuple):
    code: Code
    level: Level
    message: Phrase

    @property
    def result(self) -> Result:
        """What is only for information, or could not be checked, holds nothing up."""
        return Result(self.level.value) if self.level in Result.values else Result.PASS

    @property
    def checked(self) -> bool:
        return self.level != Level.UNCHECKED


def found(key: str, **values: Value) -> Findings:
    return {key: Phrase("", **values).to_json()["values"] if values else {}}


def unusual(findings: Findings) -> Findings:
    """Return what an assessment stores. Nearly all have the usual findings, so those go without saying."""
    return {key: values for key, values in findings.items() if key not in _USUAL}


def with_usual(stored: Findings) -> Findings:
    codes = {key.partition(".")[0] for key in stored}
    return {key: {} for key in _USUAL if key.partition(".")[0] not in codes} | stored


def warnings_in(findings: Findings) -> Findings:
    return {key: values for key, values in findings.items() if key in _RESULTS}


def result_of(findings: Findings) -> Result:
    if _RESULTS.keys().isdisjoint(findings):
        return Result.PASS
    results = {_RESULTS.get(key) for key in findings}
    return Result.FAIL if Result.FAIL in results else Result.WARN


def indicators(findings: Findings) -> list[Indicator]:
    return [
        Indicator(
            Code(key.partition(".")[0]), level, Phrase.from_json({"template": words.template, "values": findings[key]})
        )
        for key, (level, words) in _WORDS.items()
        if key in findings
    ]
