"""One value or payment with its working, as a page shows it and as a workbook or a PDF keeps it."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext as _
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Spacer, Table

from phrases import Phrase, formats
from phrases.formats import Money
from pricing.rounding import trunc8
from registry import printing
from registry.printing import section, text
from registry.valuations.instruments import PROJECTION, Instrument, Payment, Security, Value, projecting
from registry.valuations.queries import Share, total_of
from tabular.writing import workbook

Sheet = tuple[list[str], list[list[object]]]

_SMALL = ParagraphStyle("small", printing.BODY, fontSize=8, leading=10)
_FIGURE = ParagraphStyle("small figure", _SMALL, alignment=TA_RIGHT)
#: The font has no such signs.
_SPELT = str.maketrans({"∏": "Π", "₀": "0"})


@dataclass(frozen=True)
class Statement:
    #: The asset's name, if the terms are registered.
    name: str | None
    instrument: Instrument
    result: Value | Payment
    shares: Sequence[Share] = ()

    @property
    def title(self) -> str:
        what = self.result.label if isinstance(self.result, Payment) else _("Value")
        return f"{what} · {formats.day(self.result.date)}"

    @property
    def subject(self) -> str:
        return self.name or _("Terms that are not registered")

    @property
    def cautions(self) -> list[str]:
        result = self.result
        said = [
            result.projected and PROJECTION,
            result.simulated and _("It rests on simulated rates or quotes."),
            self.instrument.caveat,
            *result.warnings,
        ]
        return [str(each) for each in said if each]

    @property
    def facts(self) -> list[tuple[str, object]]:
        result, instrument = self.result, self.instrument
        facts: dict[str, object] = {_("Date"): result.date}
        if isinstance(result, Value):
            facts |= {_("Value"): Money(result.value), _("Unit price"): result.unit_price}
            facts |= {_leg(number): Money(each) for number, each in enumerate(result.legs, 1)}
        else:
            facts |= {_("Settles on"): result.paid_on, _("Cash amount"): _money(result.amount)}
            if paid := result.position:
                facts |= {_("Interest"): Money(paid.interest), _("Amortisation"): Money(paid.amortisation)}
                facts |= {_("Incorporated"): _money(paid.incorporated or None), _("Balance"): Money(paid.balance)}
            if len(self.shares) > 1:
                facts[_("Total, holder by holder")] = Money(total_of(self.shares).amount)
            facts |= {_leg(number): Money(each.total) for number, each in enumerate(result.legs, 1)}
            facts[_("Remaining notional")] = result.remaining
        if isinstance(instrument, Security):
            facts[_("Methodology")] = instrument.terms.methodology.label
        if result.projected:
            facts |= {str(projecting(name)): rate for name, rate in instrument.projection.items()}
        return [(label, fact) for label, fact in facts.items() if fact is not None]

    @property
    def steps(self) -> Sheet:
        return [_("Step"), _("Formula"), _("Rounding"), _("Result")], [
            [
                str(step.label),
                f"{step.symbol} = {step.formula}" if step.formula else step.symbol,
                str(step.rounding.label) if step.rounding else None,
                step.value,
            ]
            for step in self.result.working.steps
        ]

    @property
    def days(self) -> Sheet:
        headings = [_("Date"), _("Rate, in percent a year"), "TDk", _("Daily factor"), _("Accumulated")]
        return headings, [[day.date, *day.figures] for day in self.result.working.days]

    @property
    def holders(self) -> Sheet:
        headings = [_("Holder"), _("Quantity"), _("Interest"), _("Amortisation"), _("Cash amount")]
        shares = [*self.shares, total_of(self.shares)] if self.shares else []
        return headings, [[*each, each.amount] for each in shares]


def _leg(number: int) -> str:
    return _("Leg received") if number == 1 else _("Leg paid")


def _money(amount: Decimal | None) -> Money | None:
    return None if amount is None else Money(amount)


def as_workbook(statement: Statement) -> bytes:
    summary: list[list[object]] = [[_("Terms"), statement.instrument.sentence], *map(list, statement.facts)]
    summary += [[_("Note"), each] for each in statement.cautions]
    sheets: dict[str, Sheet] = {
        _("Summary"): ([statement.subject, statement.title], summary),
        _("Working"): statement.steps,
        _("By holder"): statement.holders,
        _("Day by day"): statement.days,
    }
    # A workbook's number format would hide the places of a factor, which are what a working is read for.
    return workbook(
        {
            name: (headings, [list(map(_whole, row)) for row in rows])
            for name, (headings, rows) in sheets.items()
            if rows
        }
    )


def _whole(cell: object) -> object:
    is_long = isinstance(cell, Decimal) and trunc8(cell) != cell
    return f"{cell:f}".replace(".", ",") if is_long else cell


def as_pdf(statement: Statement) -> bytes:
    title = f"{_('Working')} · {statement.subject}"

    def story() -> list[Flowable]:
        facts = [[text(name, printing.LABEL), text(formats.display(each))] for name, each in statement.facts]
        story = [
            text(statement.subject, printing.NAME),
            text(statement.instrument.sentence, printing.LABEL),
            text(statement.title, printing.TITLE),
            Spacer(0, 4 * mm),
            *(text(each, printing.WARNING) for each in statement.cautions),
            Table(facts, [60 * mm, printing.WIDTH - 60 * mm], style=printing.RULED),
            *section(_("Working"), _table(statement.steps, (52, 46, 34, 38), figures=1)),
        ]
        if statement.shares:
            story += section(_("By holder"), _table(statement.holders, (50, 24, 32, 32, 32), figures=4))
        if statement.result.working.days:
            note = text(statement.instrument.daily_note, printing.NOTE)
            story += section(_("Day by day"), note, _table(statement.days, (22, 28, 40, 40, 40), figures=4))
        return story

    def footer(canvas: Canvas, total: int) -> None:
        pages = Phrase("Page %(page)s of %(total)s", page=canvas.getPageNumber(), total=total)
        made = Phrase("Computed on %(moment)s. This is not a certificate.", moment=timezone.now())
        printing.footer(canvas, f"Lastro · {made}", str(pages), str(PROJECTION) if statement.result.projected else "")

    return printing.render(story, footer, title=title)


def _table(sheet: Sheet, millimetres: Sequence[int], figures: int) -> Table:
    """Its last columns are `figures`."""
    headings, rows = sheet
    styles = [_SMALL] * (len(headings) - figures) + [_FIGURE] * figures
    lines: list[Sequence[object]] = [headings, *rows]
    cells = [
        [text(formats.display(cell).translate(_SPELT), style) for cell, style in zip(row, styles, strict=True)]
        for row in lines
    ]
    style = [*printing.RULED, ("BACKGROUND", (0, 0), (-1, 0), printing.WASH)]
    return Table(cells, [each * mm for each in millimetres], style=style, repeatRows=1)
