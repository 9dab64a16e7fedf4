"""From the number that a workbook stores to the cell that its user saw."""

import math
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial

from tabular.cells import Cell, Percent

Style = Callable[[float], Cell]

#: What a spreadsheet shows for a number that its cell cannot display.
_UNSHOWABLE = "####"
_BUILT_IN_PERCENTAGES = {9, 10}
_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
#: In a format: what is only printed, and colours, conditions and locales.
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]')


#: A format that begins with a letter is a code's. One that begins with R$ is an amount's.
_LETTER_FIRST = re.compile(r'["\\](?!R\\?\$)[^\W\d]')
_MASK_PIECE = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]|.')


def style_of(format_id: int, code: str | None, *, from_1904: bool) -> Style:
    """A built-in format is known by its id, and may come with no code."""
    bare = _DECORATION.sub("", code or "").lower()
    if "%" in bare or (not code and format_id in _BUILT_IN_PERCENTAGES):
        return percentage
    if re.search("[dmyhs]", bare) or (not code and format_id in _BUILT_IN_DATES):
        return partial(_serial_date, date(1904, 1, 1) if from_1904 else date(1899, 12, 30))
    if code and re.fullmatch("0{2,30}", code):
        return partial(padded, len(code))
    if code and re.fullmatch(r"0[-/ 0]{1,40}", bare.strip() + "0" * bool(_LETTER_FIRST.match(code))):
        return partial(_masked, _MASK_PIECE.findall(code))
    return number


def number(value: float) -> Cell:
    # A spreadsheet keeps 15 digits; any further ones are binary noise. So 8.2 stays 8.2.
    return Decimal(f"{value:.15g}") if math.isfinite(value) else _UNSHOWABLE


def percentage(value: float) -> Cell:
    exact = number(value)
    return Percent(exact.scaleb(2)) if isinstance(exact, Decimal) else exact


def padded(width: int, value: float) -> Cell:
    """An identifier shown as 000123 is that, and not 123."""
    return f"{value:0{width}.0f}" if value.is_integer() and 0 <= value < 10**15 else number(value)


def _masked(pieces: list[str], value: float) -> Cell:
    """An identifier shown as CDB-0123 is that, and not 123."""
    digits = padded(pieces.count("0"), value)
    if not isinstance(digits, str):
        return digits
    # Digits beyond the format's own go in its first place.
    surplus = len(digits) - pieces.count("0")
    places = iter([digits[: surplus + 1], *digits[surplus + 1 :]])
    shown = (
        next(places) if each == "0" else each.strip('"').removeprefix("\\") for each in pieces if each[0] not in "[_*"
    )
    return "".join(shown).strip()


def iso_moment(text: str) -> Cell:
    """A time with no date, or a duration, stays as text: it is no reason to refuse the rest of a workbook."""
    try:
        return moment(datetime.fromisoformat(text))
    except ValueError:
        return text


def moment(value: datetime) -> date:
    return value.date() if value.time() == time() else value.replace(tzinfo=None)


def _serial_date(epoch: date, days: float) -> Cell:
    try:
        return moment(datetime.combine(epoch, time()) + timedelta(seconds=round(days * 86_400)))
    except (OverflowError, ValueError):
        return _UNSHOWABLE
