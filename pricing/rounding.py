"""The formula books' roundings, by the names that they are written with."""

from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal, InvalidOperation
from functools import cached_property, lru_cache

from phrases import Phrase, Problem

#: Every formula runs in this context, whatever the caller's is.
WORKING_PRECISION = Context(prec=70)

_TRUSTED_DIGITS = Context(prec=55)


class TooLarge(Problem):
    def __init__(self) -> None:
        super().__init__("value_too_large", Phrase("The value is too large to compute exactly. Check the rate."))


@dataclass(frozen=True)
class Rounding:
    name: str
    places: int | None = None
    mode: str = ROUND_DOWN

    # A page reads `rounding.label`; its template engine would otherwise call the rounding first.
    do_not_call_in_templates = True

    @cached_property
    def _unit(self) -> Decimal | None:
        return None if self.places is None else Decimal(1).scaleb(-self.places)

    def __call__(self, value: Decimal) -> Decimal:
        try:
            return value if self._unit is None else value.quantize(self._unit, self.mode, WORKING_PRECISION)
        except InvalidOperation:
            raise TooLarge from None

    @property
    def label(self) -> Phrase:
        if self.places is None:
            return Phrase("unrounded")
        if self.mode == ROUND_DOWN:
            return Phrase("truncated to %(places)s places", places=self.places)
        return Phrase("rounded to %(places)s places", places=self.places)


round2, round8, round9 = (Rounding(f"round{places}", places, ROUND_HALF_UP) for places in (2, 8, 9))
trunc2, trunc8, trunc9, trunc16, trunc20 = (Rounding(f"trunc{places}", places) for places in (2, 8, 9, 16, 20))
trunc4 = Rounding("trunc4", 4)
unrounded = Rounding("unrounded")


def settle(value: Decimal) -> Decimal:
    """Drop the guard digits of an unrounded factor.

    252 daily factors of 10% a year multiply to exactly 1.1, but in finite arithmetic to 1.0999…9, and truncating that
    would lose a centavo. A century of daily products errs by less than 1e-64, well below the digits kept.
    """
    return _TRUSTED_DIGITS.plus(value)


@lru_cache(maxsize=16384)
def power(base: Decimal, exponent: Decimal) -> Decimal:
    """A fractional power is the slowest step of any formula, and assets share many."""
    return WORKING_PRECISION.power(base, exponent) if exponent else Decimal(1)
