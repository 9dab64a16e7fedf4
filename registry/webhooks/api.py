import json
from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from registry.errors import Conflict
from registry.kit.api.layouts import described
from registry.kit.api.views import Resource
from registry.webhooks import allowances, catalogue, services, signing
from registry.webhooks.filters import DeliveryFilters, WebhookFilters
from registry.webhooks.models import Allowance, Attempt, Delivery, Webhook


class WebhookSerializer(serializers.ModelSerializer[Webhook]):
    class Meta:
        model = Webhook
        fields = ["id", "participant", "name", "url", "events", "status", "created_at", "rotated_at", "failing_since"]


class WebhookWithSecretSerializer(WebhookSerializer):
    secret = serializers.CharField(source="sealed_secret", allow_null=True, help_text="Shown in this answer only.")

    class Meta(WebhookSerializer.Meta):
        fields = [*WebhookSerializer.Meta.fields, "secret"]


class SubscriptionSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    url = serializers.CharField()
    events = serializers.ListField(child=serializers.CharField(), help_text="Types, or `asset.*` for a whole topic.")


class WebhookChangeSerializer(SubscriptionSerializer):
    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for field in fields.values():
            field.required = False
        return fields


class EventTypeSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    title = serializers.CharField()


class EventTypesSerializer(serializers.Serializer[Any]):
    results = EventTypeSerializer(many=True)
    next = serializers.URLField(allow_null=True, default=None)


class AttemptSerializer(serializers.ModelSerializer[Attempt]):
    outcome = serializers.CharField(source="__str__")

    class Meta:
        model = Attempt
        fields = ["at", "milliseconds", "http_status", "outcome"]


class DeliverySerializer(serializers.ModelSerializer[Delivery]):
    message_id = serializers.CharField(help_text="Its `webhook-id` header.")
    payload = serializers.SerializerMethodField()
    attempts = AttemptSerializer(many=True, help_text="Newest first.")

    class Meta:
        model = Delivery
        fields = ["id", "webhook", "message_id", "type", "payload", "status", "created_at", "due_at", "attempts"]

    def get_payload(self, delivery: Delivery) -> dict[str, Any]:
        return dict(json.loads(delivery.body))


class Webhooks(Resource):
    """The caller's institution's subscriptions to events."""

    rows = Webhook.objects.all()
    serializer_class = WebhookSerializer
    filterset_class = WebhookFilters

    @property
    def this(self) -> dict[str, Any]:
        return {"by": self.user, "webhook_id": self.pk}

    def finalize_response(self, request: Request, response: Response, *args: Any, **kwargs: Any) -> Response:
        # Only now, because the receipt of an Idempotency-Key stores the answer, and must hold no secret in clear.
        if response.status_code < 400 and "secret" in response.data:
            try:
                response.data["secret"] = signing.unseal(response.data["secret"])
            except Conflict:
                response.data["secret"] = None
        return super().finalize_response(request, response, *args, **kwargs)

    @extend_schema(request=SubscriptionSerializer, responses={201: WebhookWithSecretSerializer})
    def create(self, request: Request) -> Response:
        """Subscribe. Keep the `secret`."""
        webhook = services.subscribe(by=self.user, **self.read(SubscriptionSerializer))
        return self.answer_with(WebhookWithSecretSerializer, webhook, 201)

    @extend_schema(responses=EventTypesSerializer)
    @action(["GET"], detail=False)
    def events(self, request: Request) -> Response:
        """The catalogue."""
        types = [{"type": name, "title": label} for name, label in catalogue.TYPES.items()]
        return Response(EventTypesSerializer({"results": types}).data)

    @extend_schema(request=WebhookChangeSerializer)
    @action(["POST"], detail=True)
    def amend(self, request: Request, pk: str) -> Response:
        """Change the fields that are given."""
        return self.answer(services.amend(**self.this, **self.read(WebhookChangeSerializer)))

    @extend_schema(request=None, responses=WebhookWithSecretSerializer)
    @action(["POST"], detail=True)
    def rotate(self, request: Request, pk: str) -> Response:
        """Replace the secret. For 24 hours, the old one signs too."""
        return self.answer_with(WebhookWithSecretSerializer, services.rotate(**self.this), 200)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def pause(self, request: Request, pk: str) -> Response:
        """Events wait until it resumes."""
        return self.answer(services.pause(**self.this))

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def resume(self, request: Request, pk: str) -> Response:
        """One that is paused or disabled."""
        return self.answer(services.resume(**self.this))

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def remove(self, request: Request, pk: str) -> Response:
        """For good."""
        return self.answer(services.remove(**self.this))

    @extend_schema(request=None, responses={202: DeliverySerializer})
    @action(["POST"], detail=True)
    def test(self, request: Request, pk: str) -> Response:
        """Send a `webhook.tested` event."""
        return self.answer_with(DeliverySerializer, services.send_test(**self.this), 202)

    @extend_schema(request=None, responses={202: WebhookSerializer})
    @action(["POST"], detail=True)
    def resend(self, request: Request, pk: str) -> Response:
        """Send again, now, every delivery that has failed."""
        return self.answer(services.resend_failed(**self.this), 202)


class Deliveries(Resource):
    """The log of events sent, and to be sent."""

    rows = Delivery.objects.prefetch_related("attempts")
    serializer_class = DeliverySerializer
    filterset_class = DeliveryFilters

    @extend_schema(request=None, responses={202: DeliverySerializer})
    @action(["POST"], detail=True)
    def resend(self, request: Request, pk: str) -> Response:
        """With the same `webhook-id` and body."""
        return self.answer(services.resend(by=self.user, delivery_id=self.pk), 202)


class AllowanceSerializer(serializers.ModelSerializer[Allowance]):
    class Meta:
        model = Allowance
        fields = ["id", "participant", "network", "port", "reason", "granted_at", "revoked_at"]


class Allowances(Resource):
    """The private networks that the operator lets a participant's webhooks reach."""

    rows = Allowance.objects.all()
    serializer_class = AllowanceSerializer

    @extend_schema(request=inline_serializer("NewAllowance", described(allowances.FIELDS)))
    def create(self, request: Request) -> Response:
        """As the operator."""
        return self.answer(allowances.grant(by=self.user, details=self.body), 201)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def revoke(self, request: Request, pk: str) -> Response:
        """As the operator."""
        return self.answer(allowances.revoke(by=self.user, allowance_id=self.pk))
