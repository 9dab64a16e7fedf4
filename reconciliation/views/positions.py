"""A participant's private area."""

from decimal import Decimal
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh

from reconciliation.models import Position, Reconciliation
from reconciliation.models.runs import PositionQuerySet
from reconciliation.positions.files import FILES
from reconciliation.positions.services import file_of
from registry.kit.filters import PortfolioFilters
from registry.kit.http import send, user_of
from registry.kit.lists import ListScreen
from registry.valuations.appraisal import Totals
from tabular.writing import CONTENT_TYPES

_CONTENT_TYPES = CONTENT_TYPES | {"pdf": "application/pdf"}


class RunFilters(PortfolioFilters):
    q = None


class PositionList(ListScreen):
    template_name = "reconciliation/positions.html"
    filters = RunFilters
    sortable = {"month": "date", "asked": "asked_at"}
    ordering = ("-asked_at",)

    def rows(self) -> PositionQuerySet:
        return Position.objects.select_related("portfolio__agent")


def position_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    position = Position.objects.get_for(user_of(request), pk)
    figures: dict[str, Any] = {name: Decimal(each) for name, each in position.totals.items()}
    context = {
        "run": position,
        "files": {key: each for key, each in FILES.items() if key in position.files},
        "totals": Totals(**figures),
    }
    return render(request, "reconciliation/position.html", context)


def position_file(request: HttpRequest, pk: UUID) -> HttpResponse:
    file = file_of(user_of(request), pk, request.GET.get("as", "csv"))
    return send(file, _CONTENT_TYPES[file.name.rpartition(".")[2]])


def progress(request: HttpRequest, pk: UUID, model: type[Position | Reconciliation]) -> HttpResponse:
    run = model.objects.get_for(user_of(request), pk)
    if run.status != model.Status.RUNNING:
        return HttpResponseClientRefresh()
    return render(request, "kit/progress.html", {"work": run, "poll": request.path})
