"""What every kind of file comes down to: rows of cells, read once and in order."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from phrases import Phrase
from tabular.cells import Cell

#: A path to a text file is streamed, and never held whole.
Source = bytes | Path
#: A row's number as a spreadsheet shows it, and its cells.
Line = tuple[int, list[Cell]]


@dataclass(frozen=True)
class Grid:
    """One sheet of a workbook, or a text under one choice of separator."""

    #: Empty for a text.
    sheet: str
    description: Phrase
    #: A text's cells come as they were written, since tidying a column at a time is several times faster.
    lines: Iterator[Line]
    #: Empty for a workbook.
    separator: str = ""

    @property
    def is_text(self) -> bool:
        return not self.sheet
