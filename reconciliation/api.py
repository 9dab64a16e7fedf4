from typing import Any

import django_filters
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from reconciliation import months
from reconciliation.models import Difference, Period, Position, Reconciliation
from reconciliation.positions import services as positions
from reconciliation.positions.files import FILES
from reconciliation.services import periods, resolving, uploads
from reconciliation.services.fixes import fixes_for
from reconciliation.views.differences import DifferenceFilters, bridge
from reconciliation.views.positions import position_file
from registry.kit.api.layouts import Amount
from registry.kit.api.views import FILE, Resource
from registry.participants.models import Proposal
from registry.participants.services import sanctions
from registry.requests.api.bodies import MAX_SELECTION, ReasonSerializer, subject_of

_MONTH = "%Y-%m"


class MonthSerializer(serializers.Serializer[Any]):
    portfolio = serializers.UUIDField(source="portfolio_id")
    month = serializers.CharField(help_text="Such as `2026-09`.")


class MonthFilters(django_filters.FilterSet):
    portfolio = django_filters.UUIDFilter(field_name="portfolio_id")
    month = django_filters.CharFilter(method="of_month")

    def of_month(self, rows: Any, name: str, text: str) -> Any:
        return rows.filter(month=months.read(text))


class RunSerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField()
    portfolio = serializers.UUIDField(source="portfolio_id")
    month = serializers.DateField(format=_MONTH)
    date = serializers.DateField(help_text="The record is taken at the end of this day.")
    asked_at = serializers.DateTimeField()
    status = serializers.ChoiceField(Position.Status.choices, help_text="It ends as `done` or `failed`.")
    progress = serializers.IntegerField()
    reason = serializers.CharField(source="problem", allow_null=True, help_text="Why it failed.")
    failure_code = serializers.CharField(source="problem.code", allow_null=True, default=None)
    notes = serializers.ListField(child=serializers.CharField())
    simulated = serializers.BooleanField()
    rates_revised = serializers.SerializerMethodField(help_text="A rate or quote that it needs has since changed.")

    def get_rates_revised(self, run: Position) -> bool:
        return bool(run.revised_rates or run.revised_quotes)


class PositionSerializer(RunSerializer):
    totals = serializers.DictField()


class Positions(Resource):
    """A portfolio's position for a month, private to the participant that asked for it."""

    rows = Position.objects.all()
    serializer_class = PositionSerializer
    filterset_class = MonthFilters

    @extend_schema(request=MonthSerializer, responses={202: PositionSerializer})
    def create(self, request: Request) -> Response:
        """A job builds it. Poll until `status` is `done`."""
        return self.answer(positions.ask(by=self.user, **self.read(MonthSerializer)), 202)

    @extend_schema(responses=FILE, parameters=[OpenApiParameter("as", enum=list(FILES), default="csv")])
    @action(["GET"], detail=True)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """`csv` has field names, commas and ISO dates. `assets`, `liens` and `operations` are CSV for Excel."""
        return position_file(request, self.pk)


class KindSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(Difference.Kind.choices)
    count = serializers.IntegerField()
    gap = Amount()


class ReconciliationSerializer(RunSerializer):
    differences = serializers.IntegerField(source="count", allow_null=True)
    open = serializers.IntegerField(source="differences.open.count")
    by_kind = serializers.SerializerMethodField()
    balance = serializers.DictField(
        help_text="`registry`, plus each kind's `gap`, `tolerated` and `uncompared`, is `books`."
    )
    tolerance = Amount()
    mapping = serializers.DictField(allow_null=True)
    blank_fields = serializers.ListField(child=serializers.CharField(), help_text="Mapped, but blank: not compared.")
    superseded_at = serializers.DateTimeField(allow_null=True)

    @extend_schema_field(KindSerializer(many=True))
    def get_by_kind(self, run: Reconciliation) -> Any:
        return KindSerializer(bridge(run), many=True).data


class MappingField(serializers.JSONField):
    def to_internal_value(self, data: Any) -> Any:
        return serializers.DictField(child=serializers.CharField(allow_blank=True)).run_validation(
            super().to_internal_value(data)
        )


class NewReconciliationSerializer(MonthSerializer):
    file = serializers.FileField(allow_empty_file=True)
    tolerance = serializers.CharField(required=False, help_text="In reais. By default, 0.01.")
    mapping = MappingField(required=False, help_text="A JSON object of headings and fields. It is remembered.")


class JustificationSerializer(serializers.Serializer[Any]):
    differences = serializers.ListField(child=serializers.UUIDField(), min_length=1, max_length=MAX_SELECTION)
    note = serializers.CharField()


class Reconciliations(Resource):
    """Uploads of a participant's own books."""

    rows = Reconciliation.objects.all()
    serializer_class = ReconciliationSerializer
    filterset_class = MonthFilters

    def get_parsers(self) -> list[Any]:
        return [*super().get_parsers(), MultiPartParser()]

    @extend_schema(
        request={"multipart/form-data": NewReconciliationSerializer}, responses={202: ReconciliationSerializer}
    )
    def create(self, request: Request) -> Response:
        """A job compares it. Poll until `status` is `done` or `failed`."""
        return self.answer(uploads.upload(by=self.user, **self.read(NewReconciliationSerializer)), 202)

    @extend_schema(request=JustificationSerializer)
    @action(["POST"], detail=True)
    def justify(self, request: Request, pk: str) -> Response:
        """Give one note for several differences."""
        asked = self.read(JustificationSerializer)
        among = Difference.objects.filter(pk__in=asked["differences"])
        resolving.justify(by=self.user, reconciliation_id=self.pk, among=among, note=asked["note"])
        return self.answer(self.get_object())


class DifferenceSerializer(serializers.ModelSerializer[Difference]):
    gap = Amount(help_text="Its share of the books' total less the registry's.")
    registry = serializers.DictField(source="ours")
    books = serializers.DictField(source="theirs")
    likely_cause = serializers.CharField()
    is_open = serializers.BooleanField()
    note = serializers.CharField(source="resolution.note", default="")
    request = serializers.UUIDField(source="resolution.request_id", allow_null=True, default=None)
    fixes = serializers.SerializerMethodField(help_text="Bodies for `POST requests/`, to be completed.")

    class Meta:
        model = Difference
        fields = [
            *("id", "reconciliation", "kind", "identifier", "asset", "row", "registry", "books", "gap", "cause"),
            *("likely_cause", "cause_request", "is_open", "note", "request", "fixes"),
        ]

    def get_fixes(self, difference: Difference) -> list[dict[str, Any]]:
        fixes = fixes_for(difference) if difference.is_open else []
        return [{"type": each.type, subject_of(each.type): each.subject_id, "data": each.data} for each in fixes]


class AllDifferenceFilters(DifferenceFilters):
    reconciliation = django_filters.UUIDFilter(field_name="reconciliation_id")


class OfRequestSerializer(serializers.Serializer[Any]):
    request = serializers.UUIDField(source="request_id")


class AllAlikeSerializer(serializers.Serializer[Any]):
    all_alike = serializers.BooleanField(default=False, help_text="Also the other differences that have the same note.")


class RevisedNoteSerializer(AllAlikeSerializer):
    note = serializers.CharField()


class WithdrawnNoteSerializer(AllAlikeSerializer, ReasonSerializer):
    pass


class Differences(Resource):
    """What the comparisons found."""

    rows = Difference.objects.select_related("resolution__request", "cause_request", "asset").prefetch_related(
        "reconciliation"
    )
    serializer_class = DifferenceSerializer
    filterset_class = AllDifferenceFilters

    @extend_schema(request=OfRequestSerializer)
    @action(["POST"], detail=True)
    def fix(self, request: Request, pk: str) -> Response:
        """Say which request fixes it."""
        return self.answer(resolving.link(by=self.user, difference_id=self.pk, **self.read(OfRequestSerializer)))

    @extend_schema(request=RevisedNoteSerializer)
    @action(["POST"], detail=True)
    def note(self, request: Request, pk: str) -> Response:
        """Change the note that justifies it."""
        resolving.revise(by=self.user, difference_id=self.pk, **self.read(RevisedNoteSerializer))
        return self.answer(self.get_object())

    @extend_schema(request=WithdrawnNoteSerializer)
    @action(["POST"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Withdraw the note that justifies it, which opens it again."""
        resolving.withdraw(by=self.user, difference_id=self.pk, **self.read(WithdrawnNoteSerializer))
        return self.answer(self.get_object())


class PeriodSerializer(serializers.ModelSerializer[Period]):
    month = serializers.DateField(format=_MONTH)
    due_on = serializers.DateField()
    standing = serializers.ChoiceField(Period.Standing.choices)
    is_reopened = serializers.BooleanField(help_text="It was declared reconciled, and has open differences now.")

    class Meta:
        model = Period
        fields = [
            "id",
            "portfolio",
            "month",
            "due_on",
            "standing",
            "result",
            "note",
            "reconciliation",
            "declared_at",
            "warned_at",
            "cautioned_at",
            "is_reopened",
        ]


class DeclarationSerializer(MonthSerializer):
    result = serializers.ChoiceField(Period.Result.choices)
    note = serializers.CharField(default="", allow_blank=True)


class Results(Resource):
    """Each closed month of each portfolio, and the result declared for it."""

    rows = Period.objects.all()
    serializer_class = PeriodSerializer
    filterset_class = MonthFilters

    @extend_schema(request=DeclarationSerializer)
    def create(self, request: Request) -> Response:
        """Declare it, with or without an upload."""
        return self.answer(periods.declare(by=self.user, **self.read(DeclarationSerializer)), 201)

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def warn(self, request: Request, pk: str) -> Response:
        """Warn the agent, as the operator, from the third month running with differences."""
        return self.answer(periods.caution(by=self.user, period_id=self.pk, **self.read(ReasonSerializer)))


class ProposalSerializer(serializers.ModelSerializer[Proposal]):
    grounds = serializers.CharField(source="explanation")

    class Meta:
        model = Proposal
        fields = ["id", "participant", "measure", "grounds", "proposed_at", "decision", "reason", "decided_at"]


class VerdictSerializer(ReasonSerializer):
    decision = serializers.ChoiceField(Proposal.Measure.choices)


class Proposals(Resource):
    """Sanctions that await the operator, or that it has decided."""

    rows = Proposal.objects.all()
    serializer_class = ProposalSerializer

    @extend_schema(request=VerdictSerializer)
    @action(["POST"], detail=True)
    def decide(self, request: Request, pk: str) -> Response:
        """Suspend, exclude, or do neither."""
        return self.answer(sanctions.decide(by=self.user, proposal_id=self.pk, **self.read(VerdictSerializer)))
