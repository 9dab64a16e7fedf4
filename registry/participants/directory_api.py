from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from registry.kit.api.views import Resource
from registry.participants.access import require_role
from registry.participants.models import Participant, Role
from registry.participants.services import directory

_STEPS = {
    "admit": directory.ADMIT,
    "connect": directory.CONNECT,
    "disconnect": directory.DISCONNECT,
    "suspend": directory.SUSPEND,
    "reinstate": directory.REINSTATE,
    "exclude": directory.EXCLUDE,
}


class ListedParticipantSerializer(serializers.ModelSerializer[Participant]):
    document = serializers.CharField(help_text="Its CNPJ.")

    class Meta:
        model = Participant
        fields = ["id", "name", "document", "kind", "status", "is_connected"]
        read_only_fields = ["status", "is_connected"]
        # The service names what is repeated.
        validators: list[Any] = []
        extra_kwargs: dict[str, Any] = {"kind": {"validators": []}}


class StepSerializer(serializers.Serializer[Any]):
    step = serializers.ChoiceField(list(_STEPS))
    reason = serializers.CharField()


class Participants(Resource):
    """The operator sees them all, and any other participant itself."""

    serializer_class = ListedParticipantSerializer

    def get_queryset(self) -> QuerySet[Participant]:
        if getattr(self, "swagger_fake_view", False):
            return Participant.objects.none()
        everyone = Participant.objects.all()
        return everyone if self.user.works_for_operator else everyone.filter(pk=self.user.participant_id)

    def create(self, request: Request) -> Response:
        """Add an applicant, as the operator."""
        require_role(self.user, Role.OPERATOR)
        return self.answer(
            directory.add(by=self.user, record=Participant(**self.read(ListedParticipantSerializer))), 201
        )

    @extend_schema(request=StepSerializer)
    @action(["POST"], detail=True)
    def standing(self, request: Request, pk: str) -> Response:
        """Admit, connect, suspend or exclude it, or undo one of those, as the operator."""
        participant = self.get_object()
        require_role(self.user, Role.OPERATOR)
        asked = self.read(StepSerializer)
        step, reason = _STEPS[asked["step"]], asked["reason"]
        return self.answer(
            directory.take_measure(by=self.user, participant_id=participant.pk, measure=step, reason=reason)
        )
