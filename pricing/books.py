"""Values many assets, to the same digits as `value`, and with no working.

Each slow step is replaced by a quick lower and upper bound. The formulas only ever rise with those steps, so where both
bounds give one unit price, it is the price. Where they do not, `value` decides, as it does for all terms that are not
plain. Many assets at once go first through `pricing.arrays`, which does the same by the column.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Context, Decimal, localcontext
from functools import cache, lru_cache
from itertools import islice, repeat
from operator import mul
from typing import Any, NamedTuple

from phrases import Problem
from pricing.arrays import Arrays, Figures
from pricing.calendars import Calendar, national
from pricing.columns import Columns
from pricing.factors import daily_factor
from pricing.methodologies import Methodology
from pricing.rounding import WORKING_PRECISION, Rounding, trunc2, trunc8, unrounded
from pricing.series import Market, MissingRate, Series
from pricing.terms import Index, Terms
from pricing.valuation import value

Bounds = tuple[Decimal, Decimal]

_ONE = Decimal(1)
_SHORT = Context(prec=36)
#: Of the few operations done in `_SHORT` or in the working precision, with room to spare.
_DECIMAL_ERROR = Decimal("1e-30")
#: A float power errs by about 1e-16 times its exponent, which is under 200.
_FLOAT_ERROR = 1e-12
#: The bounds are proven for factors below this.
_LIMIT = 10**6
#: So many assets are packed at a time, while they are still in the processor's cache.
_BATCH = 2**12


class Price(NamedTuple):
    unit_price: Decimal
    value: Decimal


class _Undecided(Exception):
    pass


class _Products:
    """The product of the daily factors from each day to the series' end, computed back as far as has been asked."""

    def __init__(self, rates: list[Decimal], factor_of: Callable[[Decimal], Decimal]) -> None:
        self.rates, self.factor_of = rates, cache(factor_of)
        self.tails = [_ONE]

    def between(self, start: int, end: int) -> Decimal:
        size, tails = len(self.rates), self.tails
        while len(tails) <= size - start:
            tails.append(tails[-1] * self.factor_of(self.rates[size - len(tails)]))
        return tails[size - start] / tails[size - end]


class Book:
    """It keeps what assets share, so use one for a whole portfolio, on any number of dates."""

    def __init__(self, market: Market, calendar: Calendar | None = None) -> None:
        self.market, self.calendar = market, calendar
        self._calendar = cache(lambda end: calendar or national(known_on=end))
        self._days = cache(self._list_days)
        self._span = cache(self._find_span)
        self._products = lru_cache(maxsize=1024)(self._new_products)
        self._arrays = cache(lambda calendar: Arrays(market, calendar))
        self._log = cache(_SHORT.ln)

    def price(self, terms: Terms, on: date) -> Price:
        """Raises what `value` raises."""
        try:
            with localcontext(WORKING_PRECISION):
                low, high = self._factor(terms, min(on, terms.maturity_date))
                interest = trunc8(terms.face_value * (low - 1))
                if high >= _LIMIT or (low != high and interest != trunc8(terms.face_value * (high - 1))):
                    raise _Undecided
                unit_price = trunc8(terms.face_value + interest)
                return Price(unit_price, trunc2(unit_price * terms.quantity))
        except _Undecided:
            plain = value(terms, on, self.market, self.calendar)
            return Price(plain.unit_price, plain.value)

    def prices(self, assets: Sequence[Terms], on: date) -> list[Price | Problem]:
        """What `price` gives or raises for each asset, in order. It pays from a few hundred assets."""
        return list(self.stream(assets, on))

    def stream(self, assets: Iterable[Terms], on: date) -> Iterator[Price | Problem]:
        """As `prices`, one at a time: neither the assets nor their prices need all be held."""
        remaining = iter(assets)
        while batch := list(islice(remaining, _BATCH)):
            figures = self.figures(Columns.of(batch), on)
            for terms, price, is_settled in zip(batch, _prices(figures), figures.settled.tolist(), strict=True):
                yield price if is_settled else self._outcome(terms, on)

    def plain_prices(self, values: Mapping[str, Sequence[Any]], on: date) -> list[Price | None]:
        """For rows with no further terms, given as `Columns.pack` takes them. None leaves a row to `price`."""
        figures = self.figures(Columns.pack(values), on)
        pairs = zip(_prices(figures), figures.settled.tolist(), strict=True)
        return [price if is_settled else None for price, is_settled in pairs]

    def figures(self, columns: Columns, on: date) -> Figures:
        """The prices that arrays alone can settle, as whole numbers."""
        # No holiday is decreed for the past, so this calendar also serves the assets that matured before `on`.
        return self._arrays(self._calendar(on)).figures(columns, on)

    def _outcome(self, terms: Terms, on: date) -> Price | Problem:
        try:
            return self.price(terms, on)
        except Problem as problem:
            return problem.with_traceback(None)

    def _factor(self, terms: Terms, end: date) -> Bounds:
        if end <= terms.issue_date or not terms.is_plain:
            raise _Undecided
        if not terms.is_floating:
            return self._fixed(terms, end)
        low, high = self._floating(terms, end)
        if not terms.rate:
            return low, high
        spread, rounding = self._fixed(terms, end), terms.methodology.rules.floating_times_spread
        return rounding(low * spread[0]), rounding(high * spread[1])

    def _floating(self, terms: Terms, end: date) -> Bounds:
        rules = terms.methodology.rules
        span = self._span(terms.index, terms.issue_date, end, rules.starts_a_day_early)
        if isinstance(span, date):
            raise MissingRate(terms.index.value, span)
        product = self._products(terms.index, terms.percentage, terms.methodology).between(*span)
        # Each truncation takes less than one unit of its last place, which the later factors then multiply.
        places = rules.daily_product.places
        lost = Decimal(span[1] - span[0]).scaleb(-places) if places else 0
        if product >= _LIMIT:
            raise _Undecided
        low, high = product * (1 - lost - _DECIMAL_ERROR), product * (1 + _DECIMAL_ERROR)
        return rules.floating_factor(low), rules.floating_factor(high)

    def _fixed(self, terms: Terms, end: date) -> Bounds:
        rules, calendar, count = terms.methodology.rules, self._calendar(end), terms.day_count
        base, elapsed = 1 + terms.rate / 100, Decimal(count.days(terms.issue_date, end, calendar))
        if not rules.nests_fixed_factor:
            return self._power(base, rules.fixed_exponent(elapsed / count.year), rules.fixed_factor)
        total = Decimal(count.days(terms.issue_date, terms.maturity_date, calendar))
        whole, other = self._power(base, rules.fixed_exponent(total / count.year), rules.fixed_factor)
        if whole != other or not total or not whole:
            raise _Undecided
        return self._power(whole, rules.fixed_exponent(elapsed / total), rules.fixed_factor)

    def _power(self, base: Decimal, exponent: Decimal, rounding: Rounding) -> Bounds:
        rough = float(base) ** float(exponent)
        if not 1 / _LIMIT < rough < _LIMIT:
            raise _Undecided
        if rounding is not unrounded:
            return rounding(Decimal(rough * (1 - _FLOAT_ERROR))), rounding(Decimal(rough * (1 + _FLOAT_ERROR)))
        power = _SHORT.exp(self._log(base) * exponent)
        return power * (1 - _DECIMAL_ERROR), power * (1 + _DECIMAL_ERROR)

    def _list_days(self, index: Index) -> tuple[list[date], list[Decimal]]:
        rates = self.market.get(index, Series(index, {})).rates
        # The bound on the product needs every daily factor to be at least one.
        if min(rates.values(), default=0) < 0:
            raise _Undecided
        days = sorted(filter(self._calendar(date.max).is_business_day, rates))
        return days, [rates[day] for day in days]

    def _find_span(self, index: Index, issued: date, end: date, early: bool) -> tuple[int, int] | date:
        """Where the days that accrue begin and end in the series, or the first that it lacks."""
        calendar, (days, _) = self._calendar(end), self._days(index)
        start = calendar.before(issued) if early else issued
        first, last = bisect_left(days, start), bisect_left(days, end)
        if last - first == calendar.count(start, end):
            return first, last
        return min(set(calendar.days(start, end)).difference(days[first:last]))

    def _new_products(self, index: Index, percentage: Decimal, methodology: Methodology) -> _Products:
        return _Products(self._days(index)[1], lambda annual: daily_factor(annual, percentage, methodology.rules)[1])


def _prices(figures: Figures) -> Iterator[Price]:
    with localcontext(WORKING_PRECISION):
        unit_prices = list(map(mul, repeat(Decimal("1e-8")), figures.unit_price.tolist()))
        values = list(map(mul, repeat(Decimal("1e-2")), figures.value.tolist()))
    # `Price(...)` would run a Python function for each row.
    return map(tuple.__new__, repeat(Price), zip(unit_prices, values, strict=True))
