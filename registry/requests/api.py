from collections.abc import Collection
from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request as Call
from rest_framework.response import Response

from phrases import Phrase
from registry.assets.api import TermsSerializer
from registry.assets.layout import FIELDS
from registry.kit.api.views import Resource
from registry.participants.access import require_role
from registry.participants.models import Role
from registry.requests.filters import RequestFilters
from registry.requests.models import Request
from registry.requests.services import decisions
from registry.requests.services.submission import request_registration
from tabular.cells import quoted

MAX_SELECTION = 1000


@extend_schema_field(TermsSerializer)
class TermsField(serializers.DictField):
    """Passes the terms on as they came: the service reads them."""


class RequestSerializer(serializers.ModelSerializer[Request]):
    data = TermsField()  # type: ignore[assignment]
    lien = serializers.UUIDField(allow_null=True, default=None)
    requester = serializers.CharField(source="requester.name")
    file = serializers.UUIDField(source="batch", allow_null=True, help_text="The import that it came in.")
    by_lapse = serializers.BooleanField()
    reason = serializers.CharField(source="explanation", help_text="Why it was refused, or why it failed.")
    failure_code = serializers.CharField(source="problem.code", allow_null=True, default=None)

    class Meta:
        model = Request
        fields = [
            *("id", "type", "status", "deadline", "asset", "lien", "portfolio", "data", "requester", "channel"),
            *("file", "created_at", "decided_at", "by_lapse", "reason", "failure_code"),
        ]


class MadeRequestSerializer(RequestSerializer):
    warnings = serializers.SerializerMethodField()

    class Meta(RequestSerializer.Meta):
        fields = [*RequestSerializer.Meta.fields, "warnings"]

    def get_warnings(self, request: Request) -> list[str]:
        unknown = ", ".join(quoted(name) for name in self.context["terms"] if name not in FIELDS)
        return [str(Phrase("These fields were ignored: %(fields)s.", fields=unknown))] if unknown else []


class NewRequestSerializer(serializers.Serializer[Any]):
    type = serializers.ChoiceField(Request.Type.choices)
    portfolio = serializers.UUIDField()
    data = TermsField()  # type: ignore[assignment]


class ReasonSerializer(serializers.Serializer[Any]):
    # The service asks for it, after it has checked who is calling.
    reason = serializers.CharField(default="", allow_blank=True, help_text="Required.")


class SelectionSerializer(serializers.Serializer[Any]):
    requests = serializers.ListField(child=serializers.UUIDField(), min_length=1, max_length=MAX_SELECTION)


class RefusedSelectionSerializer(SelectionSerializer, ReasonSerializer):
    pass


class TallySerializer(serializers.Serializer[Any]):
    """How the requests ended. `passed_over` were already decided."""

    authorized = serializers.IntegerField()
    refused = serializers.IntegerField()
    withdrawn = serializers.IntegerField()
    failed = serializers.IntegerField()
    passed_over = serializers.IntegerField()


def tally(asked: Collection[UUID], decided: list[Request]) -> Response:
    ends = [status for status in Request.Status.values if status != Request.Status.PENDING]
    counts = {status: sum(each.status == status for each in decided) for status in ends}
    return Response(counts | {"passed_over": len(set(asked)) - len(decided)})


class Requests(Resource):
    """Every change to the record is a request."""

    rows = Request.objects.select_related("requester")
    serializer_class = RequestSerializer
    filterset_class = RequestFilters

    @extend_schema(request=NewRequestSerializer, responses={201: MadeRequestSerializer})
    def create(self, request: Call) -> Response:
        """An agent's request takes effect at once. A provider's is `pending` until it is decided, or lapses."""
        require_role(self.user, Role.AGENT, Role.PROVIDER)
        asked = self.read(NewRequestSerializer)
        made = request_registration(
            by=self.user, portfolio_id=asked["portfolio"], terms=asked["data"], channel=Request.Channel.API
        )
        return Response(MadeRequestSerializer(made, context={"terms": asked["data"]}).data, 201)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def authorize(self, request: Call, pk: str) -> Response:
        """As the agent. A request that no longer fits the record ends as `failed`, with the reason."""
        return self.answer(decisions.authorize(by=self.user, request_ids=[self.pk])[0])

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def refuse(self, request: Call, pk: str) -> Response:
        """As the agent, at any hour before the deadline."""
        return self.answer(decisions.refuse(by=self.user, request_ids=[self.pk], **self.read(ReasonSerializer))[0])

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def withdraw(self, request: Call, pk: str) -> Response:
        """As the provider that made it."""
        return self.answer(decisions.withdraw(by=self.user, request_ids=[self.pk])[0])

    @extend_schema(request=SelectionSerializer, responses=TallySerializer, operation_id="requests_authorize_selection")
    @action(["POST"], detail=False, url_path="authorize")
    def authorize_selection(self, request: Call) -> Response:
        """Authorize several requests in one transaction."""
        ids = self.read(SelectionSerializer)["requests"]
        return tally(ids, decisions.authorize(by=self.user, request_ids=ids))

    @extend_schema(
        request=RefusedSelectionSerializer, responses=TallySerializer, operation_id="requests_refuse_selection"
    )
    @action(["POST"], detail=False, url_path="refuse")
    def refuse_selection(self, request: Call) -> Response:
        """Refuse several requests for one reason."""
        asked = self.read(RefusedSelectionSerializer)
        ids = asked["requests"]
        return tally(ids, decisions.refuse(by=self.user, request_ids=ids, reason=asked["reason"]))
