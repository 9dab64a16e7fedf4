"""Finds the columns of a series among a publisher's titles and other figures."""

from dataclasses import dataclass, replace
from itertools import chain, islice

from phrases import Phrase
from pricing.series_files.replies import grid_of_reply, is_reply
from tabular.cells import as_text, fold, quoted
from tabular.grids import Grid
from tabular.headings import no_headings, require_one_sheet, same_field, titles_in, top_of
from tabular.reading import grids_of

#: The headings of each column, folded, the likeliest first.
_DATE = (
    *("date", "data", "datainicio", "datadereferencia", "observationdate", "datahoracotacao", "valdata"),
    *("mescodigo", "mesano", "mes", "month", "competencia"),
)
_END = ("datafim", "end", "enddate")
_YEAR = ("ano", "year")
_VALUE = (
    *("value", "valor", "valvalor", "numeroindice", "indice", "cotacaovenda", "venda", "taxaaa", "taxa", "rate"),
    *("cotacao", "fechamento", "close"),
)
#: B3's history has the DI as the day's mean, beside the Selic. The mean in BCB's own file is not the Selic.
_OWN_VALUE = {"DI": ("cdi", "taxadi", "taxacdi"), "SELIC": ("taxaselic",)}
_LAST_RESORT = {"DI": ("media",)}
#: Columns in which each record repeats the name of its series.
_DESCRIBING = ("variavel", "sercodigo")


@dataclass(frozen=True)
class Layout:
    titles: list[str]
    #: Where `date` and `value` stand; and `end` and `year`, if the file has them.
    columns: dict[str, int]
    #: What the file says of itself, in its titles or its records.
    description: str
    #: From below the headings, which are in row `number`.
    grid: Grid
    number: int

    @property
    def value_heading(self) -> str:
        return self.titles[self.columns["value"]]


def find_layout(name: str, content: bytes) -> Layout:
    if is_reply(content):
        grids = [Grid("JSON", Phrase("A publisher’s JSON."), enumerate(grid_of_reply(content), start=1))]
    else:
        grids = grids_of(content)
    layouts = [found for grid in grids if (found := _layout(name, grid))]
    require_one_sheet(each.grid for each in layouts)
    if not layouts:
        raise no_headings(["Data", "Valor"])
    return layouts[0]


def _layout(name: str, grid: Grid) -> Layout | None:
    above = list[str]()
    for number, cells in top_of(grid):
        if columns := _columns(name, titles := titles_in(grid, cells)):
            first = list(islice(grid.lines, 1))
            said = [
                as_text(cell)
                for _, cells in first
                for title, cell in zip(titles, cells, strict=False)
                if fold(title) in _DESCRIBING
            ]
            body = replace(grid, lines=chain(first, grid.lines))
            return Layout(titles, columns, " ".join([*above, *said]), body, number)
        above += titles
    return None


def _columns(name: str, titles: list[str]) -> dict[str, int] | None:
    folded = [fold(title) for title in titles]
    values = (fold(name), *_OWN_VALUE.get(name, ()), *_VALUE, *_LAST_RESORT.get(name, ()))
    columns = {}
    for role, spellings in {"date": _DATE, "end": _END, "year": _YEAR, "value": values}.items():
        if spelling := next((each for each in spellings if each in folded), None):
            columns[role] = folded.index(spelling)
            if role == "value" and folded.count(spelling) > 1 and "date" in columns:
                twice = quoted(titles[columns[role]])
                raise same_field(twice, twice)
    if "date" not in columns:
        return None
    if folded[columns["date"]] not in ("mes", "month"):
        columns.pop("year", None)
    # SGS and Ipeadata head the column with the whole name of the series. A title such as "Data: 02/01/2026" has none.
    others = [place for place, title in enumerate(titles) if place not in columns.values() and title]
    if "value" not in columns and len(others) == 1 and any(map(str.isalpha, titles[others[0]])):
        columns["value"] = others[0]
    return columns if "value" in columns else None
