"""The work on one share of a comparison: the assets and the rows whose identifiers fall to it."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from phrases import Phrase
from pricing.rounding import trunc8
from reconciliation.comparison import books
from reconciliation.comparison.books import BadRow, RawRow
from reconciliation.comparison.causes import Detective
from reconciliation.comparison.matching import Balance, Comparison, Finding, key_of
from reconciliation.models import Difference
from registry.journal.facts import as_fact
from registry.participants.models import Portfolio
from registry.parts.packing import Bundle
from registry.valuations.appraisal import Appraiser, Outline
from registry.valuations.snapshot import Slice
from tabular.cells import Notation, fold


def share_of(identifier: str, shares: int) -> int:
    return zlib.crc32(key_of(identifier).encode(errors="replace")) % shares


class Compared(NamedTuple):
    outline: Outline
    balance: Balance
    #: The columns of each `Difference`, and what places it among those of all the shares.
    differences: Bundle[dict[str, Any]]
    places: list[tuple[Any, ...]]


@dataclass
class Comparer:
    portfolio: Portfolio
    date: date
    tolerance: Decimal
    appraiser: Appraiser
    headings: dict[str, str]
    notations: dict[str, Notation]
    # Of the file, for when the shares are put together.
    notes: list[Phrase]
    first_identifiers: list[str]
    mapping: dict[str, str]
    signature: str
    blank_fields: Sequence[str] = ()

    def __call__(self, given: tuple[Slice, Bundle[RawRow]]) -> Compared | BadRow:
        assets, rows = given
        lines = books.lines_of(rows, self.headings, self.notations)
        if isinstance(lines, BadRow):
            return lines
        appraisal = self.appraiser.value(self.portfolio, self.date, assets.holdings())
        comparison, differences = Comparison(self.headings.keys(), self.tolerance), Bundle[dict[str, Any]]()
        balance = comparison.run(appraisal.holdings, lines)
        if comparison.findings:
            self._detective.look_into(comparison.findings)
        for each in comparison.findings:
            differences.append(self._columns(each))
        return Compared(appraisal.outline, balance, differences, [_place(each) for each in comparison.findings])

    @cached_property
    def _detective(self) -> Detective:
        return Detective(self.portfolio, self.date, self.appraiser.book)

    def _columns(self, finding: Finding) -> dict[str, Any]:
        holding, line, explanation = finding.holding, finding.line, self._detective.explain(finding)
        identifier = holding.registration.identifier if holding else finding.theirs["identifier"]
        ours, theirs = ({name: as_fact(each) for name, each in side.items()} for side in (finding.ours, finding.theirs))
        holder = holding.registration.holder_document if holding else theirs.get("holder_document", "")
        return {
            "kind": finding.kind,
            "identifier": identifier,
            "asset_id": holding.id if holding else None,
            "row": line.number if line else None,
            "ours": ours,
            "theirs": theirs,
            "gap": trunc8(finding.gap),
            "cause": explanation.cause if explanation else "",
            "explanation": explanation.phrase.to_json() if explanation else None,
            "cause_request_id": explanation.request.pk if explanation and explanation.request else None,
            "search_text": f"{fold(identifier)} {fold(holder)}",
        }


def _place(finding: Finding) -> tuple[Any, ...]:
    """By identifier; and last, in the file's order, the rows that are only in the books."""
    holding, line = finding.holding, finding.line
    if holding:
        return 0, holding.registration.identifier, 0, holding.part, holding.id
    assert line
    return (
        (0, line.values["identifier"], 1, line.number) if finding.kind == Difference.Kind.REPEATED else (1, line.number)
    )
