"""Where the three methodologies differ. The engine is one; these are its settings."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from phrases import Phrase
from pricing.rounding import Rounding, round8, round9, trunc8, trunc9, trunc16, unrounded


@dataclass(frozen=True)
class Rules:
    label: str
    summary: Phrase
    #: Whether the fixed factor is first found for the whole term, and then taken pro rata.
    nests_fixed_factor: bool
    fixed_exponent: Rounding
    fixed_factor: Rounding
    daily_exponent: Rounding
    daily_rate: Rounding
    daily_product: Rounding
    floating_factor: Rounding
    floating_times_spread: Rounding
    #: Whether the daily rates begin on the business day before the issue date.
    starts_a_day_early: bool = False
    step_exponent: Rounding = trunc9
    #: Of one month's change in a price index, before it is taken pro rata.
    monthly_change: Rounding = unrounded
    #: Whether monthly correction moves every business day. If not, it and the interest move on anniversaries.
    corrects_daily: bool = False


class Methodology(StrEnum):
    B3 = "b3"
    CERC = "cerc"
    CSDBR = "csdbr"

    @cached_property
    def rules(self) -> Rules:
        return _RULES[self]

    @property
    def label(self) -> str:
        return self.rules.label


_RULES = {
    Methodology.B3: Rules(
        label="B3",
        summary=Phrase("B3’s formula book. Rounds at every step, and takes the fixed factor pro rata of the term."),
        nests_fixed_factor=True,
        fixed_exponent=trunc9,
        fixed_factor=round9,
        daily_exponent=unrounded,
        daily_rate=round8,
        daily_product=trunc16,
        floating_factor=round8,
        floating_times_spread=round9,
    ),
    Methodology.CERC: Rules(
        label="CERC",
        summary=Phrase(
            "Annex I of CERC’s manual, to the letter. Rounds no factor, and takes one more daily DI rate than the "
            "market does: that of the business day before issue."
        ),
        nests_fixed_factor=False,
        fixed_exponent=unrounded,
        fixed_factor=unrounded,
        daily_exponent=unrounded,
        daily_rate=unrounded,
        daily_product=unrounded,
        floating_factor=unrounded,
        floating_times_spread=unrounded,
        starts_a_day_early=True,
    ),
    Methodology.CSDBR: Rules(
        label="CSD BR",
        summary=Phrase("CSD BR’s formula book. Rounds much as B3 does, but finds the fixed factor in one step."),
        nests_fixed_factor=False,
        fixed_exponent=trunc9,
        fixed_factor=round9,
        daily_exponent=trunc9,
        daily_rate=round8,
        daily_product=trunc16,
        floating_factor=round8,
        floating_times_spread=unrounded,
        step_exponent=round9,
        monthly_change=trunc8,
        corrects_daily=True,
    ),
}
