"""Every error as RFC 9457 problem details."""

from http import HTTPStatus
from typing import Any

from django.http import Http404
from rest_framework import exceptions, serializers
from rest_framework.response import Response

from phrases import Invalid, Problem
from registry.errors import NotFound, StillRunning
from registry.kit.http import status_of
from registry.kit.once import PATIENCE_SECONDS

CONTENT_TYPE = "application/problem+json"


class ProblemSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    title = serializers.CharField()
    status = serializers.IntegerField()
    code = serializers.CharField(help_text="Stable. Branch on this, not on the wording.")
    detail = serializers.CharField(help_text="In the language of `Accept-Language`.")
    errors = serializers.DictField(  # type: ignore[assignment]
        child=serializers.ListField(child=serializers.CharField()), required=False
    )


def details(status: int, code: str, detail: object, errors: dict[str, list[str]] | None = None) -> dict[str, Any]:
    title = HTTPStatus(status).phrase
    body = {"type": "about:blank", "title": title, "status": status, "code": code, "detail": str(detail)}
    return body | {"errors": errors or {}} if errors or status == 400 else body


def details_of(problem: Problem) -> dict[str, Any]:
    errors = {field: [str(message)] for field, message in problem.errors.items()}
    return details(status_of(problem), problem.code, problem, errors)


def handle(error: Exception, context: object = None) -> Response | None:
    match error:
        case Http404():
            body = details_of(NotFound())
        case Problem():
            body = details_of(error)
        case exceptions.ValidationError():
            by_field = error.detail if isinstance(error.detail, dict) else {"non_field_errors": error.detail}
            body = details(
                400, "invalid", Invalid({}), {_writable(name): _flat(each) for name, each in by_field.items()}
            )
        case exceptions.APIException():
            body = details(error.status_code, error.default_code, error.detail)
        case _:
            return None
    headers = {"WWW-Authenticate": "Bearer"} if body["status"] == 401 else {}
    if isinstance(error, StillRunning):
        headers["Retry-After"] = str(PATIENCE_SECONDS)
    return Response(body, body["status"], headers=headers, content_type=CONTENT_TYPE)


def _flat(detail: object) -> list[str]:
    if isinstance(detail, dict):
        detail = list(detail.values())
    return [text for each in detail for text in _flat(each)] if isinstance(detail, list) else [_writable(detail)]


def _writable(text: object) -> str:
    """A message can quote half of a surrogate pair, which JSON lets in and UTF-8 cannot carry."""
    return str(text).encode(errors="backslashreplace").decode()
