"""A contract's own fixings change what it settles for, so a provider asks the agent for them as for any update."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any
from uuid import UUID

from phrases import Invalid, Phrase
from phrases.formats import day, number
from pricing import cells, derivatives
from pricing.derivatives import description
from pricing.derivatives.layout import FIXING_TERMS
from registry import inputs
from registry.assets.registration import as_json
from registry.journal.services import Act
from registry.participants.models import User
from registry.quotes import services as quotes
from registry.quotes.doubts import doubts_about
from registry.quotes.models import Fixing
from registry.quotes.queries import market_for
from registry.requests.commands.base import Target
from registry.requests.commands.updates import NOTE, Reason, Update
from registry.words import Change
from tabular.cells import STRICT, Notation

_FIXINGS = description.term("fixings", Phrase("Fixings"), description.Rows(FIXING_TERMS), required=True)
_ACCEPT = inputs.optional("accept_corrections", Phrase("Accept corrections"), cells.Flag())
_CHANGES_SHOWN = 12


class OnFixings(Update):
    # A payment can be reported before the fixing that gives its amount.
    outlives_asset = True

    @property
    def amount(self) -> Decimal:
        return Decimal(0)


class GiveFixings(OnFixings):
    REASON = Reason.FIXING
    FIELDS = (_FIXINGS, quotes.SOURCE, _ACCEPT)

    def read(self, record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
        # A form or a file has been read by now, so the figures always come as JSON has them.
        values, errors = description.read([_FIXINGS], record, STRICT)
        if errors or not values["fixings"]:
            raise Invalid(errors or {"fixings": Phrase("This field is required.")})
        self.figures = [derivatives.Fixing(**row) for row in values["fixings"]]
        rows = [{name: as_json(value) for name, value in row.items()} for row in values["fixings"]]
        return {"fixings": rows} | inputs.read_all(self.FIELDS[1:], record)

    def warnings(self) -> Iterator[Phrase]:
        yield from doubts_about(self.figures, market_for(UUID(self.basis.asset), self.basis.registration.contract))

    def apply(self, target: Target, act: Act) -> None:
        quotes.require_fixable(target.asset)
        source, accepts = self.values.get("source", ""), self.values.get(_ACCEPT.name, False)
        quotes.store(Fixing, self.figures, target.asset, act, source=source, accept_corrections=accepts)

    @property
    def sentence(self) -> Phrase:
        return Phrase("Gives the contract its own fixings: %(count)s.", count=len(self.figures))

    def changes(self, viewer: User) -> list[Change]:
        shown = self.figures[:_CHANGES_SHOWN]
        return [Change(f"{each.underlying} · {day(each.date)}", None, number(each.value, 2)) for each in shown]


class WithdrawFixing(OnFixings):
    REASON = Reason.FIXING_WITHDRAWAL
    FIELDS = (inputs.required("fixing", Phrase("Fixing"), inputs.Id()), replace(NOTE, required=True))

    def read(self, record: Mapping[str, object], notation: Notation) -> dict[str, Any]:
        values = super().read(record, notation)
        fixing: Fixing | None = Fixing.objects.filter(pk=values["fixing"], asset=UUID(self.basis.asset)).first()
        if fixing is None:
            raise Invalid({"fixing": Phrase("The contract has no such fixing.")})
        self.fixing = fixing
        return values

    def apply(self, target: Target, act: Act) -> None:
        quotes.require_fixable(target.asset)
        quotes.mark_withdrawn(self.fixing, act)

    @property
    def sentence(self) -> Phrase:
        return Phrase("Withdraws the fixing %(fixing)s.", fixing=str(self.fixing))

    def changes(self, viewer: User) -> list[Change]:
        return [Change(str(self.fixing), self.fixing.in_words(vars(self.fixing)), "")]
