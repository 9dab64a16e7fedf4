from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registry.dashboard import health
from registry.dashboard.boards import BOARDS
from registry.dashboard.filters import FailedJobFilters, QueuedJobFilters
from registry.dashboard.forms import ViewpointForm
from registry.dashboard.periods import DEFAULT_DAYS
from registry.kit.api.layouts import Amount
from registry.kit.api.policies import Pages
from registry.kit.http import user_of
from registry.locks import one_snapshot
from registry.participants.models import Scoped


class FigurePartSerializer(serializers.Serializer[Any]):
    key = serializers.CharField(help_text="A stored value, an id, or a step's first day.")
    label = serializers.CharField()  # type: ignore[assignment]
    count = serializers.IntegerField()
    amount = Amount(allow_null=True)
    note = serializers.CharField()
    url = serializers.CharField(help_text="The screen that lists what is counted.")
    api_url = serializers.CharField(help_text="The route that does.")


class FigureSerializer(FigurePartSerializer):
    parts = FigurePartSerializer(many=True)


class PanelSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    title = serializers.CharField()
    note = serializers.CharField()
    figures = FigureSerializer(many=True)


class StaleSeriesSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    last = serializers.DateField(help_text="The day of its last figure.")
    behind = serializers.IntegerField(help_text="Business days, or months for a monthly series.")


class HealthSerializer(serializers.Serializer[Any]):
    workers_alive = serializers.BooleanField()
    heartbeat = serializers.DateTimeField(allow_null=True)
    stale_series = StaleSeriesSerializer(many=True)


class DashboardSerializer(serializers.Serializer[Any]):
    since = serializers.DateField()
    until = serializers.DateField()
    panels = PanelSerializer(many=True)
    health = HealthSerializer(required=False, help_text="In `processing` only.")


class Dashboard(APIView):
    @extend_schema(
        parameters=[
            OpenApiParameter("since", description=f"A date. By default the period has {DEFAULT_DAYS} days."),
            OpenApiParameter("until", description="A date. By default, today."),
            OpenApiParameter("portfolio", description="An id."),
        ],
        responses=DashboardSerializer,
    )
    def get(self, request: Request, name: str) -> Response:
        """The figures of the screen of the same name, over what the caller may see."""
        form = ViewpointForm(request.query_params, user=user_of(request))
        if not form.is_valid():
            raise serializers.ValidationError({field: [*map(str, errors)] for field, errors in form.errors.items()})
        with one_snapshot():
            board = vars(form.period) | {"panels": BOARDS[name].panels(form.viewpoint)}
        return Response(DashboardSerializer(board | ({"health": health.check()} if name == "processing" else {})).data)


class Jobs(generics.ListAPIView[Any]):
    def rows(self) -> Scoped[Any]:
        raise NotImplementedError

    def get_queryset(self) -> QuerySet[Any]:
        rows = self.rows()
        return rows.none() if getattr(self, "swagger_fake_view", False) else rows.visible_to(user_of(self.request))


class QueuedJobSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    job = serializers.CharField(source="func", allow_null=True)
    queued_at = serializers.DateTimeField(source="task.started", allow_null=True, default=None)
    state = serializers.ChoiceField(health.State.choices)


class QueuePages(Pages):
    position = serializers.IntegerField()


class QueuedJobs(Jobs):
    """Jobs that have not ended. Only the operator's people see any."""

    serializer_class = QueuedJobSerializer
    filterset_class = QueuedJobFilters
    pagination_class = QueuePages

    def rows(self) -> Scoped[Any]:
        return health.queued_jobs().annotate(state=health.state())


class FailedJobSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    job = serializers.CharField(source="func")
    failed_at = serializers.DateTimeField(source="stopped")
    error = serializers.CharField(source="result", allow_null=True)


class FailedJobs(Jobs):
    """Jobs that crashed or ran out of time. Only the operator's people see any."""

    serializer_class = FailedJobSerializer
    filterset_class = FailedJobFilters

    def rows(self) -> Scoped[Any]:
        return health.failed_jobs()
