from collections.abc import Callable
from typing import Any, TypeVar
from uuid import UUID

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from phrases import Invalid, Phrase
from registry.disputes import history, layout, services, views
from registry.disputes.filters import DisputeFilters
from registry.disputes.models import Dispute
from registry.disputes.transactions import transactions_of
from registry.kit.api.layouts import described
from registry.kit.api.policies import ExactJSONParser
from registry.kit.api.views import FILE, Resource
from tabular.fields import Field

Method = TypeVar("Method", bound=Callable[..., Any])


class DisputeSerializer(serializers.ModelSerializer[Dispute]):
    reference = serializers.CharField()
    transaction = serializers.IntegerField(source="entry_id", help_text="The id of its journal entry.")
    transaction_action = serializers.CharField(source="entry.action")
    agent = serializers.CharField(source="agent.name", help_text="Who answers.")
    is_late = serializers.BooleanField()

    class Meta:
        model = Dispute
        fields = [
            *("id", "reference", "status", "asset", "identifier", "lien", "contract", "transaction"),
            *("transaction_action", "agent", *(each.name for each in (*layout.CLAIMANT, *layout.CLAIM))),
            *("opened_at", "deadline", "is_late", "answer", "answered_at", "conclusion", "closed_at"),
        ]


class DisputeFileSerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField()
    name = serializers.CharField()
    sha256 = serializers.CharField()


class DisputeStepSerializer(serializers.Serializer[Any]):
    action = serializers.CharField(source="entry.action")
    at = serializers.DateTimeField(source="entry.effective_at")
    by = serializers.CharField(source="entry.participant_name", help_text="Empty for a job.")
    text = serializers.CharField(source="entry.reason")
    files = DisputeFileSerializer(many=True)


class WholeDisputeSerializer(DisputeSerializer):
    steps = serializers.SerializerMethodField()

    class Meta(DisputeSerializer.Meta):
        fields = [*DisputeSerializer.Meta.fields, "steps"]

    @extend_schema_field(DisputeStepSerializer(many=True))
    def get_steps(self, dispute: Dispute) -> Any:
        return DisputeStepSerializer(history.steps_of(dispute), many=True).data


class TransactionSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="entry.pk")
    action = serializers.CharField(source="entry.action")
    title = serializers.CharField()
    effective_at = serializers.DateTimeField(source="entry.effective_at")
    lien = serializers.UUIDField(source="lien.pk", allow_null=True, default=None)


class TransactionsSerializer(serializers.Serializer[Any]):
    results = TransactionSerializer(many=True)
    next = serializers.URLField(allow_null=True, default=None)


def _takes(name: str, fields: tuple[Field, ...], **more: Any) -> Callable[[Method], Method]:
    files = serializers.ListField(child=serializers.FileField(), required=False, help_text="In a multipart body.")
    return extend_schema(request=inline_serializer(name, described(fields) | more | {"files": files}))


class Disputes(Resource):
    """Those that the caller opened or answers for, and those on its assets."""

    rows = Dispute.objects.with_parties()
    filterset_class = DisputeFilters
    parser_classes = [ExactJSONParser, MultiPartParser]

    def get_serializer_class(self) -> type[DisputeSerializer]:
        return DisputeSerializer if self.action == "list" else WholeDisputeSerializer

    def _call(self, service: Callable[..., Dispute], status: int = 200) -> Response:
        files, this = self.request.FILES, {"dispute_id": self.pk} if self.detail else {}
        # Evidence must not be dropped in silence.
        if files.keys() - {"files"} or (self.body.get("files") and not files):
            raise Invalid({"files": Phrase("Send each attachment as a multipart file named “files”.")})
        dispute = service(by=self.user, details=self.request.data, files=files.getlist("files"), **this)
        return self.answer(dispute, status)

    @_takes(
        "NewDispute",
        (*layout.SUBJECT, layout.TRANSACTION, *layout.CLAIM),
        **described(layout.CLAIMANT, all_optional=True),
    )
    def create(self, request: Request) -> Response:
        """On an `asset` or a `lien`; by default, on its first transaction. The operator also names the claimant."""
        return self._call(services.open_dispute, 201)

    @extend_schema(
        parameters=[OpenApiParameter("asset", UUID), OpenApiParameter("lien", UUID)], responses=TransactionsSerializer
    )
    @action(["GET"], detail=False)
    def transactions(self, request: Request) -> Response:
        """What can be disputed on one asset or lien, oldest first."""
        return Response(TransactionsSerializer({"results": transactions_of(views.subject_of(request))}).data)

    @_takes("DisputeAnswer", layout.ANSWER)
    @action(["POST"], detail=True, url_path="answer")
    def give_answer(self, request: Request, pk: str) -> Response:
        """As the responsible agent."""
        return self._call(services.answer)

    @_takes("DisputeMessage", layout.MESSAGE)
    @action(["POST"], detail=True)
    def comment(self, request: Request, pk: str) -> Response:
        """Add a message, or more evidence."""
        return self._call(services.comment)

    @_takes("DisputeWithdrawal", layout.WITHDRAWAL)
    @action(["POST"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """As whoever opened it."""
        return self._call(services.withdraw)

    @_takes("DisputeDecision", layout.DECISION)
    @action(["POST"], detail=True)
    def decide(self, request: Request, pk: str) -> Response:
        """As the operator."""
        return self._call(services.decide)

    @extend_schema(responses=FILE)
    @action(["GET"], detail=True, url_path="files/<uuid:file_id>")
    def file(self, request: Request, pk: str, file_id: UUID) -> HttpResponse:
        return views.dispute_file(request, self.pk, file_id)
