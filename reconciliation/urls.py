from django.urls import include, path
from rest_framework.routers import SimpleRouter

from reconciliation.api import Differences, Positions, Proposals, Reconciliations, Results
from reconciliation.models import Position, Reconciliation
from reconciliation.views import differences, months, positions

_router = SimpleRouter(use_regex_path=False)
_router.register("positions", Positions, "position")
_router.register("reconciliations", Reconciliations, "reconciliation")
_router.register("differences", Differences, "difference")
_router.register("results", Results, "result")
_router.register("proposals", Proposals, "proposal")

api = _router.urls

_MONTHS = [
    path("", months.grid, name="grid"),
    path("portfolios/<uuid:pk>/", months.month_page, name="month"),
    path("portfolios/<uuid:pk>/position/", months.AskPosition.as_view(), name="ask"),
    path("portfolios/<uuid:pk>/upload/", months.Upload.as_view(), name="upload"),
    path("portfolios/<uuid:pk>/declare/", months.Declare.as_view(), name="declare"),
    path("results/<uuid:pk>/warn/", months.Caution.as_view(), name="caution"),
    path("proposals/<uuid:pk>/", months.DecideProposal.as_view(), name="decide"),
]
_POSITIONS = [
    path("", positions.PositionList.as_view(), name="list"),
    path("<uuid:pk>/", positions.position_detail, name="detail"),
    path("<uuid:pk>/progress/", positions.progress, {"model": Position}, name="progress"),
    path("<uuid:pk>/file/", positions.position_file, name="file"),
]
_UPLOADS = [
    path("<uuid:pk>/", differences.Upload.as_view(), name="detail"),
    path("<uuid:pk>/progress/", positions.progress, {"model": Reconciliation}, name="progress"),
    path("<uuid:pk>/file/", differences.upload_file, name="file"),
    path("<uuid:pk>/columns/", differences.MapColumns.as_view(), name="columns"),
    path("<uuid:pk>/justify/", differences.Justify.as_view(), name="justify"),
    path("differences/<uuid:pk>/", differences.fix, name="fix"),
    path("differences/<uuid:pk>/note/", differences.ReviseNote.as_view(), name="revise"),
    path("differences/<uuid:pk>/withdraw/", differences.WithdrawNote.as_view(), name="withdraw"),
    path("differences/<uuid:pk>/cause/", differences.accept_cause, name="cause"),
]

urlpatterns = [
    path("reconciliation/", include((_MONTHS, "reconciliation"))),
    path("reconciliation/positions/", include((_POSITIONS, "positions"))),
    path("reconciliation/uploads/", include((_UPLOADS, "reconciliations"))),
]
