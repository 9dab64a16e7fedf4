import json
from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers, viewsets
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from phrases import Invalid, Phrase
from registry.kit.api import problems
from registry.kit.http import user_of
from registry.kit.once import fingerprint, once
from registry.participants.models import Scoped, User

Handler = Callable[..., Response]

#: For the schema of a download.
FILE = {(200, "*/*"): OpenApiTypes.BINARY}


class FileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()


class Resource(viewsets.ReadOnlyModelViewSet[Any]):
    """Lists and shows what the caller may see. Every POST of a subclass honours `Idempotency-Key`."""

    rows: ClassVar[Scoped[Any]]
    lookup_value_converter = "uuid"
    #: Whether an earlier call with the same `Idempotency-Key` did the work.
    is_repeat = False

    @property
    def user(self) -> User:
        return user_of(self.request)

    @property
    def pk(self) -> UUID:
        return UUID(str(self.kwargs["pk"]))

    @property
    def body(self) -> dict[str, Any]:
        return dict(self.request.data)

    def get_queryset(self) -> QuerySet[Any]:
        return self.rows.none() if getattr(self, "swagger_fake_view", False) else self.rows.visible_to(self.user)

    def read(self, serializer_class: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def answer(self, record: object, status: int = 200) -> Response:
        return Response(self.get_serializer(record).data, status)

    def answer_with(
        self, serializer: type[serializers.Serializer[Any]], record: object, status: int, **context: Any
    ) -> Response:
        return Response(serializer(record, context={"request": self.request, **context}).data, status)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.method == "POST" and hasattr(self, "post") and (key := request.headers.get("Idempotency-Key")):
            self.post: Handler = _idempotent(self, self.post, key)


def _idempotent(view: Resource, handler: Handler, key: str) -> Handler:
    if len(key) > 255 or not key.isprintable():
        raise Invalid({"Idempotency-Key": Phrase("Use at most %(limit)s printable characters.", limit=255)})

    @wraps(handler)
    def wrapper(request: Request, *args: Any, **kwargs: Any) -> Response:
        def work() -> tuple[int, Any]:
            view.is_repeat = False
            try:
                with transaction.atomic():
                    response = handler(request, *args, **kwargs)
            except Exception as error:
                # A refusal is an answer too. A crash is not, and leaves the key free.
                if (refusal := problems.handle(error)) is None:
                    raise
                response = refusal
            return response.status_code, json.loads(JSONRenderer().render(response.data))

        view.is_repeat = True
        status, body = once(view.user, key, fingerprint(request.path, request.data), work)
        return Response(body, status, content_type=problems.CONTENT_TYPE if status >= 400 else None)

    return wrapper
