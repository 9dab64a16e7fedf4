"""The fixed choices in a derivative's terms, each with its words."""

from enum import StrEnum
from typing import Self

from phrases import Phrase


class Choice(StrEnum):
    label: Phrase

    def __new__(cls, value: str, label: Phrase | None = None) -> Self:
        member = str.__new__(cls, value)
        member._value_, member.label = value, label or Phrase(value)
        return member


class ContractKind(Choice):
    NDF = "NDF"
    OPTION = "OPTION", Phrase("Flexible option")
    SWAP = "SWAP", Phrase("Swap")


class Side(Choice):
    BUY = "BUY", Phrase("Buyer")
    SELL = "SELL", Phrase("Seller")

    @property
    def sign(self) -> int:
        return 1 if self is Side.BUY else -1


class Right(Choice):
    CALL = "CALL", Phrase("Call")
    PUT = "PUT", Phrase("Put")


class Category(Choice):
    CURRENCY = "CURRENCY", Phrase("Currency")
    COMMODITY = "COMMODITY", Phrase("Commodity")
    SHARE = "SHARE", Phrase("Company share")
    INDEX = "INDEX", Phrase("Market index")
    ETF = "ETF"


class Source(Choice):
    SISBACEN = "SISBACEN"
    SPOT = "SPOT"
    FEEDER = "FEEDER"
    SISBACEN_FEEDER = "SISBACEN/FEEDER"


class Average(Choice):
    SIMPLE = "SIMPLE", Phrase("Simple average")
    WEIGHTED = "WEIGHTED", Phrase("Weighted average")


class Adjustment(Choice):
    VALUE = "VALUE", Phrase("By value")
    PERCENTAGE = "PERCENTAGE", Phrase("By percentage")


class Curve(Choice):
    DI = "DI"
    SELIC = "SELIC", Phrase("Selic rate")
    PRE = "PRE", Phrase("Fixed rate")
    TJLP = "TJLP"
    IPCA = "IPCA"
    IGPM = "IGPM"
    USD = "USD", Phrase("US dollar")
    EUR = "EUR", Phrase("Euro")
    GBP = "GBP", Phrase("Pound sterling")
    JPY = "JPY", Phrase("Yen")
    CURRENCY = "CURRENCY", Phrase("Another currency")
    LIBOR = "LIBOR"
    SOFR = "SOFR"
    TERM_SOFR = "TERM_SOFR", Phrase("Term SOFR")
    SHARE = "SHARE", Phrase("Company share")
    COMMODITY = "COMMODITY", Phrase("Commodity")
    INDEX = "INDEX", Phrase("Market index")
    ETF = "ETF"


FLOATING = (Curve.DI, Curve.SELIC)
INFLATION = (Curve.IPCA, Curve.IGPM)
CURRENCIES = (Curve.USD, Curve.EUR, Curve.GBP, Curve.JPY, Curve.CURRENCY)
DOLLAR_RATES = (Curve.LIBOR, Curve.SOFR, Curve.TERM_SOFR)
LISTED = (Curve.SHARE, Curve.COMMODITY, Curve.INDEX, Curve.ETF)


class ForwardIndex(Choice):
    DI = "DI"
    SELIC = "SELIC", Phrase("Selic rate")
    TJLP = "TJLP"
    IPCA = "IPCA"
    IGPM = "IGPM"
    USD = "USD", Phrase("US dollar")
    EUR = "EUR", Phrase("Euro")
    GBP = "GBP", Phrase("Pound sterling")
    JPY = "JPY", Phrase("Yen")


class Basis(Choice):
    BUSINESS_252 = "252E", Phrase("Exponential, 252 business days")
    CALENDAR_360 = "360E", Phrase("Exponential, 360 calendar days")
    LINEAR_360 = "360L", Phrase("Linear, 360 calendar days")
    THIRTY_360 = "30/360", Phrase("Linear, 30/360")


def bases_of(curve: Curve) -> tuple[Basis, ...]:
    """Table 3 of §4.3, and §4.4.2. The first is the default."""
    if curve in (Curve.DI, Curve.PRE):
        return Basis.BUSINESS_252, Basis.CALENDAR_360
    if curve is Curve.USD:
        return Basis.LINEAR_360, Basis.CALENDAR_360, Basis.THIRTY_360
    if curve in CURRENCIES + DOLLAR_RATES:
        return (Basis.LINEAR_360,)
    return (Basis.CALENDAR_360 if curve is Curve.TJLP else Basis.BUSINESS_252,)


class Tenor(Choice):
    MONTH = "1M"
    QUARTER = "3M"
    HALF_YEAR = "6M"
    YEAR = "12M"

    @property
    def months(self) -> int:
        return int(self.removesuffix("M"))


class Projection(Choice):
    ANBIMA = "ANBIMA", Phrase("ANBIMA’s projection")
    PREVIOUS = "PREVIOUS", Phrase("The month before’s change")


class FirstMonth(Choice):
    PRO_RATA = "PRO_RATA", Phrase("Pro rata")
    WHOLE = "WHOLE", Phrase("Without pro rata")


class Correction(Choice):
    AMORTISATION = "AMORTISATION", Phrase("On the amount amortised")
    BALANCE = "BALANCE", Phrase("On the whole balance")


class Flow(Choice):
    FINAL = "FINAL", Phrase("One payment, at maturity")
    CONSTANT = "CONSTANT", Phrase("Constant cash flow")
    VARIABLE = "VARIABLE", Phrase("Variable cash flow")


class Base(Choice):
    INITIAL = "INITIAL", Phrase("On the initial notional")
    REMAINING = "REMAINING", Phrase("On the remaining notional")


class Occasion(Choice):
    """What happens to a contract on a date. Those of one day happen in this order."""

    PAYMENT = "PAYMENT", Phrase("Periodic payment")
    TERMINATION = "TERMINATION", Phrase("Early termination")
    MATURITY = "MATURITY", Phrase("Settlement at maturity")
    INCORPORATION = "INCORPORATION", Phrase("Incorporation")
    CHANGE = "CHANGE", Phrase("Change of index")


class EventKind(Choice):
    DIVIDEND = "DIVIDEND", Phrase("Dividend")
    JCP = "JCP", Phrase("Interest on equity (JCP)")
    SPLIT = "SPLIT", Phrase("Split")
    REVERSE_SPLIT = "REVERSE_SPLIT", Phrase("Reverse split")
    BONUS = "BONUS", Phrase("Bonus shares")

    @property
    def is_cash(self) -> bool:
        return self in (EventKind.DIVIDEND, EventKind.JCP)
