"""What Lastro's PDFs share: A4, the fonts, the styles and numbered pages."""

import io
from collections.abc import Callable, Sequence
from functools import cache
from importlib.resources import files
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib import colors
from reportlab.lib.enums import TA_CENTER, TA_JUSTIFY, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import CondPageBreak, Flowable, Paragraph, SimpleDocTemplate, Table

REGULAR, BOLD = "SourceSansPro-Regular", "SourceSansPro-Semibold"
INK, FAINT, LINE, WASH = map(colors.HexColor, ("#1a2329", "#55616a", "#cfd6da", "#eef3f1"))
MARGIN = 20 * mm
WIDTH = A4[0] - 2 * MARGIN
_FRAME_PADDING = 6

BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=9.5, leading=12, textColor=INK)
LABEL = ParagraphStyle("label", BODY, textColor=FAINT)
STRONG = ParagraphStyle("strong", BODY, fontName=BOLD)
PROSE = ParagraphStyle("prose", BODY, fontSize=11, leading=15, alignment=TA_JUSTIFY, spaceAfter=6)
NOTE = ParagraphStyle("note", BODY, fontSize=9, alignment=TA_JUSTIFY, spaceAfter=4)
NAME = ParagraphStyle("registry", STRONG, fontSize=13, leading=16)
TITLE = ParagraphStyle("title", STRONG, fontSize=18, leading=22, spaceBefore=10)
SECTION = ParagraphStyle("section", STRONG, fontSize=11.5, leading=14, spaceBefore=12, spaceAfter=4)
RIGHT = ParagraphStyle("right", STRONG, alignment=TA_RIGHT)
WARNING = ParagraphStyle("warning", STRONG, textColor=colors.HexColor("#a4231b"), alignment=TA_CENTER, spaceAfter=8)

GRID: list[Any] = [
    ("FONTNAME", (0, 0), (-1, -1), REGULAR),
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ("TOPPADDING", (0, 0), (-1, -1), 1.5),
    ("BOTTOMPADDING", (0, 0), (-1, -1), 3),
]
RULED = [*GRID, ("LINEBELOW", (0, 0), (-1, -1), 0.4, LINE)]


@cache
def _glyphs() -> frozenset[int]:
    """Registers the fonts. The ones that come with reportlab stop at Latin-1."""
    fonts = [TTFont(name, str(files("font_source_sans_pro") / "files" / f"{name}.ttf")) for name in (REGULAR, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    return frozenset.intersection(*(frozenset(font.face.charToGlyph) for font in fonts))


def text(words: str, style: ParagraphStyle = BODY) -> Paragraph:
    """Users' text stays text, and a character that the font lacks is spelt out, never dropped from a name."""
    return Paragraph(
        escape("".join(char if ord(char) in _glyphs() else f"[U+{ord(char):04X}]" for char in words)), style
    )


def render(story: Callable[[], list[Flowable]], decorate: Callable[[Canvas, int], None], **about: Any) -> bytes:
    """`decorate` draws on each page, and is told how many there are, for which the story is laid out twice."""
    _glyphs()
    side, total = MARGIN - _FRAME_PADDING, 0
    margins: dict[str, Any] = {"leftMargin": side, "rightMargin": side, "topMargin": 16 * mm, "bottomMargin": 22 * mm}

    def on_page(canvas: Canvas, _: object) -> None:
        canvas.saveState()
        decorate(canvas, total)
        canvas.restoreState()

    for _ in range(2):
        output = io.BytesIO()
        document = SimpleDocTemplate(output, pagesize=A4, creator="Lastro", initialFontName=REGULAR, **margins, **about)
        document.build(story(), on_page, on_page)
        total = document.page
    return output.getvalue()


def footer(canvas: Canvas, left: str, right: str, below: str = "") -> None:
    canvas.setStrokeColor(LINE)
    canvas.line(MARGIN, 19 * mm, MARGIN + WIDTH, 19 * mm)
    canvas.setFillColor(FAINT)
    canvas.setFont(REGULAR, 8)
    canvas.drawString(MARGIN, 15 * mm, left)
    canvas.drawRightString(MARGIN + WIDTH, 15 * mm, right)
    canvas.drawString(MARGIN, 11 * mm, below)


def section(title: str, *content: Flowable) -> list[Flowable]:
    return [CondPageBreak(45 * mm), text(title, SECTION), *content]


def figures(headings: Sequence[str], rows: Sequence[Sequence[str]], first: float | None = None) -> Table:
    """A label, and then figures, on each row. `first` is the width of the first figure."""
    figure, heading = (ParagraphStyle("figure", each, alignment=TA_RIGHT) for each in (BODY, LABEL))
    cells = [[text(each, heading) for each in headings]]
    cells += [[text(label), *(text(each, figure) for each in others)] for label, *others in rows or [["—"]]]
    widths = [first or (17 * mm if len(headings) > 3 else 25 * mm), *[37 * mm] * (len(headings) - 2)]
    return Table(cells, [WIDTH - sum(widths), *widths], style=RULED, repeatRows=1)
