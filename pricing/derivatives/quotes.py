"""What a market holds for derivatives beyond the official series: corporate events, and a contract's own fixings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from phrases import Invalid, Phrase
from pricing.derivatives.codes import EventKind
from pricing.derivatives.contracts import Fixing, is_quote
from pricing.derivatives.description import Date, Faults, Term, Ticker, When, misplaced
from pricing.derivatives.layout import MAX_QUOTE, QUOTE, TAX
from pricing.series import Market, Series
from tabular.fields import Code
from tabular.numbers import Positive

_CASH = When("kind", (EventKind.DIVIDEND, EventKind.JCP))
_RATIO = When("kind", (EventKind.SPLIT, EventKind.REVERSE_SPLIT, EventKind.BONUS))
_KINDS = {
    "Dividendo": EventKind.DIVIDEND,
    "Juros sobre capital próprio": EventKind.JCP,
    "Desdobramento": EventKind.SPLIT,
    "Grupamento": EventKind.REVERSE_SPLIT,
    "Inplit": EventKind.REVERSE_SPLIT,
    "Bonificação": EventKind.BONUS,
}
_SHARES = Positive(8, MAX_QUOTE)

UNDERLYING = Term("underlying", "Ativo", Phrase("Underlying"), Ticker(), aliases=("Ativo subjacente", "Código"))
EVENT_TERMS = (
    UNDERLYING,
    Term("date", "Data ex", Phrase("Ex date"), Date(), aliases=("Data",)),
    Term("kind", "Evento", Phrase("Corporate event"), Code(EventKind, _KINDS), aliases=("Tipo",)),
    Term("amount", "Valor", Phrase("Amount for each share"), QUOTE, when=(_CASH,)),
    Term("tax", "Imposto", Phrase("Tax, in percent"), TAX, required=False, when=(_CASH,)),
    Term("old_shares", "Ações antigas", Phrase("Old shares"), _SHARES, when=(_RATIO,)),
    Term(
        "new_shares",
        "Ações novas",
        Phrase("New shares"),
        _SHARES,
        help=Phrase("What the old shares become or, in a bonus, how many are given for them."),
        when=(_RATIO,),
    ),
)


@dataclass(frozen=True, kw_only=True)
class CorporateEvent:
    underlying: str
    #: The first day on which the quote no longer carries the right.
    date: date
    kind: EventKind
    amount: Decimal | None = None
    tax: Decimal | None = None
    old_shares: Decimal | None = None
    new_shares: Decimal | None = None

    def __post_init__(self) -> None:
        if errors := dict(misplaced(EVENT_TERMS, self)) or dict(self._faults()):
            raise Invalid(errors)

    @property
    def ratio(self) -> tuple[Decimal, Decimal]:
        return self.old_shares or Decimal(1), self.new_shares or Decimal(1)

    def _faults(self) -> Faults:
        old, new = self.ratio
        if not is_quote(self.underlying) or self.underlying == "USD":
            yield "underlying", Phrase("%(series)s has no corporate events.", series=self.underlying)
        if (self.kind is EventKind.SPLIT and new <= old) or (self.kind is EventKind.REVERSE_SPLIT and new >= old):
            yield "new_shares", Phrase("A split gives more new shares than old ones, and a reverse split fewer.")


@dataclass(frozen=True)
class Quotes(Series):
    """The quotes of an underlying, with its corporate events in order."""

    events: tuple[CorporateEvent, ...] = ()


def with_events(market: Market, events: Iterable[CorporateEvent]) -> dict[str, Series]:
    found = dict[str, list[CorporateEvent]]()
    # On one day, cash is paid on the shares as they were before a split.
    for event in sorted(events, key=lambda each: (each.date, not each.kind.is_cash, each.kind)):
        found.setdefault(event.underlying, []).append(event)
    wider = dict(market)
    for name, its_own in found.items():
        series = market.get(name) or Series(name, {})
        wider[name] = Quotes(name, series.rates, series.simulated, events=tuple(its_own))
    return wider


def own(name: str) -> str:
    """The key of a contract's own fixings in its market. No underlying can have it as a name."""
    return f"{name} (own)"


def with_fixings(market: Market, fixings: Iterable[Fixing]) -> Mapping[str, Series]:
    """The market as one contract sees it."""
    found = dict[str, dict[date, Decimal]]()
    for fixing in fixings:
        key = own(fixing.underlying)
        if key not in found:
            found[key] = dict(market[key].rates) if key in market else {}
        found[key][fixing.date] = fixing.value
    return {**market, **{key: Series(key, rates) for key, rates in found.items()}} if found else market
