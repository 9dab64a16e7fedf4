"""The whole interest factor of a period: fixed, floating or stepped."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from phrases import Phrase
from pricing.calendars import Calendar
from pricing.factors import Stretch, accrual_days, accrue, fixed_factor, floating_factor
from pricing.rounding import Rounding, TooLarge, round9, settle
from pricing.sources import Sources
from pricing.terms import StepModel
from pricing.terms.timetable import Timetable
from pricing.working import DailyRate, Working

#: Past this, the working precision no longer vouches for the last place.
MAX_FACTOR = 10**20


def bounded(factor: Decimal) -> Decimal:
    if factor >= MAX_FACTOR:
        raise TooLarge
    return factor


class Interest:
    def __init__(self, timetable: Timetable, sources: Sources) -> None:
        self.terms, self.timetable, self.sources = timetable.terms, timetable, sources
        #: By start and percentage, so that many dates go through the daily rates once.
        self._accrued: dict[tuple[date, Decimal], list[DailyRate]] = {}

    def factor(self, on: date, calendar: Calendar, working: Working) -> tuple[str, Decimal]:
        """Since interest was last paid or incorporated; and its symbol in the working."""
        terms, period = self.terms, self.timetable.period(on)
        rules, anniversaries = terms.methodology.rules, self.timetable.anniversaries
        if terms.is_corrected_monthly and not rules.corrects_daily:
            on = max(anniversaries.last(on), period.start)
        if terms.steps and terms.step_model == StepModel.PER_PERIOD:
            return self._stepped(period.start, on, calendar, working)
        current = [step for step in self._steps() if step.start <= on][-1]
        stretch = Stretch(period.start, period.reach, current.percentage, current.rate, anniversaries)
        symbol, factor = self._at_one_rate(stretch, on, rules.floating_times_spread, calendar, working)
        return symbol, settle(bounded(factor))

    def _steps(self) -> Iterator[Stretch]:
        terms = self.terms
        start, percentage, rate = terms.start, terms.percentage, terms.rate
        for number, step in enumerate(terms.steps, 1):
            yield Stretch(start, step.start, percentage, rate, mark=str(number))
            start, percentage, rate = (
                step.start,
                step.percentage or percentage,
                rate if step.rate is None else step.rate,
            )
        yield Stretch(start, terms.maturity_date, percentage, rate, mark=str(len(terms.steps) + 1))

    def _stepped(self, start: date, on: date, calendar: Calendar, working: Working) -> tuple[str, Decimal]:
        begun = [step for step in self._steps() if step.reach > start and (step.start < on or step.start <= start)]
        symbol, product = "", Decimal(1)
        for step in begun:
            stretch = step._replace(start=max(step.start, start))
            own, factor = self._at_one_rate(stretch, min(on, step.reach), round9, calendar, working)
            formula, symbol = f"{symbol} × {own}" if symbol else own, f"FE{step.mark}"
            label = Phrase("Factor up to step %(step)s", step=step.mark)
            product = working.step(symbol, label, formula, round9, bounded(product * factor))
        return symbol, product

    def _at_one_rate(
        self, stretch: Stretch, on: date, rounding: Rounding, calendar: Calendar, working: Working
    ) -> tuple[str, Decimal]:
        terms, k = self.terms, stretch.mark
        if not terms.is_floating:
            return f"FJ{k}", fixed_factor(terms, on, calendar, working, stretch)
        working.days += self._days(stretch, on, calendar)
        symbol, floating = f"F{terms.index.value}{k}", floating_factor(terms, working, stretch)
        if not stretch.rate:
            return symbol, floating
        spread = fixed_factor(terms, on, calendar, working, stretch)
        formula = f"{symbol} × FJ{k}"
        return f"F{k}", working.step(f"F{k}", Phrase("Interest factor"), formula, rounding, bounded(floating * spread))

    def _days(self, stretch: Stretch, on: date, calendar: Calendar) -> list[DailyRate]:
        terms, days = self.terms, accrual_days(self.terms, on, calendar, stretch.start)
        known = self._accrued.setdefault((stretch.start, stretch.percentage), [])
        so_far = known[-1].accumulated if known else Decimal(1)
        source, rules = self.sources[terms.index], terms.methodology.rules
        known.extend(accrue(source, days[len(known) :], stretch.percentage, rules, so_far))
        return known[: len(days)]
