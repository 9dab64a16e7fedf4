"""The plain formulas over whole columns, to the same digits as `value`.

Only powers and the daily product use floating point, and each comes with a bound on its error. Where both ends of the
bound round to one figure, that is the books' figure, and the rest is done in whole numbers. Any other row is left
unsettled, for the exact path. docs/exact-and-fast.md derives the bounds.
"""

from datetime import date
from decimal import Decimal, localcontext
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pricing.calendars import FIRST_DAY, LAST_DAY, Calendar
from pricing.columns import GROUPS, Columns, Integers, Mask
from pricing.factors import daily_factor
from pricing.methodologies import Methodology
from pricing.rounding import WORKING_PRECISION, unrounded
from pricing.series import Market
from pricing.terms import Index

Reals: TypeAlias = NDArray[np.floating[Any]]

#: The bounds hold for factors from 0.5 to 60, whose logarithms these are.
_LEAST, _MOST = -0.69, 4.09
#: In that range a factor errs by less than this many epsilons of itself, with half of them to spare.
_EPSILONS = 64
#: The terms of the series for log(1 + x), and the largest x for which the next one is lost in those epsilons.
_TERMS, _DAILY_LIMIT = 8, 1 / 256
#: So many rows at a time keep the intermediate arrays in the processor's cache.
_CHUNK = 2**15
_ORIGIN = date(FIRST_DAY.year - 1, 1, 1)


class Figures(NamedTuple):
    #: In units of the eighth place.
    unit_price: Integers
    #: In centavos.
    value: Integers
    #: Where it is false, the other two mean nothing.
    settled: Mask


class _Logarithm(NamedTuple):
    """Of a factor, with how far below and above its exponential the factor may be, as shares of that."""

    value: Reals
    below: Reals | float
    above: Reals | float


class _Sums(NamedTuple):
    """Running totals over the business days from that of rank `first`."""

    first: int
    #: Row m has the totals of (−1)^m × TD^(m + 1) / (m + 1), each correctly rounded from the exact sum.
    powers: Reals
    #: The days whose rate is absent, or negative.
    unusable: Integers
    highest: float


def _real(methodology: Methodology) -> type[np.floating[Any]]:
    """A factor that is never rounded must be known to as many digits as the unit price has."""
    return np.longdouble if methodology.rules.fixed_factor is unrounded else np.float64


class Arrays:
    """One market on one calendar."""

    def __init__(self, market: Market, calendar: Calendar) -> None:
        self.market, self.calendar = market, calendar
        days = [day.toordinal() for day in calendar.days(_ORIGIN, date.max)]
        #: How many business days come before each ordinal.
        self._ranks = np.searchsorted(days, np.arange(_ORIGIN.toordinal(), LAST_DAY.toordinal() + 1))
        self.sums = cache(self._sums)

    def rank(self, ordinals: Integers) -> Integers:
        return self._ranks[ordinals - _ORIGIN.toordinal()]

    def figures(self, columns: Columns, on: date) -> Figures:
        size = len(columns.group)
        found = Figures(np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, bool))
        is_issued = columns.issue_date <= on.toordinal()
        for number, (methodology, index) in enumerate(GROUPS):
            members = np.flatnonzero(is_issued & (columns.group == number))
            for start in range(0, len(members), _CHUNK):
                rows = members[start : start + _CHUNK]
                part = _Group(self, columns.rows(rows), methodology, index, on).figures()
                for whole, own in zip(found, part, strict=True):
                    whole[rows] = own
        return found

    def _sums(self, index: Index, methodology: Methodology, year: int) -> _Sums:
        series, start = self.market.get(index), self.calendar.before(date(year, 1, 1))
        rates = series.rates if series else {}
        days = self.calendar.days(start, self.calendar.after(min(max(rates, default=start), LAST_DAY)))
        is_usable = [rates.get(day, -1) >= 0 for day in days]
        with localcontext(WORKING_PRECISION):
            daily = [
                daily_factor(rates[day], Decimal(100), methodology.rules)[0] if usable else Decimal(0)
                for day, usable in zip(days, is_usable, strict=True)
            ]
            powers = []
            for order in range(1, _TERMS + 1):
                terms = {rate: -((-rate) ** order) / order for rate in set(daily)}
                powers.append([f"{total:.24e}" for total in accumulate(map(terms.__getitem__, daily), initial=0)])
        # The extra total stands for every day past the end of the series.
        unusable = np.cumsum([0, *(not usable for usable in is_usable), 1])
        totals = np.pad(np.array(powers, _real(methodology)), ((0, 0), (0, 1)), "edge")
        return _Sums(self.calendar.count(_ORIGIN, start), totals, unusable, float(max(daily, default=0)))


class _Group:
    """Rows of one methodology and index. Each step strikes out of `settled` the rows that it cannot vouch for."""

    def __init__(self, arrays: Arrays, rows: Columns, methodology: Methodology, index: Index, on: date) -> None:
        self.arrays, self.rows, self.methodology, self.index = arrays, rows, methodology, index
        self.rules, self.real = methodology.rules, _real(methodology)
        # Some machines' long doubles are finer than the series and the totals are worked to.
        self.epsilon = max(float(np.finfo(self.real).eps), 2.0**-63)
        self.end = np.minimum(rows.maturity_date, on.toordinal())
        self.settled = np.ones(len(self.end), bool)

    def figures(self) -> Figures:
        face = self.rows.face_value
        interest = self._unrounded_interest() if self.rules.fixed_factor is unrounded else self._rounded_interest()
        self.settled &= np.add(face, interest, dtype=float) < 2**62
        unit_price = np.where(self.settled, face + interest, 0)
        return Figures(unit_price, self._quotient(unit_price, self.rows.quantity, 10**6), self.settled)

    def _rounded_interest(self) -> Integers:
        rows, elapsed = self.rows, self._days(self.end)
        if self.rules.nests_fixed_factor:
            total = self._days(rows.maturity_date)
            whole = self._round(self._power(rows.rate / 10**6, total * 10**9 // rows.year / 10**9), 9)
            fixed = self._power((whole - 10**9) / 10**9, elapsed * 10**9 // np.maximum(total, 1) / 10**9)
        else:
            fixed = self._power(rows.rate / 10**6, elapsed * 10**9 // rows.year / 10**9)
        floating = 10**8 * np.ones_like(elapsed)
        if self.index.is_floating:
            product = self._product()
            self.settled &= product.value + fixed.value < _MOST
            floating = self._round(product, 8)
        # In units of the 17th place.
        factor = floating * self._round(fixed, 9)
        if self.rules.floating_times_spread is not unrounded:
            factor = (factor + 10**8 // 2) // 10**8 * 10**8
        gain = factor - 10**17
        return np.sign(gain) * self._quotient(rows.face_value, np.abs(gain), 10**17)

    def _unrounded_interest(self) -> Integers:
        rows, real = self.rows, self.real
        factor = self._power(rows.rate.astype(real) / 10**6, self._days(self.end).astype(real) / rows.year)
        if self.index.is_floating:
            factor = _Logarithm._make(a + b for a, b in zip(factor, self._product(), strict=True))
        middle = np.exp(self._in_range(factor.value))
        low, high = (rows.face_value * (middle - 1 + middle * error) for error in (-factor.below, factor.above))
        return self._agreed(np.trunc(low), np.trunc(high))

    def _days(self, until: Integers) -> Integers:
        since, rank = self.rows.issue_date, self.arrays.rank
        return np.where(self.rows.year == 252, rank(until) - rank(since), until - since)

    def _power(self, rate: Reals, exponent: Reals) -> _Logarithm:
        """(1 + rate) ^ exponent."""
        # Nearer to −1, the logarithm would magnify the error of the rate itself.
        self.settled &= rate >= -0.5
        error = _EPSILONS * self.epsilon
        return _Logarithm(self._in_range(np.log1p(np.maximum(rate, -0.5)) * exponent), error, error)

    def _product(self) -> _Logarithm:
        """∏ (1 + TD × p), whose logarithm is p × Σ TD − p² × Σ TD² / 2 + …, so all percentages share the totals."""
        rows, rank = self.rows, self.arrays.rank
        sums = self.arrays.sums(self.index, self.methodology, date.fromordinal(rows.issue_date.min()).year)
        first, last = rank(rows.issue_date) - sums.first, rank(self.end) - sums.first
        if self.rules.starts_a_day_early:
            first -= self.end > rows.issue_date
        days, past_the_end = last - first, len(sums.unusable) - 1
        self.settled &= (last < past_the_end) | (days == 0)
        first, last = np.minimum(first, past_the_end), np.minimum(last, past_the_end)
        self.settled &= sums.unusable[first] == sums.unusable[last]
        self.settled &= rows.percentage / 10**4 * sums.highest <= _DAILY_LIMIT
        share = np.where(self.settled, rows.percentage, 0).astype(self.real) / 10**4
        logarithm = np.zeros_like(share)
        for totals in sums.powers[::-1]:
            logarithm = (logarithm + (totals[last] - totals[first])) * share
        error = (_EPSILONS + 2 * share * sums.powers[0][last]) * self.epsilon
        # Each truncation takes less than one unit of its last place, which the later factors then multiply.
        lost = days * 10.0**-places if (places := self.rules.daily_product.places) else 0
        return _Logarithm(self._in_range(logarithm), error + lost, error)

    def _in_range(self, logarithm: Reals) -> Reals:
        self.settled &= (logarithm > _LEAST) & (logarithm < _MOST)
        return np.where(self.settled, logarithm, 0)

    def _round(self, factor: _Logarithm, places: int) -> Integers:
        middle = np.exp(factor.value) * 10**places
        return self._agreed(np.floor(middle * (1 - factor.below) + 0.5), np.floor(middle * (1 + factor.above) + 0.5))

    def _agreed(self, low: Reals, high: Reals) -> Integers:
        self.settled &= (low == high) & (np.abs(low) < 2**62)
        return np.where(self.settled, low, 0).astype(np.int64)

    def _quotient(self, a: Integers, b: Integers, divisor: int) -> Integers:
        """a × b // divisor, exactly, though the product may not fit in 64 bits. Neither is negative.

        A float gives the quotient nearly. What that leaves over is small enough to come out right in wrapping
        arithmetic, and corrects it.
        """
        product = np.multiply(a, b, dtype=float)
        self.settled &= product < min(1e34, 2.0**62 * divisor)
        nearly = np.where(self.settled, product / divisor, 0).astype(np.int64)
        left_over: Integers = a * b - nearly * divisor
        return nearly + left_over // divisor
