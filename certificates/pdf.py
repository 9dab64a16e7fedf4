"""Lays a statement out on A4. It reads nothing else."""

import io
from functools import cache
from importlib.resources import files
from typing import Any
from xml.sax.saxutils import escape

import segno
from reportlab.lib import colors
from reportlab.lib.enums import TA_CENTER, TA_JUSTIFY, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import CondPageBreak, Flowable, Image, KeepTogether, Paragraph, SimpleDocTemplate, Spacer, Table

from certificates.statement import LienStatement, Rows, Statement

REGULAR, BOLD = "SourceSansPro-Regular", "SourceSansPro-Semibold"
INK, FAINT, LINE, WASH = map(colors.HexColor, ("#1a2329", "#55616a", "#cfd6da", "#eef3f1"))
MARGIN = 20 * mm
WIDTH = A4[0] - 2 * MARGIN
_FRAME_PADDING = 6

_BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=9.5, leading=12, textColor=INK)
_LABEL = ParagraphStyle("label", _BODY, textColor=FAINT)
_STRONG = ParagraphStyle("strong", _BODY, fontName=BOLD)
_PROSE = ParagraphStyle("prose", _BODY, fontSize=11, leading=15, alignment=TA_JUSTIFY, spaceAfter=6)
_NOTE = ParagraphStyle("note", _BODY, fontSize=9, alignment=TA_JUSTIFY, spaceAfter=4)
_REGISTRY = ParagraphStyle("registry", _STRONG, fontSize=13, leading=16)
_TITLE = ParagraphStyle("title", _STRONG, fontSize=18, leading=22, spaceBefore=10)
_SECTION = ParagraphStyle("section", _STRONG, fontSize=11.5, leading=14, spaceBefore=12, spaceAfter=4)
_RIGHT = ParagraphStyle("right", _STRONG, alignment=TA_RIGHT)
_WARNING = ParagraphStyle("warning", _STRONG, textColor=colors.HexColor("#a4231b"), alignment=TA_CENTER, spaceAfter=8)

_GRID: list[Any] = [
    ("FONTNAME", (0, 0), (-1, -1), REGULAR),
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ("TOPPADDING", (0, 0), (-1, -1), 1.5),
    ("BOTTOMPADDING", (0, 0), (-1, -1), 3),
]
_RULED = [*_GRID, ("LINEBELOW", (0, 0), (-1, -1), 0.4, LINE)]

_NOTES = (
    "Os valores são partes do valor de emissão do ativo (valor de face vezes quantidade), sem os rendimentos. O grau "
    "é a posição do ônus entre os vigentes. O fim do prazo de um ônus não o extingue.",
    "Esta certidão reproduz o registro no instante indicado. Não abrange atos posteriores nem solicitações então "
    "pendentes. As informações registradas são de responsabilidade dos participantes que as prestaram.",
)


@cache
def _glyphs() -> frozenset[int]:
    """Registers the fonts. The ones that come with reportlab stop at Latin-1."""
    fonts = [TTFont(name, str(files("font_source_sans_pro") / "files" / f"{name}.ttf")) for name in (REGULAR, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    return frozenset.intersection(*(frozenset(font.face.charToGlyph) for font in fonts))


def _text(text: str, style: ParagraphStyle = _BODY) -> Paragraph:
    """Users' text stays text, and a character that the font lacks is spelt out, never dropped from a name."""
    return Paragraph(
        escape("".join(char if ord(char) in _glyphs() else f"[U+{ord(char):04X}]" for char in text)), style
    )


def render(statement: Statement) -> bytes:
    # Twice, because each page says how many there are.
    return _build(statement, total=_build(statement, total=0)[1])[0]


def _build(statement: Statement, total: int) -> tuple[bytes, int]:
    _glyphs()
    output, side = io.BytesIO(), MARGIN - _FRAME_PADDING
    document = SimpleDocTemplate(
        output,
        pagesize=A4,
        leftMargin=side,
        rightMargin=side,
        topMargin=16 * mm,
        bottomMargin=22 * mm,
        title=f"Certidão nº {statement['number']}",
        author=statement["registry"],
        subject="Certidão de registro e ônus",
        creator="Lastro",
        lang="pt-BR",
        initialFontName=REGULAR,
    )

    def decorate(canvas: Canvas, _: object) -> None:
        _frame(canvas, statement, total)

    document.build([*_opening(statement), *_record(statement), _closing(statement)], decorate, decorate)
    return output.getvalue(), document.page


def _frame(canvas: Canvas, statement: Statement, total: int) -> None:
    """A page that is copied alone still says what it belongs to."""
    canvas.saveState()
    canvas.setStrokeColor(LINE)
    canvas.line(MARGIN, 19 * mm, MARGIN + WIDTH, 19 * mm)
    canvas.setFillColor(FAINT)
    canvas.setFont(REGULAR, 8)
    canvas.drawString(MARGIN, 15 * mm, f"Certidão nº {statement['number']} · posição em {statement['instant']}")
    canvas.drawRightString(MARGIN + WIDTH, 15 * mm, f"Página {canvas.getPageNumber()} de {total}")
    canvas.drawString(MARGIN, 11 * mm, f"Confira em {statement['address']}")
    if statement["is_specimen"]:
        canvas.translate(A4[0] / 2, A4[1] / 2)
        canvas.rotate(50)
        canvas.setFillGray(0.93)
        canvas.setFont(BOLD, 64)
        canvas.drawCentredString(0, -20, "ESPÉCIME · SEM VALOR")
    canvas.restoreState()


def _opening(statement: Statement) -> list[Flowable]:
    code = io.BytesIO()
    segno.make(statement["address"], error="m").save(code, kind="png", scale=8, border=2)
    names = [
        _text(statement["registry"], _REGISTRY),
        _text(f"CNPJ {statement['registry_document']}" if statement["registry_document"] else "", _LABEL),
        _text("Certidão de registro e ônus", _TITLE),
        _text(f"Nº {statement['number']}", _REGISTRY),
    ]
    style = [*_GRID, ("LEFTPADDING", (0, 0), (-1, -1), 0), ("LINEBELOW", (0, 0), (-1, -1), 1, INK)]
    opening: list[Flowable] = [
        Table([[names, Image(code, 30 * mm, 30 * mm)]], [WIDTH - 30 * mm, 30 * mm], style=style, spaceAfter=10)
    ]
    if statement["is_specimen"]:
        opening.append(_text("ESPÉCIME. Emitida por uma demonstração, com dados fictícios. Não tem valor.", _WARNING))
    finding = f"A pedido de {statement['applicant']}, CERTIFICA-SE que, {statement['finding']}"
    opening.append(_text(finding, _PROSE))
    if statement["replaces"]:
        correction = f"Esta certidão substitui a de nº {statement['replaces']}. Motivo: {statement['correction']}"
        opening.append(_text(correction, _PROSE))
    labels, amounts = zip(*statement["totals"], strict=True)
    totals = [[_text(each, _LABEL) for each in labels], [_text(each, _STRONG) for each in amounts]]
    return [*opening, Table(totals, [WIDTH / 3] * 3, style=[*_GRID, ("BOX", (0, 0), (-1, -1), 0.6, LINE)])]


def _record(statement: Statement) -> list[Flowable]:
    return [
        *_section("1. Ativo", _table(statement["terms"])),
        *_section("2. Partes", _table(statement["parties"])),
        *_section("3. Histórico do ativo", _table(statement["asset_history"])),
        *_section("4. Ônus: os vigentes por grau, e depois os extintos", *map(_lien, statement["liens"])),
    ]


def _section(title: str, *content: Flowable) -> list[Flowable]:
    return [CondPageBreak(45 * mm), _text(title, _SECTION), *content]


def _rows(rows: Rows) -> list[list[Paragraph]]:
    return [[_text(label, _LABEL), _text(value)] for label, value in rows]


def _table(rows: Rows) -> Table:
    return Table(_rows(rows), [52 * mm, WIDTH - 52 * mm], style=_RULED, splitInRow=1)


def _lien(lien: LienStatement) -> Table:
    """One that runs over a page repeats its heading there."""
    heading = Table(
        [[_text(lien["title"], _STRONG), _text(lien["standing"], _RIGHT)]], [WIDTH - 45 * mm, 45 * mm], style=_GRID
    )
    rows: list[list[Any]] = [
        [heading, ""],
        *_rows(lien["facts"]),
        [_text("Histórico", _STRONG), ""],
        *_rows(lien["history"]),
    ]
    history = len(lien["facts"]) + 1
    style = [
        *_RULED,
        ("SPAN", (0, 0), (-1, 0)),
        ("LEFTPADDING", (0, 0), (-1, 0), 0),
        ("BACKGROUND", (0, 0), (-1, 0), WASH if lien["is_active"] else colors.whitesmoke),
        ("NOSPLIT", (0, 0), (-1, 2)),
        ("NOSPLIT", (0, history), (-1, history + 1)),
    ]
    return Table(rows, [52 * mm, WIDTH - 52 * mm], style=style, repeatRows=1, splitInRow=1, spaceAfter=8)


def _closing(statement: Statement) -> Flowable:
    signature = f"Documento assinado digitalmente, no padrão PAdES, por {statement['signer']}."
    if statement["has_generated_key"]:
        signature += (
            " A chave foi gerada pelo próprio sistema, e seu certificado é autoassinado: não foi emitido pela "
            "ICP-Brasil nem por outra autoridade certificadora. A assinatura revela alterações no arquivo, mas não "
            "prova a autoria."
        )
    check = (
        "Para confirmar esta certidão, ou comparar um arquivo com o original, leia o código QR da primeira página ou "
        "acesse o endereço do rodapé."
    )
    notes = [_text(each, _NOTE) for each in (*_NOTES, signature, check)]
    return KeepTogether(
        [_text("5. Observações e assinatura", _SECTION), *notes, Spacer(0, 4), _text("Nada mais consta.", _STRONG)]
    )
