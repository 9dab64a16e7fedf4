from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registry.hours.models import Circular
from registry.hours.services import revoke_circular
from registry.hours.timetable import Timetable
from registry.kit.api.views import Resource
from registry.participants.access import require_role
from registry.participants.models import Role
from registry.requests.services.deadlines import issue_circular


class CircularSerializer(serializers.ModelSerializer[Circular]):
    class Meta:
        model = Circular
        fields = [
            "id",
            "number",
            "subject",
            "kind",
            "first_day",
            "last_day",
            "opens",
            "closes",
            "issued_at",
            "revoked_at",
        ]
        read_only_fields = ["number", "issued_at", "revoked_at"]


class Circulars(Resource):
    """The operator's notices of other hours. Every participant reads them all."""

    serializer_class = CircularSerializer

    def get_queryset(self) -> QuerySet[Circular]:
        return Circular.objects.all()

    def create(self, request: Request) -> Response:
        """Issue one, as the operator."""
        require_role(self.user, Role.OPERATOR)
        return self.answer(issue_circular(by=self.user, **self.read(CircularSerializer)), 201)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def revoke(self, request: Request, pk: str) -> Response:
        return self.answer(revoke_circular(by=self.user, circular_id=self.pk))


class DaySerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    is_business_day = serializers.BooleanField(help_text="Whether it counts towards deadlines.")
    opens_at = serializers.DateTimeField(source="opening.start", allow_null=True)
    closes_at = serializers.DateTimeField(source="opening.end", allow_null=True)


class HoursSerializer(serializers.Serializer[Any]):
    days = DaySerializer(many=True)


class Hours(APIView):
    @extend_schema(responses=HoursSerializer)
    def get(self, request: Request) -> Response:
        """When the registry is open, over the next two weeks."""
        return Response(HoursSerializer({"days": Timetable.load().coming_days()}).data)
