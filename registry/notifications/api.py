from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from registry.kit.api.views import Resource
from registry.notifications.models import Notification
from registry.notifications.services import mark_read
from registry.notifications.views import NotificationFilters


class NotificationSerializer(serializers.ModelSerializer[Notification]):
    message = serializers.CharField(source="*")

    class Meta:
        model = Notification
        fields = ["id", "action", "happened_at", "message", "count", "path", "read_at"]


class Notifications(Resource):
    """The caller's own."""

    rows = Notification.objects.all()
    serializer_class = NotificationSerializer
    filterset_class = NotificationFilters

    @extend_schema(request=None)
    @action(["POST"], detail=True, url_path="read")
    def mark(self, request: Request, pk: str) -> Response:
        """Mark it as read."""
        mark_read(by=self.user, notification_id=self.pk)
        return self.answer(self.get_object())
