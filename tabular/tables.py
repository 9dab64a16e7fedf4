"""A file that has been read: its rows one by one, or by column for a caller in a hurry."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Self, overload

from phrases import Phrase
from tabular.cells import Cell, Notation
from tabular.delimited import BETWEEN_CELLS
from tabular.errors import BadCell
from tabular.fields import Field, read_cell

BATCH_ROWS = 4096

#: The cells of a text, joined, take a sixth of the memory that they would take apart.
Column = str | tuple[Cell, ...]

_REMEMBERED = 50_000


@dataclass(frozen=True)
class Row:
    #: As a spreadsheet numbers it.
    number: int
    cells: dict[str, Cell]
    #: Why the row's cells cannot be trusted to stand under the right headings.
    defect: Phrase | None = None


class _Memory(dict[Hashable, Any]):
    """What each cell of a column reads as. Most columns repeat a few values."""

    def __init__(self, of: Field, notation: Notation) -> None:
        self.of, self.notation = of, notation
        self.errors: dict[Hashable, Phrase] = {}

    def __missing__(self, key: Any) -> Any:
        try:
            value = read_cell(self.of, (key or None) if isinstance(key, str) else key[1], self.notation)
        except BadCell as bad:
            value, self.errors[key] = None, bad.message
        self[key] = value
        return value


class Readers:
    """What the batches of one table share."""

    def __init__(self, notations: dict[str, Notation]) -> None:
        self.notations = notations
        self._memories: dict[str, _Memory] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Readers, (self.notations,)

    def memory(self, of: Field) -> _Memory:
        memory = self._memories.get(of.name)
        if memory is None or memory.of is not of or len(memory) > _REMEMBERED:
            memory = self._memories[of.name] = _Memory(of, self.notations.get(of.name, Notation()))
        return memory


@dataclass(frozen=True)
class Batch:
    """Some thousands of rows. An index is a row's place among them."""

    numbers: Sequence[int]
    columns: Mapping[str, Column]
    #: By index.
    defects: Mapping[int, Phrase]
    readers: Readers
    _rows: list[Row] = field(default_factory=list, init=False, repr=False, compare=False)

    def __len__(self) -> int:
        return len(self.numbers)

    def cells(self, name: str) -> list[Cell]:
        column = self.columns.get(name, (None,) * len(self))
        return [text or None for text in column.split(BETWEEN_CELLS)] if isinstance(column, str) else list(column)

    def read(self, of: Field) -> tuple[list[Any], dict[int, Phrase]]:
        """What `read_fields` gives for each row: the values, None where empty or bad, and the errors by index."""
        column, memory = self.columns.get(of.name, BETWEEN_CELLS * (len(self) - 1)), self.readers.memory(of)
        # Cells of different types can be equal: 110% and 110, or true and 1.
        keys: Sequence[Any] = (
            column.split(BETWEEN_CELLS) if isinstance(column, str) else [(type(cell), cell) for cell in column]
        )
        values, errors = list(map(memory.__getitem__, keys)), memory.errors
        return values, {index: errors[key] for index, key in enumerate(keys) if key in errors} if errors else {}

    def rows(self) -> list[Row]:
        names, columns = list(self.columns), map(self.cells, self.columns)
        return [
            Row(number, dict(zip(names, cells, strict=True)), self.defects.get(index))
            for index, (number, *cells) in enumerate(zip(self.numbers, *columns, strict=True))
        ]

    def row(self, index: int) -> Row:
        if not self._rows:
            self._rows.extend(self.rows())
        return self._rows[index]

    def without_last(self) -> Self:
        columns = {
            name: column.rpartition(BETWEEN_CELLS)[0] if isinstance(column, str) else column[:-1]
            for name, column in self.columns.items()
        }
        return replace(self, numbers=self.numbers[:-1], columns=columns)


class Rows(Sequence[Row]):
    """Made when they are asked for. Every batch but the last is full."""

    def __init__(self, batches: list[Batch]) -> None:
        self._batches = batches

    def batches(self) -> Iterator[Batch]:
        # Copies, so that the rows which one has made go when its caller is done with it.
        return map(replace, self._batches)

    def __len__(self) -> int:
        return sum(map(len, self._batches))

    def __iter__(self) -> Iterator[Row]:
        return chain.from_iterable(batch.rows() for batch in self._batches)

    @overload
    def __getitem__(self, place: int) -> Row: ...
    @overload
    def __getitem__(self, place: slice) -> list[Row]: ...
    def __getitem__(self, place: int | slice) -> Row | list[Row]:
        chosen = range(len(self))[place]
        if isinstance(chosen, int):
            return self[chosen : chosen + 1][0]
        made = {each: self._batches[each].rows() for each in {index // BATCH_ROWS for index in chosen}}
        return [made[index // BATCH_ROWS][index % BATCH_ROWS] for index in chosen]


@dataclass(frozen=True)
class Table:
    #: The file's own heading for each field that it has.
    headings: dict[str, str]
    rows: Rows
    notations: dict[str, Notation]
    warnings: list[Phrase]
    #: How the file and its columns were read, for a person to confirm.
    understood: list[Phrase]

    def batches(self) -> Iterator[Batch]:
        return self.rows.batches()
