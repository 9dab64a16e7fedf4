"""Figures that open onto their lists. A `Source` carries a list's rows and its filters together, so they agree."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Literal, NamedTuple, Self
from urllib.parse import urlencode

from django.db.models import Count, QuerySet, Sum
from django.urls import reverse

from phrases import Phrase
from registry.dashboard.models import Counter
from registry.dashboard.periods import Period

#: Of a breakdown with more than this, the largest are shown.
MOST_BARS = 12

#: A group's keys, with its `count` and perhaps its `total`.
Tally = Sequence[Mapping[str, Any]]


class Listing(NamedTuple):
    """The name of a list's screen, and its path in the API."""

    screen: str
    route: str


@dataclass(frozen=True)
class Figure:
    key: str
    label: str
    count: int
    #: In reais. None where a sum would mean nothing.
    amount: Decimal | None
    url: str
    api_url: str
    note: str = ""
    #: It calls for someone's attention, unless it is zero.
    is_alarming: bool = False
    #: What it is made of, in a chart over time.
    parts: Sequence["Figure"] = ()


@dataclass(frozen=True)
class Panel:
    code: str
    title: Phrase
    shape: Literal["headline", "bars", "columns"]
    #: What is counted, as a column's heading.
    unit: Phrase | str
    figures: Sequence[Figure]
    note: Phrase | str = ""
    #: Under each column.
    ticks: Sequence[str] = ()

    @property
    def has_amounts(self) -> bool:
        return any(each.amount for each in self.figures)

    @property
    def is_empty(self) -> bool:
        return not any(each.count for each in self.figures)

    def size_of(self, figure: Figure) -> Decimal:
        """What the chart draws."""
        return (figure.amount or Decimal(0)) if self.has_amounts else Decimal(figure.count)


def headline(code: str, title: Phrase, *figures: Figure) -> Panel:
    return Panel(code, title, "headline", "", figures)


@dataclass(frozen=True)
class Source:
    #: The list's own, or a `Counter` of them.
    rows: QuerySet[Any]
    listing: Listing
    unit: Phrase
    amount: Sum | None = None
    filters: Mapping[str, object] = field(default_factory=dict)

    def where(self, condition: Any, **filters: object) -> Self:
        """`filters` make the list select what `condition` does."""
        return replace(self, rows=self.rows.filter(condition), filters={**self.filters, **filters})

    def during(self, period: Period, column: str, since: str, until: str) -> "Dated":
        narrowed = self.where(period.covering(column), **{since: period.since, until: period.until})
        return Dated(**vars(narrowed), period=period, column=column, bounds=(since, until))

    def tally(self, *columns: str, **keys: Any) -> Tally:
        """One query, from which several panels can be added up."""
        count = Sum("rows", default=0) if issubclass(self.rows.model, Counter) else Count("*")
        measures, rows = {"count": count, **({"total": self.amount} if self.amount else {})}, self.rows.order_by()
        if not columns and not keys:
            return [rows.aggregate(**measures)]
        return [each for each in rows.values(*columns, **keys).annotate(**measures) if each["count"]]

    def figure(self, key: object, label: object, groups: Iterable[Mapping[str, Any]], **filters: object) -> Figure:
        own, query = list(groups), {name: str(value) for name, value in {**self.filters, **filters}.items()}
        return Figure(
            key=str(key),
            label=str(label),
            count=sum(each["count"] for each in own),
            amount=Decimal(sum(each["total"] or 0 for each in own)) if self.amount else None,
            url=reverse(self.listing.screen, query=query),
            api_url=f"/api/v1/{self.listing.route}?{urlencode(query)}",
        )

    def bars(
        self, code: str, title: Phrase, tally: Tally, column: str, label: Callable[[Any], object], by: str = ""
    ) -> Panel:
        """One for each stored value of `column`, largest first. `by` is its filter, if that has another name."""
        groups = grouped(tally, column)
        figures = [self.figure(key, label(key), own, **{by or column: key}) for key, own in groups.items() if key]
        figures.sort(key=lambda each: (-(each.amount or 0), -each.count, each.label))
        cut = Phrase("The largest %(shown)s of %(all)s.", shown=MOST_BARS, all=len(figures))
        return Panel(code, title, "bars", self.unit, figures[:MOST_BARS], cut if len(figures) > MOST_BARS else "")


@dataclass(frozen=True, kw_only=True)
class Dated(Source):
    """The rows of a period."""

    period: Period
    column: str
    #: The list's filters for the first day and the last.
    bounds: tuple[str, str]

    def tally_by_step(self, *columns: str) -> Tally:
        return self.tally(*columns, step=self.period.step_of(self.column))

    def columns(
        self, code: str, title: Phrase, tally: Tally, by: str = "", parts: Iterable[tuple[str, Any]] = ()
    ) -> Panel:
        """One for each step of the period, split by the choices of the column `by`."""
        steps, choices, found = list(self.period.steps()), list(parts), defaultdict(list)
        for group in tally:
            found[max(group["step"], self.period.since)].append(group)

        def column(step: Period) -> Figure:
            days, own = dict(zip(self.bounds, (step.since, step.until), strict=True)), found[step.since]
            pieces = [
                self.figure(key, label, matching(own, **{by: key}), **days, **{by: key}) for key, label in choices
            ]
            return replace(self.figure(step.since, step, own, **days), parts=pieces)

        ticks = [self.period.tick(each) for each in steps]
        return Panel(code, title, "columns", self.unit, [column(each) for each in steps], self.period.step_name, ticks)


def grouped(tally: Tally, column: str) -> dict[Any, list[Mapping[str, Any]]]:
    groups = defaultdict(list)
    for each in tally:
        groups[each[column]].append(each)
    return groups


def matching(tally: Tally, **keys: object) -> Tally:
    return [each for each in tally if all(each[name] == key for name, key in keys.items())]


def names(tally: Tally, column: str, named_by: str) -> Callable[[Any], object]:
    return {each[column]: each[named_by] for each in tally}.get
