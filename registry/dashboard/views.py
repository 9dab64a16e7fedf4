from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from registry.dashboard import chart, health, periods
from registry.dashboard.boards import BOARDS
from registry.dashboard.figures import Panel
from registry.dashboard.filters import FailedJobFilters, QueuedJobFilters
from registry.dashboard.forms import ViewpointForm
from registry.kit.http import user_of
from registry.kit.lists import ListScreen
from registry.locks import one_snapshot
from registry.participants.models import Scoped


def dashboard(request: HttpRequest, name: str) -> HttpResponse:
    form = ViewpointForm(request.GET, user=user_of(request))
    context: dict[str, Any] = {"name": name, "board": BOARDS[name], "boards": BOARDS, "form": form}
    if form.is_valid():
        view = form.viewpoint
        with one_snapshot():
            panels = BOARDS[name].panels(view)
        portfolio = {"portfolio": view.portfolio_id} if view.portfolio_id else {}
        context |= {
            # Afresh, so that it shows the dates that were left to their defaults.
            "form": ViewpointForm(initial=vars(view.period) | portfolio, user=view.user),
            "shortcuts": [
                (label, urlencode(vars(each) | portfolio), each == view.period) for label, each in periods.shortcuts()
            ],
            "panels": [(each, _drawing(each)) for each in panels],
            "health": health.check() if name == "processing" else None,
        }
    return render(request, "dashboard/board.html", context)


def _drawing(panel: Panel) -> object:
    if panel.is_empty or panel.shape == "headline":
        return None
    return chart.columns(panel) if panel.shape == "columns" else chart.shares(panel)


class QueuedJobs(ListScreen):
    template_name = "dashboard/queued.html"
    filters = QueuedJobFilters
    sortable = {}
    ordering = ()

    def rows(self) -> Scoped[Any]:
        return health.queued_jobs().annotate(state=health.state())


class FailedJobs(ListScreen):
    template_name = "dashboard/failed.html"
    filters = FailedJobFilters
    sortable = {"job": "func", "when": "stopped"}
    ordering = ("-stopped",)

    def rows(self) -> Scoped[Any]:
        return health.failed_jobs()
