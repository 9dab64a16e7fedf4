"""The terms that decide what an asset is worth."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import Self

from phrases import Invalid, Phrase
from pricing.calendars import FIRST_DAY, LAST_DAY, Calendar
from pricing.methodologies import Methodology

MAX_ISSUE_VALUE = 10**15


class Kind(StrEnum):
    CDB = "CDB"
    CDBS = "CDBS"
    CDBV = "CDBV"
    RDB = "RDB"

    @property
    def family(self) -> "Kind":
        return Kind.CDB if self in (Kind.CDBS, Kind.CDBV) else self


class Index(StrEnum):
    PRE = "PRE"
    DI = "DI"
    SELIC = "SELIC"


class DayCount(StrEnum):
    BUSINESS_252 = "252E"
    CALENDAR_360 = "360E"

    @cached_property
    def year(self) -> int:
        return int(self.value[:3])

    @cached_property
    def counts_business_days(self) -> bool:
        return self.year == 252

    def days(self, start: date, end: date, calendar: Calendar) -> int:
        return calendar.count(start, end) if self.counts_business_days else (end - start).days


class Payment(StrEnum):
    FINAL = "FINAL"


@dataclass(frozen=True, kw_only=True)
class Terms:
    """Terms that can be valued. Any others raise `Invalid`, naming each field at fault."""

    kind: Kind
    issue_date: date
    maturity_date: date
    #: In reais, for one unit.
    face_value: Decimal
    index: Index
    #: 110 is 110% of the index.
    percentage: Decimal = Decimal(100)
    #: The fixed rate, or the spread over the index: 12.5 is 12.5% a year.
    rate: Decimal = Decimal(0)
    day_count: DayCount
    payment: Payment = Payment.FINAL
    quantity: int = 1
    methodology: Methodology

    def __post_init__(self) -> None:
        if errors := dict(self._faults()):
            raise Invalid(errors)

    @property
    def issue_value(self) -> Decimal:
        return self.face_value * self.quantity

    @property
    def is_floating(self) -> bool:
        return self.index != Index.PRE

    def portion(self, amount: Decimal) -> Self:
        """The same terms for that much of the issue value: in the same units if it is a whole number of them."""
        units, rest = divmod(amount, self.face_value)
        return replace(self, face_value=amount, quantity=1) if rest else replace(self, quantity=int(units))

    def _faults(self) -> Iterator[tuple[str, Phrase]]:
        if self.maturity_date <= self.issue_date:
            yield "maturity_date", Phrase("Maturity must come after the issue date, %(date)s.", date=self.issue_date)
        for name in ("issue_date", "maturity_date"):
            if not FIRST_DAY <= getattr(self, name) <= LAST_DAY:
                yield name, Phrase("The date must be from %(first)s to %(last)s.", first=FIRST_DAY, last=LAST_DAY)
        for name in ("face_value", "quantity", "percentage"):
            if getattr(self, name) <= 0:
                yield name, Phrase("The number must be above zero.")
        if self.rate <= -100:
            yield "rate", Phrase("The rate must be above −100.")
        if self.issue_value >= MAX_ISSUE_VALUE:
            yield "quantity", Phrase("Face value times quantity must be below %(limit)s.", limit=MAX_ISSUE_VALUE)
        yield from self._floating_faults() if self.is_floating else self._fixed_faults()

    def _fixed_faults(self) -> Iterator[tuple[str, Phrase]]:
        if self.percentage != 100:
            yield "percentage", Phrase("The percentage must be 100 for a fixed rate (PRE).")
        # Only CSD BR's book (§5.3.4) admits a negative fixed rate. Zero is a rate that was left out.
        if self.rate == 0 or (self.rate < 0 and self.methodology != Methodology.CSDBR):
            yield "rate", Phrase("A fixed rate (PRE) must be above zero.")

    def _floating_faults(self) -> Iterator[tuple[str, Phrase]]:
        if self.index == Index.SELIC and self.methodology == Methodology.CERC:
            yield "index", Phrase("The CERC methodology covers only PRE and DI. Use B3 or CSD BR for Selic.")
        is_cdb_on_di = self.kind.family == Kind.CDB and self.index == Index.DI
        # B3's CDB book, §5.1.
        if self.rate < 0 and self.methodology == Methodology.B3 and not is_cdb_on_di:
            yield "rate", Phrase("Under the B3 methodology, only a CDB on DI may have a negative spread.")
