"""What each book offers for an instrument. Forms show just this, and terms that ask for more are refused."""

from dataclasses import dataclass
from functools import cache

from pricing.methodologies import Methodology
from pricing.terms.codes import Amortisation, Correction, DayCount, Index, Payment
from pricing.terms.kinds import Group, Kind

_RATES = (Index.PRE, Index.DI, Index.SELIC)
_PRICES = (Index.IPCA, Index.INPC, Index.IGPM, Index.IGPDI)
_AMORTISED = (Payment.PERIODIC_AMORTISED, Payment.AMORTISED)


@cache
def kinds(methodology: Methodology) -> tuple[Kind, ...]:
    return tuple(kind for kind in Kind if methodology != Methodology.CSDBR or kind.family in (Kind.CDB, Kind.RDB))


@cache
def indexes(kind: Kind, methodology: Methodology) -> tuple[Index, ...]:
    if methodology == Methodology.CERC:
        return Index.PRE, Index.DI
    if methodology == Methodology.CSDBR:
        return *_RATES, *_PRICES
    if kind.is_credit:
        return *_RATES, *_PRICES, Index.USD
    # The table that follows §8 of B3's CDB book.
    if kind == Kind.LAM:
        return _RATES
    if kind.group in (Group.FINANCIAL_BILL, Group.CAPITAL):
        return *_RATES, *_PRICES, Index.IGPOG
    return *_RATES, *_PRICES, Index.IGPOG, Index.TR, *([] if kind == Kind.LC else [Index.TJLP])


@cache
def payments(kind: Kind, methodology: Methodology, index: Index) -> tuple[Payment, ...]:
    if methodology == Methodology.CERC:
        return (Payment.FINAL,)
    is_b3, is_fixed = methodology == Methodology.B3, index == Index.PRE
    is_capital = kind == Kind.LFSC or kind.group == Group.CAPITAL
    offered = {
        Payment.FINAL: True,
        Payment.PERIODIC: True,
        **dict.fromkeys(_AMORTISED, kind.group != Group.FINANCIAL_BILL),
        Payment.ON_AMORTISATION: kind.is_credit and not index.corrects,
        Payment.PRICE: kind.is_credit and is_fixed,
        **dict.fromkeys((Payment.PRINCIPAL_ONLY, Payment.AMORTISED_ONLY), not is_b3 and not index.is_floating),
        Payment.SIMPLIFIED: is_fixed and (kind.group in (Group.DEPOSIT, Group.INTERBANK) or kind == Kind.LC),
        **dict.fromkeys((Payment.PERPETUAL, Payment.INCORPORATED), is_capital),
        Payment.NO_PERIODIC_INTEREST: is_capital and index.is_floating,
        Payment.REPO: is_b3 and not (index.corrects or kind.is_credit or kind == Kind.RDB),
    }
    return tuple(payment for payment in Payment if offered[payment])


@cache
def day_counts(kind: Kind, methodology: Methodology, payment: Payment) -> tuple[DayCount, ...]:
    if payment in (Payment.SIMPLIFIED, Payment.REPO):
        return (DayCount.BUSINESS_252,)
    if methodology == Methodology.CERC:
        return DayCount.BUSINESS_252, DayCount.CALENDAR_360
    if methodology == Methodology.CSDBR:
        return tuple(each for each in DayCount if each.compounds_days)
    is_linear_offered = kind.is_credit and payment != Payment.PRICE
    return tuple(each for each in DayCount if each != DayCount.LINEAR_360 or is_linear_offered)


def corrections(kind: Kind, payment: Payment) -> tuple[Correction, ...]:
    if kind.is_credit or payment == Payment.PERPETUAL:
        return Correction.MONTHLY, Correction.ANNUAL_FROM_ISSUE
    return tuple(Correction)


@dataclass(frozen=True)
class Shape:
    """The choices that decide which other terms apply."""

    kind: Kind
    methodology: Methodology
    index: Index
    payment: Payment
    day_count: DayCount
    correction: Correction = Correction.MONTHLY
    amortisation: Amortisation | None = None

    @property
    def _is_b3(self) -> bool:
        return self.methodology == Methodology.B3

    @property
    def _is_monthly(self) -> bool:
        return self.index.is_price_index and self.correction == Correction.MONTHLY

    @property
    def takes_percentage(self) -> bool:
        is_bill_on_ipca = self.kind.group == Group.FINANCIAL_BILL and self.index == Index.IPCA and self._is_monthly
        return self.index.is_floating or is_bill_on_ipca

    @property
    def takes_rate(self) -> bool:
        if self.payment == Payment.REPO:
            return self.index.is_floating
        return self.payment.bears_interest and self.payment not in (Payment.SIMPLIFIED, Payment.NO_PERIODIC_INTEREST)

    @property
    def takes_negative_rate(self) -> bool:
        if not self._is_b3:
            # CSD BR's book (§5.3.4) admits a negative fixed rate.
            return self.index != Index.PRE or self.methodology == Methodology.CSDBR
        if self.kind.is_credit:
            return self.index.is_floating or self.day_count == DayCount.LINEAR_360
        # B3's CDB book, §5.1.
        return self.kind.family == Kind.CDB and self.index in (Index.DI, Index.IPCA, Index.IGPM, Index.IGPDI)

    @property
    def _takes_steps(self) -> bool:
        if self.kind.family != Kind.CDB or self.methodology == Methodology.CERC or not self.day_count.compounds_days:
            return False
        if self._is_b3:
            return self.payment == Payment.FINAL and not self.index.corrects
        return self.payment in (Payment.FINAL, Payment.PERIODIC, *_AMORTISED)

    @property
    def further(self) -> set[str]:
        """The names of the further terms that apply."""
        payment, is_b3, is_price = self.payment, self._is_b3, self.index.is_price_index
        regular = payment.amortises and not (self.amortisation and self.amortisation.is_dated)
        cycles = payment.has_interest_dates or regular
        curves = self.kind.family == Kind.CDB and payment == Payment.FINAL and self.methodology != Methodology.CERC
        has_months = self._is_monthly or (is_b3 and (payment.has_interest_dates or self.day_count.counts_months))
        applies = {
            "accrual_start": is_b3 and payment not in (Payment.SIMPLIFIED, Payment.REPO),
            "correction": is_price,
            "pro_rata": is_price and self.correction != Correction.ANNUAL_FROM_ISSUE,
            "index_month": is_price and is_b3,
            "real_estate": self._is_monthly and self.kind.is_credit,
            "every": cycles,
            "first_payment": cycles,
            "interest_dates": payment in (Payment.PERIODIC, Payment.PERIODIC_AMORTISED, Payment.INCORPORATED),
            "month_day": (has_months or cycles) and not self.kind.is_credit and self.index != Index.TR,
            "incorporation_date": is_b3
            and payment in (Payment.PERIODIC, Payment.PRICE, Payment.PERPETUAL, *_AMORTISED),
            "amortisation": payment.amortises,
            "amortisation_every": regular and payment.has_interest_dates,
            "first_amortisation": regular and payment.has_interest_dates,
            "amortisations": payment.amortises and self.amortisation != Amortisation.EQUAL,
            "redemption_value": payment == Payment.SIMPLIFIED,
            "repurchase_price": payment == Payment.REPO and self.index == Index.PRE,
            "steps": self._takes_steps,
            "step_model": self._takes_steps and is_b3 and self.index == Index.DI,
            "curves": curves,
            "curve_choice": curves and not is_b3,
        }
        return {name for name, does in applies.items() if does}
