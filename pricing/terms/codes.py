"""The fixed lists that terms choose from."""

from datetime import date
from enum import StrEnum
from functools import cached_property
from typing import Self

from phrases import Phrase
from pricing.calendars import Calendar


class Labelled(StrEnum):
    """A code, and how it reads on a screen."""

    label: Phrase | str

    def __new__(cls, code: str, label: Phrase | str = "") -> Self:
        member = str.__new__(cls, code)
        member._value_, member.label = code, label or code
        return member


class Index(Labelled):
    PRE = "PRE", Phrase("Fixed rate (PRE)")
    DI = "DI"
    SELIC = "SELIC", "Selic"
    IPCA = "IPCA"
    INPC = "INPC"
    IGPM = "IGPM", "IGP-M"
    IGPDI = "IGPDI", "IGP-DI"
    IGPOG = "IGPOG", "IGP-OG"
    TR = "TR"
    TJLP = "TJLP"
    USD = "USD", Phrase("US dollar")

    @cached_property
    def is_floating(self) -> bool:
        """Whether it is interest that accrues at a daily rate."""
        return self in (Index.DI, Index.SELIC)

    @cached_property
    def is_price_index(self) -> bool:
        return self in (Index.IPCA, Index.INPC, Index.IGPM, Index.IGPDI, Index.IGPOG)

    @cached_property
    def corrects(self) -> bool:
        """Whether it corrects the principal, on which a fixed rate then accrues."""
        return self != Index.PRE and not self.is_floating


class DayCount(Labelled):
    BUSINESS_252 = "252E", Phrase("252 business days (252E)")
    CALENDAR_360 = "360E", Phrase("360 calendar days (360E)")
    CALENDAR_365 = "365E", Phrase("365 calendar days (365E)")
    MONTHS_252 = "252M", Phrase("252, in months of 21 business days (252M)")
    MONTHS_360 = "360M", Phrase("360, in months of 30 days (360M)")
    MONTHS_365 = "365M", Phrase("365, in months of 30 days (365M)")
    LINEAR_360 = "360L", Phrase("360 calendar days, linear (360L)")

    @cached_property
    def year(self) -> int:
        return int(self.value[:3])

    @cached_property
    def counts_business_days(self) -> bool:
        return self.year == 252

    @cached_property
    def counts_months(self) -> bool:
        return self.value.endswith("M")

    @cached_property
    def compounds_days(self) -> bool:
        return self.value.endswith("E")

    @property
    def month(self) -> int:
        """The days of a standard month."""
        return 21 if self.counts_business_days else 30

    def days(self, start: date, end: date, calendar: Calendar) -> int:
        return calendar.count(start, end) if self.counts_business_days else (end - start).days


class Payment(Labelled):
    FINAL = "FINAL", Phrase("All at maturity (Final)")
    PERIODIC = "PERIODIC", Phrase("Periodic interest, principal at maturity")
    PERIODIC_AMORTISED = "PERIODIC_AMORTISED", Phrase("Periodic interest and amortisation")
    AMORTISED = "AMORTISED", Phrase("Periodic amortisation, interest at maturity")
    ON_AMORTISATION = "ON_AMORTISATION", Phrase("Amortisation, with interest on each instalment")
    PRICE = "PRICE", Phrase("Equal instalments (Price table)")
    PRINCIPAL_ONLY = "PRINCIPAL_ONLY", Phrase("Principal at maturity, with no interest")
    AMORTISED_ONLY = "AMORTISED_ONLY", Phrase("Periodic amortisation, with no interest")
    SIMPLIFIED = "SIMPLIFIED", Phrase("Stated redemption value (simplified)")
    PERPETUAL = "PERPETUAL", Phrase("Perpetual periodic interest")
    NO_PERIODIC_INTEREST = "NO_PERIODIC_INTEREST", Phrase("No periodic interest")
    INCORPORATED = "INCORPORATED", Phrase("Interest incorporated periodically")
    REPO = "REPO", Phrase("Repurchase agreement (repo)")

    @cached_property
    def has_interest_dates(self) -> bool:
        return self.value in ("PERIODIC", "PERIODIC_AMORTISED", "PRICE", "PERPETUAL", "INCORPORATED")

    @cached_property
    def amortises(self) -> bool:
        """By one of the five kinds of amortisation. The Price table has a rule of its own."""
        return self.value in ("PERIODIC_AMORTISED", "AMORTISED", "ON_AMORTISATION", "AMORTISED_ONLY")

    @cached_property
    def bears_interest(self) -> bool:
        return self.value not in ("PRINCIPAL_ONLY", "AMORTISED_ONLY")

    @cached_property
    def may_never_mature(self) -> bool:
        return self.value in ("PERPETUAL", "NO_PERIODIC_INTEREST", "INCORPORATED")


class Amortisation(Labelled):
    """By CSD BR's numbers. B3 has the same five."""

    EQUAL = "A1", Phrase("Equal shares of the issue value, at regular periods (A1)")
    OF_ISSUE = "A2", Phrase("Given shares of the issue value, at regular periods (A2)")
    OF_BALANCE = "A3", Phrase("Given shares of the balance, at regular periods (A3)")
    OF_ISSUE_DATED = "A4", Phrase("Given shares of the issue value, on given dates (A4)")
    OF_BALANCE_DATED = "A5", Phrase("Given shares of the balance, on given dates (A5)")

    @property
    def is_dated(self) -> bool:
        return self in (Amortisation.OF_ISSUE_DATED, Amortisation.OF_BALANCE_DATED)

    @property
    def is_of_balance(self) -> bool:
        return self in (Amortisation.OF_BALANCE, Amortisation.OF_BALANCE_DATED)


class Correction(Labelled):
    MONTHLY = "MONTHLY", Phrase("Monthly")
    ANNUAL_FROM_ISSUE = "ANNUAL_FROM_ISSUE", Phrase("Annual, from issue")
    ANNUAL_FROM_MATURITY = "ANNUAL_FROM_MATURITY", Phrase("Annual, back from maturity")


class ProRata(Labelled):
    BUSINESS = "BUSINESS", Phrase("By business days")
    CALENDAR = "CALENDAR", Phrase("By calendar days")


class IndexMonth(Labelled):
    STANDARD = "STANDARD", Phrase("By the day of the anniversary")
    LAGGED = "LAGGED", Phrase("Always two months before")
    LAST_AVAILABLE = "LAST_AVAILABLE", Phrase("Last available index")


class MonthDay(Labelled):
    DAY_28 = "28"
    DAY_29 = "29"
    DAY_30 = "30"
    LAST = "LAST", Phrase("Last day of the month")

    @property
    def day(self) -> int:
        return 31 if self == MonthDay.LAST else int(self)


class StepModel(Labelled):
    PER_PERIOD = "PER_PERIOD", Phrase("Each rate for its own period")
    FROM_ISSUE = "FROM_ISSUE", Phrase("The current rate, back to issue")


class CurveChoice(Labelled):
    HIGHEST = "HIGHEST", Phrase("The highest value")
    LOWEST = "LOWEST", Phrase("The lowest value")
