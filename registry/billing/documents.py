"""The usage report and invoice, as a PDF and as rows. Both are made from the frozen facts, in the reader's language."""

from collections.abc import Iterator

from django.utils import timezone
from django.utils.translation import gettext as _
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Spacer, Table

from phrases import Phrase
from phrases.formats import day, money, number
from registry import printing
from registry.billing import months
from registry.billing.lines import Line
from registry.billing.models import Invoice
from registry.documents import punctuated
from registry.printing import section, text

EXAMPLE = Phrase("Example tariff: these prices are made up, and nothing is owed.")
UNPRICED = Phrase("No tariff in force")


def file_name(invoice: Invoice) -> str:
    return f"{_('invoice')}-{invoice.number}"


def headings() -> list[str]:
    return [
        *(_("Invoice"), "CNPJ", _("Month"), _("Due on"), _("Service"), _("From"), _("Until")),
        *(_("Quantity"), _("Unit tariff"), _("Amount charged"), _("Note")),
    ]


def rows(invoice: Invoice) -> Iterator[list[object]]:
    """One for each line, with no row of totals, so that the amounts add up to the invoice."""
    void = [Invoice.Status.CANCELLED.label] if invoice.status == Invoice.Status.CANCELLED else []
    for line in invoice.lines:
        notes = [*void, *([EXAMPLE] if line.is_example else [UNPRICED] if line.unit_price is None else [])]
        yield [
            *(invoice.number, punctuated(invoice.agent_document), months.label(invoice.month), invoice.due_on),
            *(line.service.label, line.since, line.until, line.quantity, line.unit_price, line.amount),
            " · ".join(map(str, notes)),
        ]


def pdf(invoice: Invoice) -> bytes:
    title = str(Phrase("Usage report and invoice %(number)s", number=invoice.number))
    warnings = [str(EXAMPLE)] if invoice.is_example else []
    if invoice.status == Invoice.Status.CANCELLED:
        warnings.append(_("This invoice was cancelled. Do not pay it."))
    facts = {
        _("Agent"): invoice.agent_name,
        "CNPJ": punctuated(invoice.agent_document),
        _("Month of use"): months.label(invoice.month),
        _("Issue date"): day(timezone.localdate(invoice.issued_at)),
        _("Due on"): day(invoice.due_on),
        _("Total"): money(invoice.total),
    }

    def story() -> list[Flowable]:
        cells = [[text(name, printing.LABEL), text(value, printing.STRONG)] for name, value in facts.items()]
        lines = [*map(_cells, invoice.lines), [_("Total"), "", "", money(invoice.total)]]
        table = printing.figures(["", _("Quantity"), _("Unit tariff"), _("Amount charged")], lines, first=22 * mm)
        return [
            text(invoice.registry_name, printing.NAME),
            text(invoice.registry_document and f"CNPJ {punctuated(invoice.registry_document)}", printing.LABEL),
            text(title, printing.TITLE),
            Spacer(0, 4 * mm),
            *(text(each, printing.WARNING) for each in warnings),
            Table(cells, [40 * mm, printing.WIDTH - 40 * mm], style=printing.RULED),
            *section(_("Use of the registry"), table),
            Spacer(0, 6 * mm),
            text(
                _("It includes what the agent’s providers did for it. Each transaction has the price of its own day."),
                printing.NOTE,
            ),
            text(_("This is not a tax document: the NFS-e is issued separately."), printing.NOTE),
            text(_("Default can lead to suspension or exclusion."), printing.NOTE),
        ]

    def footer(canvas: Canvas, total: int) -> None:
        pages = Phrase("Page %(page)s of %(total)s", page=canvas.getPageNumber(), total=total)
        printing.footer(canvas, f"Lastro · {invoice.number}", str(pages), " ".join(warnings))

    return printing.render(story, footer, title=title, author=invoice.registry_name, invariant=True)


def _cells(line: Line) -> list[str]:
    is_whole_month = (line.since.day, line.until) == (1, months.last_day(line.since))
    days = "" if is_whole_month else f" ({day(line.since)} – {day(line.until)})"
    price = str(UNPRICED) if line.unit_price is None else money(line.unit_price)
    return [f"{line.service.label}{days}", number(line.quantity), price, money(line.amount)]
