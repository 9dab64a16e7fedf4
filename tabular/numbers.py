"""Numbers as they are typed in Brazil and elsewhere."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from phrases import Phrase
from phrases.formats import plain
from tabular.cells import Cell, Notation, Percent, quoted
from tabular.errors import BadCell

_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_SPELLINGS = {
    ",": re.compile(r"[-+]?([1-9][0-9]{0,2}([. ][0-9]{3})+|[0-9]+|(?=,))(,[0-9]+)?"),
    ".": re.compile(r"[-+]?([1-9][0-9]{0,2}([, ][0-9]{3})+|[0-9]+|(?=\.))(\.[0-9]+)?"),
}
#: What programs write: no thousands, and not the three places that could be taken for them.
_USUAL = re.compile(r"-?[0-9]+([.,])(?:[0-9]{1,2}|[0-9]{4,})")
_SCIENTIFIC = re.compile(r"[-+]?[0-9]([.,][0-9]+)?E[-+][0-9]+", re.IGNORECASE)
_TYPOGRAPHY = str.maketrans("\u00a0\u202f\u2009\u2212\u2013", "   --")
#: An accountant's negatives: in brackets, or with the sign last.
_DEBIT = re.compile(r"\((.*)\)|(.+)-")
_CURRENCY = re.compile(r"^(-?) *R\$ *")
_LONGEST = 100


def _readings(text: str) -> dict[str, Decimal]:
    """The number that `text` spells under each decimal mark that fits it."""
    if len(text) > _LONGEST:
        return {}
    if usual := _USUAL.fullmatch(text):
        return {usual[1]: Decimal(text.replace(",", "."))}
    bare = text.translate(_TYPOGRAPHY)
    if debit := _DEBIT.fullmatch(bare):
        bare = "-" + "".join(debit.groups("")).strip()
    bare = _CURRENCY.sub(r"\1", bare).removesuffix("%").strip()
    return {
        mark: Decimal(re.sub(rf"[^-0-9{mark}]", "", bare).replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(bare)
    }


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks shown by those cells that can be read in one way only."""
    readings = (_readings(cell) for cell in set(cells) if isinstance(cell, str))
    return {mark for found in readings if len(found) == 1 for mark in found}


def refuse_scientific(cell: Cell) -> None:
    if isinstance(cell, str) and _SCIENTIFIC.fullmatch(cell):
        raise BadCell(
            Phrase(
                "“%(text)s” is in scientific notation, which drops digits. Format the column as text and retype it.",
                text=quoted(cell),
            )
        )


@dataclass(frozen=True)
class Number:
    places: int
    #: Every value is smaller than this in size.
    limit: int
    is_percentage: bool = False
    is_money: bool = False

    @cached_property
    def _ordinary(self) -> dict[str | None, re.Pattern[str]]:
        """By the decimal mark: the spellings that are sure to pass every check, which nearly all cells are."""
        digits = len(str(self.limit)) - 1
        groups = rf"|[1-9][0-9]{{0,2}}(?:\G[0-9]{{3}}){{1,{digits // 3 - 1}}}" if digits >= 6 else ""
        spelling = rf"([0-9]{{1,{digits}}}{groups})(?:\M(?=[0-9])([0-9]{{0,{self.places}}}?)0{{0,20}})?"
        marks = ((",", "."), (".", ",")) if digits else ()
        return {mark: re.compile(spelling.replace("M", mark).replace("G", other)) for mark, other in marks}

    def read(self, cell: Cell, notation: Notation) -> Decimal:
        ordinary = self._ordinary.get(notation.decimal_mark)
        if ordinary and isinstance(cell, str) and (parts := ordinary.fullmatch(cell)):
            whole, fraction = parts.groups("")
            if whole.isdigit() or not notation.strict:
                return Decimal(f"{whole.replace('.', '').replace(',', '')}.{fraction}")
        return self._checked(cell, notation)

    def in_other_spelling(self, text: str, notation: Notation) -> Decimal | None:
        """Return the number that `text` stands for, if a comma before the decimals would not give that number."""
        try:
            value = self._value(text, notation)
        except BadCell:
            return None
        return None if _readings(text).get(",") == value else value

    def _checked(self, cell: Cell, notation: Notation) -> Decimal:
        value = self._value(cell, notation)
        if value.copy_abs() >= self.limit:
            raise BadCell(Phrase("The number must be below %(limit)s.", limit=self.limit))
        text = plain(value)
        if len(text.partition(".")[2]) > self.places:
            if self.places == 0:
                raise BadCell(Phrase("“%(text)s” is not a whole number.", text=quoted(cell)))
            raise BadCell(
                Phrase("“%(text)s” has more than %(places)s decimal places.", text=quoted(cell), places=self.places)
            )
        return Decimal(text)

    def _value(self, cell: Cell, notation: Notation) -> Decimal:
        if not self.is_percentage and (isinstance(cell, Percent) or str(cell).endswith("%")):
            raise BadCell(Phrase("“%(text)s” is a percentage, which does not belong here.", text=quoted(cell)))
        if isinstance(cell, Decimal):
            return cell
        text = str(cell)
        if notation.strict and not _PLAIN.fullmatch(text):
            raise BadCell(Phrase("“%(text)s” is not a plain decimal, such as 1234.56.", text=quoted(cell)))
        refuse_scientific(text)
        readings = _readings(text)
        if not readings or (self.is_percentage and not self.is_money and "R$" in text):
            raise BadCell(Phrase("“%(text)s” is not a number.", text=quoted(cell)))
        if notation.decimal_mark in readings:
            return readings[notation.decimal_mark]
        small, *others = sorted(set(readings.values()), key=abs)
        # A rate of 12.125 cannot be twelve thousand, but an amount can.
        if others and abs(others[0]) < self.limit:
            raise BadCell(
                Phrase(
                    "“%(text)s” can be read in two ways. Write %(large)s or %(small)s.",
                    text=text,
                    large=plain(others[0]),
                    small=Decimal(plain(small, 4)),
                )
            )
        return small


class Positive(Number):
    def read(self, cell: Cell, notation: Notation) -> Decimal:
        if (value := super().read(cell, notation)) <= 0:
            raise BadCell(Phrase("The number must be above zero."))
        return value
