"""Lays a statement out on A4. It reads nothing else."""

import io
from typing import Any

import segno
from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Image, KeepTogether, Paragraph, Spacer, Table

from certificates.statement import LienStatement, Rows, Statement
from registry import printing
from registry.printing import (
    BOLD,
    GRID,
    INK,
    LABEL,
    LINE,
    NAME,
    NOTE,
    PROSE,
    RIGHT,
    RULED,
    SECTION,
    STRONG,
    TITLE,
    WARNING,
    WASH,
    WIDTH,
    section,
    text,
)

_NOTES = (
    "Os valores são partes do valor de emissão do ativo (valor de face vezes quantidade), sem os rendimentos. O grau "
    "é a posição do ônus entre os vigentes, e sobe quando um anterior se extingue; o histórico dá o de cada "
    "momento. O fim do prazo de um ônus não o extingue.",
    "Esta certidão reproduz o registro no instante indicado. Não abrange atos posteriores nem solicitações então "
    "pendentes. As informações registradas são de responsabilidade dos participantes que as prestaram.",
)


def render(statement: Statement) -> bytes:
    return printing.render(
        lambda: [*_opening(statement), *_record(statement), _closing(statement)],
        lambda canvas, total: _frame(canvas, statement, total),
        title=f"Certidão nº {statement['number']}",
        author=statement["registry"],
        subject="Certidão de registro e ônus",
        lang="pt-BR",
    )


def _frame(canvas: Canvas, statement: Statement, total: int) -> None:
    """A page that is copied alone still says what it belongs to."""
    printing.footer(
        canvas,
        f"Certidão nº {statement['number']} · posição em {statement['instant']}",
        f"Página {canvas.getPageNumber()} de {total}",
        f"Confira em {statement['address']}",
    )
    if statement["is_specimen"]:
        canvas.translate(A4[0] / 2, A4[1] / 2)
        canvas.rotate(50)
        canvas.setFillGray(0.93)
        canvas.setFont(BOLD, 64)
        canvas.drawCentredString(0, -20, "ESPÉCIME · SEM VALOR")


def _opening(statement: Statement) -> list[Flowable]:
    code = io.BytesIO()
    segno.make(statement["address"], error="m").save(code, kind="png", scale=8, border=2)
    names = [
        text(statement["registry"], NAME),
        text(f"CNPJ {statement['registry_document']}" if statement["registry_document"] else "", LABEL),
        text("Certidão de registro e ônus", TITLE),
        text(f"Nº {statement['number']}", NAME),
    ]
    style = [*GRID, ("LEFTPADDING", (0, 0), (-1, -1), 0), ("LINEBELOW", (0, 0), (-1, -1), 1, INK)]
    opening: list[Flowable] = [
        Table([[names, Image(code, 30 * mm, 30 * mm)]], [WIDTH - 30 * mm, 30 * mm], style=style, spaceAfter=10)
    ]
    if statement["is_specimen"]:
        opening.append(text("ESPÉCIME. Emitida por uma demonstração, com dados fictícios. Não tem valor.", WARNING))
    finding = f"A pedido de {statement['applicant']}, CERTIFICA-SE que, {statement['finding']}"
    opening.append(text(finding, PROSE))
    if statement["replaces"]:
        correction = f"Esta certidão substitui a de nº {statement['replaces']}. Motivo: {statement['correction']}"
        opening.append(text(correction, PROSE))
    labels, amounts = zip(*statement["totals"], strict=True)
    totals = [[text(each, LABEL) for each in labels], [text(each, STRONG) for each in amounts]]
    return [*opening, Table(totals, [WIDTH / 3] * 3, style=[*GRID, ("BOX", (0, 0), (-1, -1), 0.6, LINE)])]


def _record(statement: Statement) -> list[Flowable]:
    return [
        *section("1. Ativo", _table(statement["terms"])),
        *section("2. Partes", _table(statement["parties"])),
        *section("3. Histórico do ativo", _table(statement["asset_history"])),
        *section("4. Ônus: os vigentes por grau, e depois os extintos", *map(_lien, statement["liens"])),
    ]


def _rows(rows: Rows) -> list[list[Paragraph]]:
    return [[text(label, LABEL), text(value)] for label, value in rows]


def _table(rows: Rows) -> Table:
    return Table(_rows(rows), [52 * mm, WIDTH - 52 * mm], style=RULED, splitInRow=1)


def _lien(lien: LienStatement) -> Table:
    """One that runs over a page repeats its heading there."""
    heading = Table(
        [[text(lien["title"], STRONG), text(lien["standing"], RIGHT)]], [WIDTH - 45 * mm, 45 * mm], style=GRID
    )
    rows: list[list[Any]] = [
        [heading, ""],
        *_rows(lien["facts"]),
        [text("Histórico", STRONG), ""],
        *_rows(lien["history"]),
    ]
    history = len(lien["facts"]) + 1
    style = [
        *RULED,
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
    notes = [text(each, NOTE) for each in (*_NOTES, signature, check)]
    return KeepTogether(
        [text("5. Observações e assinatura", SECTION), *notes, Spacer(0, 4), text("Nada mais consta.", STRONG)]
    )
