from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter
from rest_framework.fields import TimeField

from registry.kit.api.problems import CONTENT_TYPE, ProblemSerializer

_MONTH = "%Y-%m"


class Schema(AutoSchema):
    """Adds to each operation what all of them share."""

    def get_override_parameters(self) -> list[Any]:
        about = "A repeat gets the first answer. The same key with another body gets 422."
        key = OpenApiParameter("Idempotency-Key", str, OpenApiParameter.HEADER, description=about)
        return [*super().get_override_parameters(), *([key] if self.method == "POST" else [])]

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        """A month is not OpenAPI's date, nor a local time its time. A generated client would refuse both."""
        schema = super()._map_serializer_field(field, direction, bypass_extensions)  # type: ignore[no-untyped-call]
        if _MONTH in (getattr(field, "format", None), *getattr(field, "input_formats", ())):
            del schema["format"]
            schema["pattern"] = "^[0-9]{4}-(0[1-9]|1[0-2])$"
        elif isinstance(field, TimeField):
            del schema["format"]
            schema["pattern"] = "^([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?$"
        return schema

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            problem = self.resolve_serializer(ProblemSerializer, "response").ref
            operation["responses"]["4XX"] = {"description": "Problem", "content": {CONTENT_TYPE: {"schema": problem}}}
        return operation
