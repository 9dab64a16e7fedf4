"""Series as files: a plain list of dates and values, or any publisher's own layout, as it was downloaded."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

from phrases import Phrase, Problem
from pricing.series import SERIES_NAMES, Series
from pricing.series_files import units
from pricing.series_files.entries import Entry, read_entries
from pricing.series_files.layouts import find_layout
from tabular.errors import UnreadableFile

__all__ = ["Reading", "read_file", "read_folder", "read_series", "rows_of"]

_EXTENSIONS = {".csv", ".tsv", ".txt", ".json", ".xlsx", ".xls", ".ods"}


@dataclass(frozen=True)
class Reading:
    series: Series
    #: What was converted, chosen or passed over on the way.
    notes: list[Phrase]
    #: How the file and its columns were read.
    understood: Sequence[Phrase] = ()


def read_file(name: str, content: bytes) -> Reading:
    """All of the file or none of it: the first bad row raises `UnreadableFile`."""
    layout, notes = find_layout(name, content), list[Phrase]()
    units.check_description(name, layout.description, layout.value_heading)
    entries, understood = read_entries(name, layout, notes)
    entries = units.as_published(name, entries, notes)
    if not entries:
        raise UnreadableFile(Phrase("The file has no figures of %(series)s that can be used.", series=name))
    figures = _one_for_each_date(entries, notes)
    rates = {day: value for (day, end), value in figures.items() if end is None}
    short_periods = {(day, end): value for (day, end), value in figures.items() if end}
    return Reading(Series(name, rates, short_periods=short_periods), notes, understood)


def read_series(name: str, content: bytes) -> Series:
    return read_file(name, content).series


def _one_for_each_date(entries: list[Entry], notes: list[Phrase]) -> dict[tuple[date, date | None], Decimal]:
    kept: dict[tuple[date, date | None], Entry] = {}
    for entry in sorted(entries, key=lambda each: (each.day, each.time)):
        earlier = kept.setdefault((entry.day, entry.end), entry)
        if earlier.value == entry.value:
            continue
        if earlier.time == entry.time:
            raise entry.refusal(Phrase("%(date)s appears twice, with different rates.", date=entry.day))
        kept[entry.day, entry.end] = entry
        notes.append(Phrase("%(date)s has several quotes. The latest of the day was taken.", date=entry.day))
    return {key: entry.value for key, entry in kept.items()}


def read_folder(folder: Path, also: Collection[str] = ()) -> dict[str, Series]:
    """Each series in a file named after it. Other entries are passed over, unless `also` names them."""
    market: dict[str, Series] = {}
    names = {spelling: name for name in (*SERIES_NAMES, *also) for spelling in (name, name.replace("IGP", "IGP-"))}
    for path in sorted(folder.iterdir()):
        name = names.get(path.stem.upper())
        if not name or path.suffix.lower() not in _EXTENSIONS or not path.is_file():
            continue
        if name in market:
            raise UnreadableFile(Phrase("%(folder)s has two files for %(series)s.", folder=str(folder), series=name))
        try:
            market[name] = read_series(name, path.read_bytes())
        except Problem as problem:
            raise UnreadableFile(Phrase("%(file)s: %(cause)s", file=str(path), cause=problem.message)) from None
    return market


def rows_of(series: Series) -> tuple[list[str], list[tuple[date | Decimal, ...]]]:
    """Headings and rows that `read_series` reads back as the same series."""
    if series.name != "TR":
        return ["Data", "Valor"], [(day, series.rates[day]) for day in series.days]
    return ["Data", "Data fim", "Valor"], [*series.periods]
