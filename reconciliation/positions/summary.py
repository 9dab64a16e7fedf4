"""A position's summary, as a PDF."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import islice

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
from registry.participants.models import Participant
from registry.printing import figures, section, text
from registry.valuations.appraisal import Appraisal, Totals

HOLDERS_SHOWN = 20


def render(appraisal: Appraisal, operations: list[Operation], notes: list[Phrase]) -> bytes:
    registry = Participant.operator().name
    title = str(Phrase("Position at the end of %(date)s", date=appraisal.date))
    holders = appraisal.by(lambda each: each.registration.holder_document)
    largest = {punctuated(each): totals for each, totals in islice(holders.items(), HOLDERS_SHOWN)}
    of_holders = Phrase("Holders: the largest %(shown)s of %(all)s", shown=len(largest), all=len(holders))
    breakdowns = {
        _("Assets"): appraisal.by(lambda each: words.label(each.registration.terms.kind))
        | {_("Total"): appraisal.totals},
        _("By index"): {words.label(name): each for name, each in appraisal.by_index().items()},
        _("Maturity ladder"): {str(name): each for name, each in appraisal.by_maturity().items()},
        str(of_holders): largest,
    }
    liens = ((Kind(lien.kind).label, lien.amount) for each in appraisal.holdings for lien in each.liens)
    tallies = {
        _("Liens in force"): _tally(liens),
        _("Operations in the month"): _tally((each.action.label, each.amount) for each in operations),
    }

    def story() -> list[Flowable]:
        tables = {name: _totals(groups) for name, groups in breakdowns.items()}
        tables |= {name: figures(["", _("Quantity"), _("Issue value")], rows) for name, rows in tallies.items()}
        return [
            text(registry, printing.NAME),
            text(title, printing.TITLE),
            text(str(appraisal.portfolio), printing.PROSE),
            *(text(str(each), printing.NOTE) for each in notes),
            *(each for name, table in tables.items() for each in section(name, table)),
        ]

    def footer(canvas: Canvas, total: int) -> None:
        pages = Phrase("Page %(page)s of %(total)s", page=canvas.getPageNumber(), total=total)
        printing.footer(canvas, f"Lastro · {day(appraisal.date)}", str(pages))

    return printing.render(story, footer, title=title, author=registry)


def _totals(groups: Mapping[str, Totals]) -> Flowable:
    rows = [
        [name, number(each.count), money(each.issue_value), money(each.encumbered_value), money(each.value)]
        for name, each in groups.items()
    ]
    return figures(["", _("Assets"), _("Issue value"), _("Encumbered"), _("Value")], rows)


def _tally(amounts: Iterable[tuple[object, Decimal]]) -> list[list[str]]:
    groups = defaultdict(list)
    for label, amount in amounts:
        groups[str(label)].append(amount)
    return [[label, number(len(each)), money(sum(each, Decimal(0)))] for label, each in groups.items()]
