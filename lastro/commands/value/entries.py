"""The terms in a table or a JSON file, some thousands at a time."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from phrases import Invalid, Phrase, Problem
from pricing import Methodology, Terms, derivatives
from pricing.columns import NAMES
from pricing.derivatives import Contract, ContractKind
from pricing.derivatives.records import read_records
from pricing.layout import TERMS_FIELDS, PlainRows, read_plain
from registry.assets.layout import ALL_FIELDS, FURTHER, IDENTIFIER, KIND
from registry.assets.packing import PACKED
from registry.assets.registration import read_any_terms
from tabular import limits
from tabular.cells import STRICT, as_text, quoted
from tabular.fields import read_fields
from tabular.reading import Batch, read_table
from tabular.tables import BATCH_ROWS

_JSON = re.compile(rb'(\xef\xbb\xbf)?\s*(\[\s*[{\]]|\{\s*")')
#: The parties and early redemption are needed to register, and not to value.
_FIELDS = [IDENTIFIER, *(ALL_FIELDS[each.name] for each in TERMS_FIELDS), *FURTHER.values(), PACKED]


class Entry(NamedTuple):
    """A row of a table, or a record of a JSON file."""

    terms: Terms | Contract | Problem
    #: Says where in the file a cause belongs.
    place: Callable[..., Phrase]
    headings: Mapping[str, str]

    def blame(self, problem: Problem) -> str:
        causes = [f"{self.headings.get(name, name)}: {each}" for name, each in problem.errors.items()]
        return str(self.place(cause=" ".join(causes) or problem.message))


class Lot(NamedTuple):
    identifiers: Sequence[str]
    #: Those that can be read by the column, which is many times quicker.
    plain: Callable[[], PlainRows]
    #: Any one of them, by its place.
    entry: Callable[[int], Entry]


def open_file(path: Path, methodology: Methodology) -> "TableFile | JsonFile":
    """Raises for whatever makes the whole file unreadable, before any of it is valued."""
    with path.open("rb") as stream:
        head = stream.read(limits.MEGABYTE)
        is_json = path.suffix.lower() == ".json" or _JSON.match(head)
        if not is_json and path.is_file():
            return TableFile(path, methodology)
        # A pipe can be read only once.
        content = head + stream.read(limits.MAX_BYTES)
    limits.check_size(len(content))
    return (JsonFile if is_json else TableFile)(content, methodology)


class TableFile:
    def __init__(self, source: Path | bytes, methodology: Methodology) -> None:
        self.table, self.methodology = read_table(source, _FIELDS, also_known=list(ALL_FIELDS.values())), methodology
        self.warnings = self.table.warnings
        self.headings = {name: each.heading for name, each in ALL_FIELDS.items()} | self.table.headings

    def contracts(self) -> Iterator[Contract]:
        # No other column can hold a contract's terms.
        for batch in self.table.batches() if PACKED.name in self.table.headings else ():
            for place, kind in enumerate(batch.read(KIND)[0]):
                if isinstance(kind, ContractKind) and isinstance(terms := self._entry(batch, place).terms, Contract):
                    yield terms

    def lots(self) -> Iterator[Lot]:
        for batch in self.table.batches():
            identifiers = [each if isinstance(each, str) else as_text(each) for each in batch.cells(IDENTIFIER.name)]
            plain = partial(read_plain, batch, self.methodology, empty=[PACKED.name])
            yield Lot(identifiers, plain, partial(self._entry, batch))

    def _entry(self, batch: Batch, place: int) -> Entry:
        row = batch.row(place)
        if row.defect:
            terms: Terms | Contract | Problem = Problem("malformed_row", row.defect)
        else:
            terms = _attempt(row.cells, self.table.notations, self.methodology)
        return Entry(terms, partial(_row, row.number), self.headings)


class JsonFile:
    def __init__(self, content: bytes, methodology: Methodology) -> None:
        self.identifiers, self.entries, unknown = list[str](), list[Entry](), dict[str, None]()
        for number, record in enumerate(read_records(content), start=1):
            others = derivatives.unknown_keys(record) if derivatives.is_derivative(record) else record
            unknown |= dict.fromkeys(key for key in others if key not in ALL_FIELDS)
            values, errors = read_fields([IDENTIFIER], record, STRICT)
            terms = Invalid(errors) if errors and record.get("identifier") else _attempt(record, STRICT, methodology)
            self.identifiers.append(values.get("identifier", ""))
            self.entries.append(Entry(terms, partial(_record, number), {}))
        ignored = Phrase("These keys were ignored: %(keys)s.", keys=", ".join(map(quoted, unknown)))
        self.warnings = [ignored] if unknown else []

    def contracts(self) -> Iterator[Contract]:
        return (each.terms for each in self.entries if isinstance(each.terms, Contract))

    def lots(self) -> Iterator[Lot]:
        for start in range(0, len(self.entries), BATCH_ROWS):
            entries = self.entries[start : start + BATCH_ROWS]
            yield Lot(self.identifiers[start : start + BATCH_ROWS], partial(_plain, entries), entries.__getitem__)


def _plain(entries: Sequence[Entry]) -> PlainRows:
    places = [place for place, (terms, *_) in enumerate(entries) if isinstance(terms, Terms) and terms.is_plain]
    return PlainRows(places, {name: [getattr(entries[place].terms, name) for place in places] for name in NAMES})


def _attempt(*arguments: Any) -> Terms | Contract | Problem:
    try:
        return read_any_terms(*arguments)
    except Problem as problem:
        return problem.with_traceback(None)


def _row(number: int, cause: str | Phrase) -> Phrase:
    return Phrase("Row %(row)s: %(cause)s", row=str(number), cause=cause)


def _record(number: int, cause: str | Phrase) -> Phrase:
    return Phrase("Record %(number)s: %(cause)s", number=str(number), cause=cause)
