from collections.abc import Iterable

from django.http import HttpResponse, HttpResponseBase
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _

from registry.documents import punctuated
from registry.errors import Conflict, NotFound
from registry.kit.http import download
from registry.valuations.agenda import Item
from registry.valuations.instruments import PROJECTION, Payment
from registry.valuations.statements import Statement, as_pdf, as_workbook
from tabular.writing import CONTENT_TYPES

_WRITERS = {"xlsx": (as_workbook, CONTENT_TYPES["xlsx"]), "pdf": (as_pdf, "application/pdf")}


def working_file(statement: Statement, extension: str) -> HttpResponse:
    if extension not in _WRITERS:
        raise NotFound
    if isinstance(statement.result, Payment) and statement.result.problem:
        raise Conflict("missing_rate", statement.result.problem)
    write, content_type = _WRITERS[extension]
    name = slugify(_("Working"))
    disposition = content_disposition_header(True, f"{name}-{statement.result.date}.{extension}") or ""
    return HttpResponse(write(statement), content_type, headers={"Content-Disposition": disposition})


def agenda_file(items: Iterable[Item], extension: str) -> HttpResponseBase:
    headings = [
        *(_("Settles on"), _("Date"), _("Kind"), _("Identifier"), _("Holder"), _("Event")),
        *(_("Interest"), _("Amortisation"), _("Cash amount"), _("Note")),
    ]
    return download(_("agenda"), extension, headings, [*map(_row, items)])


def _row(item: Item) -> list[object]:
    asset, instrument, payment = item
    notes = [payment.problem, payment.projected and PROJECTION, payment.simulated and _("simulated"), instrument.caveat]
    return [
        *(payment.paid_on, payment.date, asset.kind, asset.name, punctuated(asset.holder_document), payment.label),
        *(payment.position[:2] if payment.position else (None, None)),
        payment.amount,
        " · ".join(str(each) for each in (*notes, *payment.warnings) if each) or None,
    ]
