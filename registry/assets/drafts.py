"""Terms that are still being typed: what they say so far, or what stands in their way."""

import datetime
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

import pricing
from phrases import Invalid, Phrase
from pricing import Methodology, Terms, derivatives
from pricing.derivatives import Contract
from registry.assets import layout, words
from registry.assets.packing import Record
from registry.assets.registration import Registration, read_any_terms
from tabular.cells import typed
from tabular.fields import REQUIRED

#: A perpetual asset has hundreds.
DATES_SHOWN = 120


class Line(NamedTuple):
    date: datetime.date
    paid_on: datetime.date
    what: str
    #: Of the principal, in percent, where a table gives it.
    share: Decimal | None = None


class Draft:
    def __init__(self, record: Record, methodology: Methodology) -> None:
        self.sentence = ""
        self.faults: list[tuple[Phrase, Phrase]] = []
        self.schedule: list[Line] = []
        self.more = 0
        try:
            terms = read_any_terms(record, typed(), methodology)
        except Invalid as invalid:
            fields = layout.fields_of(layout.kind_in(record))
            # What is not filled in yet is no news.
            faults = ((name.partition(".")[0], fault) for name, fault in invalid.errors.items() if fault != REQUIRED)
            self.faults = [(fields[name].label, fault) for name, fault in faults if name in fields]
            return
        self.sentence, lines = words.describe(terms), _schedule(terms)
        self.schedule, self.more = lines[:DATES_SHOWN], max(len(lines) - DATES_SHOWN, 0)
        with suppress(Invalid):
            # The sentence has no identifier, and should not wait for one.
            self.sentence = words.sentence_with_parties(
                Registration.read({**record, "identifier": "X"}, typed(), methodology)
            )


def _schedule(terms: Terms | Contract) -> list[Line]:
    if isinstance(terms, Contract):
        flows = derivatives.cash_flows(terms, datetime.date.min, {})
        return [Line(each.date, each.paid_on, str(each.occasion.label)) for each in flows]
    return [
        Line(due.date, due.paid_on, due.label, due.instalment.percentage if due.instalment else None)
        for due in pricing.schedule(terms)
    ]
