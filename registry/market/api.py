from datetime import date
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from pricing.series import Frequency, Unit, period_end
from registry.errors import NotFound
from registry.kit.api.layouts import Figure
from registry.kit.api.views import Resource
from registry.kit.http import user_of
from registry.market import queries, services, syncing
from registry.market.models import Delivery, Sync
from registry.participants.access import require_role
from registry.participants.models import Role

DAYS_A_PAGE = 1000


def _figure(**options: Any) -> serializers.DecimalField:
    return Figure(None, **options)


def _page_of(name: str, serializer: type[serializers.Serializer[Any]]) -> Any:
    return inline_serializer(name, {"results": serializer(many=True), "next": serializers.URLField(allow_null=True)})


class GapSerializer(serializers.Serializer[Any]):
    first = serializers.DateField()
    last = serializers.DateField()
    size = serializers.IntegerField()


class SeriesSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    description = serializers.CharField(source="series.about.label")
    unit = serializers.CharField(source="series.about.unit", help_text=", ".join(Unit))
    frequency = serializers.CharField(source="series.about.frequency", help_text=", ".join(Frequency))
    simulated = serializers.BooleanField(source="series.simulated")
    first = serializers.DateField(source="series.first", allow_null=True)
    last = serializers.DateField(allow_null=True)
    last_value = _figure(source="rate", allow_null=True)
    behind = serializers.IntegerField(help_text="Months or business days that should be out, and are not loaded.")
    gaps = GapSerializer(many=True)


class SeriesList(APIView):
    @extend_schema(operation_id="series_list", responses=_page_of("SeriesPage", SeriesSerializer))
    def get(self, request: Request) -> Response:
        """Every series, and how far it reaches."""
        found = SeriesSerializer(queries.standings(timezone.localdate()), many=True)
        return Response({"results": found.data, "next": None})


class RateSerializer(serializers.Serializer[Any]):
    date = serializers.DateField(help_text="Day 1, for a monthly series.")
    end = serializers.DateField(allow_null=True, help_text="For TR, which can have several periods from one date.")
    value = _figure()


class RatesQuery(serializers.Serializer[Any]):
    series = serializers.CharField()
    since = serializers.DateField(default=date.min)
    until = serializers.DateField(default=date.max, help_text="Included.")


class Rates(APIView):
    @extend_schema(operation_id="rates_list", parameters=[RatesQuery], responses=_page_of("RatePage", RateSerializer))
    def get(self, request: Request) -> Response:
        """The figures of one series, oldest first."""
        query = RatesQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        asked = query.validated_data
        if not (series := queries.current_market().get(asked["series"].upper())):
            raise NotFound
        days = [day for day in series.days if asked["since"] <= day <= asked["until"]]
        page, rest = set(days[:DAYS_A_PAGE]), days[DAYS_A_PAGE:]
        rows = [(day, period_end(day) if series.name == "TR" else None, series.rates[day]) for day in page]
        rows += [(start, end, rate) for (start, end), rate in series.short_periods.items() if start in page]
        results = RateSerializer(
            [{"date": day, "end": end, "value": rate} for day, end, rate in sorted(rows)], many=True
        )
        following = replace_query_param(request.build_absolute_uri(), "since", rest[0].isoformat()) if rest else None
        return Response({"results": results.data, "next": following})


class RevisionSerializer(serializers.Serializer[Any]):
    date = serializers.DateField(source="day")
    end = serializers.DateField(allow_null=True)
    old = _figure()
    new = _figure()


class JumpSerializer(serializers.Serializer[Any]):
    date_before = serializers.DateField(source="day_before")
    before = _figure()
    date = serializers.DateField(source="day")
    after = _figure()


class RateReviewSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    revisions = RevisionSerializer(many=True)
    jumps = JumpSerializer(many=True)
    gaps = GapSerializer(many=True)


class RateDeliverySerializer(serializers.ModelSerializer[Delivery]):
    status = serializers.CharField(help_text="held, loaded, unchanged, discarded or replaced.")
    notes = serializers.ListField(child=serializers.CharField())
    added = serializers.IntegerField(source="load.added", default=0)
    corrected = serializers.IntegerField(source="load.corrected", default=0)
    review = RateReviewSerializer(read_only=True, allow_null=True, help_text="While held: what accepting it would do.")

    class Meta:
        model = Delivery
        fields = ["id", "series", "source", "status", "received_at", "notes", "added", "corrected", "review"]

    def to_representation(self, delivery: Delivery) -> dict[str, Any]:
        is_held = delivery.status == Delivery.Status.HELD
        review = RateReviewSerializer(queries.review_of(delivery.figures)).data if is_held else None
        return super().to_representation(delivery) | {"review": review}


class NewRateDeliverySerializer(serializers.Serializer[Any]):
    series = serializers.CharField(source="name")
    file = serializers.FileField()


class Deliveries(Resource):
    """Figures that were uploaded or fetched. For the operator."""

    rows = Delivery.objects.select_related("load").defer("load__rates")
    serializer_class = RateDeliverySerializer
    filterset_fields = ["series", "status"]

    def get_parsers(self) -> list[Any]:
        return [*super().get_parsers(), MultiPartParser()]

    @extend_schema(request={"multipart/form-data": NewRateDeliverySerializer}, responses={201: RateDeliverySerializer})
    def create(self, request: Request) -> Response:
        """Upload a series. With gaps, jumps or revisions it is `held`, and `review` lists them."""
        require_role(self.user, Role.OPERATOR)
        return self.answer(services.upload(by=self.user, **self.read(NewRateDeliverySerializer)), 201)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def accept(self, request: Request, pk: str) -> Response:
        """Load figures that are held."""
        return self.answer(services.accept(by=self.user, delivery_id=self.pk))

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def discard(self, request: Request, pk: str) -> Response:
        """Leave the series as it is."""
        return self.answer(services.discard(by=self.user, delivery_id=self.pk))


class SyncOutcomeSerializer(serializers.Serializer[Any]):
    series = serializers.CharField()
    result = serializers.CharField(help_text="loaded, unchanged, held or failed.")
    message = serializers.CharField()


class RateSyncSerializer(serializers.ModelSerializer[Sync]):
    status = serializers.CharField(help_text="running; then done, or failed if any series did.")
    outcomes = SyncOutcomeSerializer(many=True)

    class Meta:
        model = Sync
        fields = ["id", "status", "automatic", "asked_at", "finished_at", "outcomes"]


class SyncScheduleSerializer(serializers.Serializer[Any]):
    daily = serializers.BooleanField()


class Syncs(Resource):
    """Rounds of the publishers. For the operator."""

    rows = Sync.objects.all()
    serializer_class = RateSyncSerializer

    @extend_schema(request=None, responses={202: RateSyncSerializer})
    def create(self, request: Request) -> Response:
        """A job fetches every series. Poll until `status` is not `running`."""
        return self.answer(syncing.ask(by=self.user), 202)

    @extend_schema(request=SyncScheduleSerializer, responses=SyncScheduleSerializer)
    @action(["GET", "POST"], detail=False)
    def schedule(self, request: Request) -> Response:
        """Whether the registry syncs by itself each day."""
        require_role(user_of(request), Role.OPERATOR)
        if request.method == "POST":
            syncing.set_daily(by=self.user, **self.read(SyncScheduleSerializer))
        return Response({"daily": queries.syncs_daily()})
