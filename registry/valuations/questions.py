"""What a reader asks of an instrument. Screens and the API read it here alike, and answer with the same statement."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.utils import timezone

from phrases import Phrase
from pricing.derivatives.description import TICKER
from registry.assets.models import Asset
from registry.participants.models import User
from registry.valuations import queries
from registry.valuations.instruments import Instrument, Payment, Security, Value, payment_of
from registry.valuations.statements import Statement
from tabular.cells import Cell, Notation, as_text, quoted
from tabular.errors import BadCell
from tabular.numbers import Number, Positive

_MAX_HOLDERS = 1000


class YearlyRate:
    def read(self, cell: Cell, notation: Notation) -> Decimal:
        if (rate := Number(4, 1000, is_percentage=True).read(cell, notation)) <= -100:
            raise BadCell(Phrase("The rate must be above −100."))
        return rate


class Rates:
    """`14.5` for every series, which is kept under "", or `DI:14.5,USD:3`."""

    def read(self, cell: Cell, notation: Notation) -> dict[str, Decimal]:
        if ":" not in (text := as_text(cell)):
            return {"": YearlyRate().read(cell, notation)}
        pairs = [re.fullmatch(f" *({TICKER}) *:(.+)", each) for each in text.split(",")]
        if not all(pairs):
            raise BadCell(Phrase("“%(text)s” is neither a rate nor a list such as DI:14.5,USD:3.", text=quoted(text)))
        return {pair[1].upper(): YearlyRate().read(pair[2].strip(), notation) for pair in pairs if pair}


class Quantities:
    def read(self, cell: Cell, notation: Notation) -> list[int]:
        words = re.findall(r"[^\s;,]+", as_text(cell))
        if len(words) > _MAX_HOLDERS:
            raise BadCell(Phrase("A table has at most %(limit)s rows.", limit=_MAX_HOLDERS))
        return [int(Positive(0, 10**15).read(each, notation)) for each in words]


def rates_for(instrument: Instrument, rates: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Of what `Rates` read, those that apply."""
    return {name: rate for name in instrument.series if (rate := rates.get(name, rates.get(""))) is not None}


@dataclass(frozen=True)
class Question:
    user: User
    instrument: Instrument
    asset: Asset | None = None
    on: date | None = None
    #: The number of a payment, asked about in place of the value.
    event: int | None = None
    holders: list[int] = field(default_factory=list)

    @property
    def last_day(self) -> date:
        return self.asset.last_day if self.asset else timezone.localdate()

    @property
    def day(self) -> date:
        return self.on or self.instrument.latest_date(self.last_day)

    def value(self) -> Value:
        return self.instrument.value(self.day)

    def statement(self) -> Statement:
        name = str(self.asset) if self.asset else None
        if self.event is None:
            return Statement(name, self.instrument, self.value())
        payment = payment_of(self.instrument, self.event)
        return Statement(name, self.instrument, payment, self._shares(payment))

    def _shares(self, payment: Payment) -> list[queries.Share]:
        instrument = self.instrument
        if self.holders:
            return queries.shares_by_quantity(instrument, payment, self.holders)
        if self.asset and isinstance(instrument, Security) and queries.pays_by_holder(instrument):
            return queries.registered_shares(self.user, self.asset, instrument, payment)
        return []
