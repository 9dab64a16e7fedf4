"""The classes that the framework's settings name."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, negotiation, pagination, parsers, permissions
from rest_framework.fields import UUIDField
from rest_framework.request import Request
from rest_framework.response import Response

from phrases import Phrase
from registry.participants.models import Token, User
from registry.participants.services import credentials
from tabular.limits import MAX_JSON_DEPTH, is_too_deep

MAX_JSON_BYTES = 5 * 2**20


class BearerToken(authentication.TokenAuthentication):
    keyword = "Bearer"

    def authenticate(self, request: Request) -> Any:
        found = super().authenticate(request)
        if found:
            # The log line of a refusal, too, should say who called.
            request.user, request.auth = found
            # Here, and not in a permission class, which a view could replace.
            if request.method not in permissions.SAFE_METHODS:
                credentials.require_scope(found[1], Token.Scope.READ_WRITE)
        return found

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        if token := credentials.token_of(key):
            return token.user, token
        message = Phrase("The token is unknown, expired or revoked, or has lost its access.")
        raise exceptions.AuthenticationFailed(str(message))


class BearerTokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerToken
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class ExactJSONParser(parsers.JSONParser):
    """A JSON number becomes a Decimal, never a float."""

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> dict[str, Any]:
        body = stream.read(MAX_JSON_BYTES + 1)
        if len(body) > MAX_JSON_BYTES:
            raise exceptions.ParseError(str(Phrase("The body is too large.")))
        try:
            parsed = json.loads(body, parse_float=Decimal, parse_constant=Decimal)
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise exceptions.ParseError(str(Phrase("The body is not JSON: %(cause)s", cause=str(error)))) from None
        if not isinstance(parsed, dict):
            raise exceptions.ParseError(str(Phrase("The body must be a JSON object.")))
        if is_too_deep(parsed):
            raise exceptions.ParseError(
                str(Phrase("The JSON is nested more than %(limit)s levels deep.", limit=MAX_JSON_DEPTH))
            )
        return parsed


class AnyAccept(negotiation.DefaultContentNegotiation):
    """Each route has one kind of answer, so a client that asks for `application/pdf` is not turned away."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class Filters(DjangoFilterBackend):
    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        if (filterset := self.get_filterset(request, queryset, view)) is None:
            return queryset
        # The library would take each message for a template, and one of ours can quote a typed "%".
        if not filterset.is_valid():
            raise exceptions.ValidationError({name: list(errors) for name, errors in filterset.errors.items()})
        return filterset.qs


class Pages(pagination.CursorPagination):
    """By id: a row added or decided while a client pages cannot make it skip or repeat another."""

    ordering = "id"
    position: Any = UUIDField()
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.get_next_link()})

    def get_paginated_response_schema(self, schema: Mapping[str, Any]) -> dict[str, Any]:
        properties = {"results": schema, "next": {"type": "string", "format": "uri", "nullable": True}}
        return {"type": "object", "required": list(properties), "properties": properties}

    def decode_cursor(self, request: Request) -> Any:
        cursor = super().decode_cursor(request)
        if cursor and cursor.position:
            self.position.run_validation(cursor.position)
        return cursor
