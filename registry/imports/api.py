from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from phrases import Problem
from registry.imports import services
from registry.imports.models import Import, ImportRow
from registry.imports.views import ImportFilters
from registry.kit.api.policies import Pages
from registry.participants.access import require_role
from registry.participants.models import Role
from registry.requests.api.bodies import ReasonSerializer
from registry.requests.api.deciding import Deciding, deciding
from registry.requests.models import Decision
from registry.requests.services import decisions


class ImportSerializer(serializers.ModelSerializer[Import]):
    warnings = serializers.ListField(source="notes", child=serializers.CharField())
    understood = serializers.ListField(child=serializers.CharField(), help_text="How the file was read.")
    reason = serializers.CharField(source="problem", allow_null=True, help_text="Why it failed.")
    failure_code = serializers.CharField(source="problem.code", allow_null=True, default=None)

    class Meta:
        model = Import
        fields = [
            *("id", "status", "accepted", "rejected", "total", "progress", "warnings", "reason", "failure_code"),
            *("portfolio", "name", "sha256", "partial", "uploaded_at", "warned", "assess_only", "understood"),
        ]


class NewImportSerializer(serializers.Serializer[Any]):
    portfolio = serializers.UUIDField(source="portfolio_id")
    file = serializers.FileField()
    partial = serializers.BooleanField(  # type: ignore[assignment]
        default=False, help_text="Take the valid rows even if others have errors."
    )


class RejectedRowSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField(source="number")
    code = serializers.CharField(source="failure.code")
    cells = serializers.DictField(child=serializers.CharField())
    errors = serializers.SerializerMethodField(help_text="Causes by field.")  # type: ignore[assignment]

    def get_errors(self, row: ImportRow) -> dict[str, list[str]]:
        problem = Problem.from_json(row.failure or {})
        return {field: [str(cause)] for field, cause in (problem.errors or {"row": problem.message}).items()}


class RowPages(Pages):
    ordering = "number"
    position = serializers.IntegerField()


class Imports(Deciding):
    """Files of registrations."""

    rows = Import.objects.all()
    serializer_class = ImportSerializer
    filterset_class = ImportFilters
    deciding_actions = ("authorize", "refuse", "withdraw")

    def get_parsers(self) -> list[Any]:
        return [*super().get_parsers(), MultiPartParser()]

    @extend_schema(request={"multipart/form-data": NewImportSerializer}, responses={202: ImportSerializer})
    def create(self, request: Request) -> Response:
        """A job checks the file and makes a request of each row. Poll until `status` is `done` or `failed`."""
        require_role(self.user, Role.AGENT, Role.PROVIDER)
        return self.answer(services.upload(by=self.user, preview=False, **self.read(NewImportSerializer)), 202)

    @extend_schema(responses=RejectedRowSerializer(many=True), filters=False)
    @action(["GET"], detail=True, pagination_class=RowPages)
    def rejected(self, request: Request, pk: str) -> Response:
        """The rows with errors."""
        page = self.paginate_queryset(self.get_object().rows.rejected())
        return self.get_paginated_response(RejectedRowSerializer(page, many=True).data)

    @deciding(request=None)
    @action(["POST"], detail=True)
    def authorize(self, request: Request, pk: str) -> Response:
        """Authorize all of the file's pending requests."""
        return self.decide(Decision.Kind.AUTHORIZE, decisions.in_batch(self.user, self.pk))

    @deciding(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def refuse(self, request: Request, pk: str) -> Response:
        """Refuse all of the file's pending requests."""
        return self.decide(Decision.Kind.REFUSE, decisions.in_batch(self.user, self.pk), **self.read(ReasonSerializer))

    @deciding(request=None)
    @action(["POST"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Withdraw all of the file's pending requests."""
        return self.decide(Decision.Kind.WITHDRAW, decisions.in_batch(self.user, self.pk))
