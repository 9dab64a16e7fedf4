"""What looks like a typing mistake in a quote or a fixing. These are warnings: a market can do surprising things."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from decimal import Decimal

from phrases import Phrase
from pricing import Market, derivatives
from pricing.calendars import national
from pricing.derivatives.quotes import own
from pricing.series import CATALOGUE

#: A misplaced decimal mark makes a figure at least ten times its neighbour. Few real moves pass a third of that.
_FAR = 3
MAX_SHOWN = 10


def is_far(figure: Decimal, usual: Decimal) -> bool:
    return not usual / _FAR <= figure <= usual * _FAR


def doubts_about(figures: Sequence[derivatives.Fixing], market: Market) -> list[Phrase]:
    found = [doubt for name in sorted({each.underlying for each in figures}) for doubt in _of(name, figures, market)]
    return found[:MAX_SHOWN] + [Phrase("And %(number)s more.", number=len(found) - MAX_SHOWN)] * (
        len(found) > MAX_SHOWN
    )


def _of(name: str, figures: Sequence[derivatives.Fixing], market: Market) -> Iterator[Phrase]:
    given = {each.date: each.value for each in figures if each.underlying == name}
    published, fixed = (market[key].rates if key in market else {} for key in (name, own(name)))
    known = {**published, **fixed, **given}
    days = sorted(known)
    for day, value in given.items():
        if not national().is_business_day(day):
            yield Phrase("%(name)s: %(date)s is a holiday in Brazil.", name=name, date=day)
        place = bisect_left(days, day)
        neighbour = known[days[place - 1 if place else min(1, len(days) - 1)]]
        if is_far(value, usual := published.get(day, neighbour)):
            yield Phrase(
                "%(name)s on %(date)s: %(value)s is far from the nearest known figure, %(usual)s.",
                name=name,
                date=day,
                value=value,
                usual=usual,
            )
    if name in CATALOGUE and given.keys() & published.keys():
        yield Phrase("For this contract, the fixing takes the place of the official %(series)s rate.", series=name)
