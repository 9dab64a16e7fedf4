"""Plain terms by the column, as arrays of whole numbers: what `pricing.arrays` computes on."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal, localcontext
from functools import cache
from itertools import count, product, repeat
from operator import attrgetter, mul
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from phrases import Invalid
from pricing.calendars import FIRST_DAY, LAST_DAY
from pricing.methodologies import Methodology
from pricing.rounding import WORKING_PRECISION
from pricing.terms import MAX_ISSUE_VALUE, DayCount, Index, Kind, Payment, Terms

Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

_CODES = {"kind": Kind, "methodology": Methodology, "index": Index, "payment": Payment, "day_count": DayCount}
NAMES = (*_CODES, "issue_date", "maturity_date", "face_value", "quantity", "percentage", "rate")
#: The sets of rows that are computed together.
GROUPS = tuple(product(Methodology, (Index.PRE, Index.DI, Index.SELIC)))
NO_GROUP = -1

_LARGEST = 2**62
#: Stands for a figure that the arrays cannot hold exactly. It is outside the range of every column.
_UNFIT = -_LARGEST


class Columns(NamedTuple):
    #: A place in `GROUPS`, or `NO_GROUP` for a row that is not valid, not plain, or beyond the arrays' range.
    group: Integers
    #: The days in a year: 252, 360 or 365.
    year: Integers
    #: Both are ordinals.
    issue_date: Integers
    maturity_date: Integers
    #: In units of the eighth place.
    face_value: Integers
    quantity: Integers
    #: In hundredths of one percent.
    percentage: Integers
    #: In ten-thousandths of one percent.
    rate: Integers

    @classmethod
    def of(cls, assets: Sequence[Terms]) -> Self:
        columns = cls.pack({name: list(map(attrgetter(name), assets)) for name in NAMES})
        columns.group[[row for row, each in enumerate(assets) if each.varies]] = NO_GROUP
        return columns

    @classmethod
    def pack(cls, values: Mapping[str, Sequence[Any]]) -> Self:
        """From a sequence for each of `NAMES`, with no gaps. The rows need not be valid terms."""
        # Each combination of codes is numbered as it is first met.
        shapes = defaultdict[tuple[str, ...], int](count().__next__)
        shape = np.fromiter(map(shapes.__getitem__, zip(*(values[name] for name in _CODES), strict=True)), np.int64)
        issued, matures = (_integers(date.toordinal, values[name]) for name in ("issue_date", "maturity_date"))
        face, quantity = _scaled(values["face_value"], 8), _integers(int, values["quantity"])
        percentage, rate = _scaled_once(values["percentage"], 2), _scaled_once(values["rate"], 4)
        in_range = (FIRST_DAY.toordinal() <= issued) & (issued < matures) & (matures <= LAST_DAY.toordinal())
        in_range &= (face > 0) & (quantity > 0) & (percentage > 0) & (rate > -100 * 10**4)
        in_range &= face / 1e8 * quantity < MAX_ISSUE_VALUE / 2
        groups = np.array([_groups(*each) for each in shapes], np.int64).reshape(-1, 2, 3)
        group = np.where(in_range, groups[shape, (percentage != 100 * 100).astype(int), np.sign(rate) + 1], NO_GROUP)
        year = np.array([DayCount(each[-1]).year for each in shapes], np.int64)[shape]
        return cls(group, year, issued, matures, face, quantity, percentage, rate)

    def rows(self, which: NDArray[np.intp]) -> "Columns":
        return Columns(*(column[which] for column in self))


@cache
def _groups(*codes: str) -> list[int]:
    """For a percentage of 100 and for any other, each with a rate below, at and above zero.

    The conditions on plain terms tell no other figures apart, once they are in range. So `Terms` itself is asked, and
    its rules are not written a second time.
    """
    chosen: dict[str, Any] = {name: kind(code) for (name, kind), code in zip(_CODES.items(), codes, strict=True)}
    chosen |= {"issue_date": FIRST_DAY, "maturity_date": LAST_DAY, "face_value": Decimal(1)}

    def group(percentage: int, rate: int) -> int:
        try:
            terms = Terms(**chosen, percentage=Decimal(percentage), rate=Decimal(rate))
        except Invalid:
            return NO_GROUP
        return GROUPS.index((terms.methodology, terms.index)) if terms.is_plain else NO_GROUP

    return [group(percentage, rate) for percentage in (100, 101) for rate in (-1, 0, 1)]


def _scaled(figures: Sequence[Decimal], places: int) -> Integers:
    with localcontext(WORKING_PRECISION):
        scaled = list(map(mul, figures, repeat(Decimal(10**places))))
    whole = list(map(int, scaled))
    if whole != scaled:
        whole = [each if each == exact else _UNFIT for each, exact in zip(whole, scaled, strict=True)]
    return _integers(int, whole)


def _scaled_once(figures: Sequence[Decimal], places: int) -> Integers:
    """For a column whose figures repeat."""
    distinct = list(set(figures))
    return _integers(dict(zip(distinct, _scaled(distinct, places).tolist(), strict=True)).__getitem__, figures)


def _integers(convert: Callable[[Any], int], values: Sequence[Any]) -> Integers:
    try:
        return np.fromiter(map(convert, values), np.int64, len(values))
    except OverflowError:
        return np.array([each if abs(each) < _LARGEST else _UNFIT for each in map(convert, values)], np.int64)
