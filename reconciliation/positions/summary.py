"""A position's summary, as a PDF."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from heapq import nlargest
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from django.db.models import TextChoices
from django.utils.translation import gettext as _
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from phrases import Phrase
from phrases.formats import day, money, number
from reconciliation.positions.operations import Operation
from registry import printing
from registry.assets import words
from registry.documents import punctuated
from registry.liens.layout import Kind
from registry.participants.models import Participant, Portfolio
from registry.printing import figures, section, text
from registry.valuations.appraisal import LADDER, Appraisal, Outline, Totals, largest_first

HOLDERS_SHOWN = 20

K = TypeVar("K")


class Breakdown(NamedTuple):
    """What the summary needs of one slice."""

    outline: Outline
    by_kind: dict[Any, Totals]
    by_index: dict[Any, Totals]
    by_rung: dict[int, Totals]
    #: The kind and amount of each.
    liens: list[tuple[str, Decimal]]
    #: A line for each asset: its holder, value, issue value and encumbered value. Text is the lightest way to carry it.
    holders: str

    @classmethod
    def of(cls, appraisal: Appraisal) -> "Breakdown":
        held = appraisal.holdings
        return cls(
            appraisal.outline,
            appraisal.by(lambda each: each.registration.terms.kind),
            appraisal.by_index(),
            dict(enumerate(appraisal.by_maturity().values())),
            [(lien.kind, lien.amount) for each in held for lien in each.liens],
            "\n".join(
                f"{each.registration.holder_document} {each.value or 0} {each.issue_value} {each.encumbered_value or 0}"
                for each in held
            ),
        )


def render(
    portfolio: Portfolio, slices: list[Breakdown], whole: Outline, operations: Iterable[Operation], notes: list[Phrase]
) -> bytes:
    registry = Participant.operator().name
    title = str(Phrase("Position at the end of %(date)s", date=whole.date))
    largest, count = _largest_holders([each.holders for each in slices])
    of_holders = Phrase("Holders: the largest %(shown)s of %(all)s", shown=len(largest), all=count)
    kinds, indexes = _added(each.by_kind for each in slices), _added(each.by_index for each in slices)
    rungs = _added(each.by_rung for each in slices)
    breakdowns = {
        _("Assets"): {words.label(kind): each for kind, each in kinds.items()} | {_("Total"): whole.totals},
        _("By index"): {words.label(name): each for name, each in indexes.items()},
        _("Maturity ladder"): {str(label): rungs[rung] for rung, (_days, label) in enumerate(LADDER)},
        str(of_holders): {punctuated(holder): each for holder, each in largest.items()},
    }
    tallies = {
        _("Liens in force"): _tally((Kind(kind), amount) for each in slices for kind, amount in each.liens),
        _("Operations in the month"): _tally((each.action, each.amount) for each in operations),
    }

    def story() -> list[Flowable]:
        tables = {name: _totals(groups) for name, groups in breakdowns.items()}
        tables |= {name: figures(["", _("Quantity"), _("Issue value")], rows) for name, rows in tallies.items()}
        return [
            text(registry, printing.NAME),
            text(title, printing.TITLE),
            text(str(portfolio), printing.PROSE),
            *(text(str(each), printing.NOTE) for each in notes),
            *(each for name, table in tables.items() for each in section(name, table)),
        ]

    def footer(canvas: Canvas, total: int) -> None:
        pages = Phrase("Page %(page)s of %(total)s", page=canvas.getPageNumber(), total=total)
        printing.footer(canvas, f"Lastro · {day(whole.date)}", str(pages))

    return printing.render(story, footer, title=title, author=registry)


def _totals(groups: Mapping[str, Totals]) -> Flowable:
    rows = [
        [name, number(each.count), money(each.issue_value), money(each.encumbered_value), money(each.value)]
        for name, each in groups.items()
    ]
    return figures(["", _("Assets"), _("Issue value"), _("Encumbered"), _("Value")], rows)


def _added(slices: Iterable[Mapping[K, Totals]]) -> dict[K, Totals]:
    whole = defaultdict[K, Totals](Totals)
    for groups in slices:
        for key, each in groups.items():
            whole[key] += each
    return largest_first(whole)


def _largest_holders(slices: list[str]) -> tuple[dict[str, Totals], int]:
    """And how many there are. All are ranked by value, and only those that may be shown are added up in full."""

    def lines() -> Iterator[list[str]]:
        return (line.split(" ") for each in slices for line in each.splitlines())

    values = defaultdict[str, Decimal](Decimal)
    for holder, value, _issued, _encumbered in lines():
        values[holder] += Decimal(value)
    least, found = min(nlargest(HOLDERS_SHOWN, values.values()), default=0), defaultdict[str, Totals](Totals)
    shown = {holder for holder, value in values.items() if value >= least}
    for holder, value, issued, encumbered in lines():
        if holder in shown:
            found[holder] += Totals(1, 0, Decimal(issued), value=Decimal(value), encumbered_value=Decimal(encumbered))
    return dict(islice(largest_first(found).items(), HOLDERS_SHOWN)), len(values)


def _tally(amounts: Iterable[tuple[TextChoices, Decimal]]) -> list[list[str]]:
    counts, sums = Counter[TextChoices](), defaultdict[TextChoices, Decimal](Decimal)
    for kind, amount in amounts:
        counts[kind] += 1
        sums[kind] += amount
    return [[str(kind.label), number(counts[kind]), money(total)] for kind, total in sums.items()]
