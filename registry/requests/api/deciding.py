"""Routes whose decision may be too large for one call."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

from django.urls import reverse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request as Call
from rest_framework.response import Response

from registry.errors import StillRunning
from registry.kit.api.views import Handler, Resource
from registry.kit.once import PATIENCE_SECONDS
from registry.requests.api.records import TallySerializer
from registry.requests.models import Decision, Request, RequestQuerySet
from registry.requests.services import decisions, storing

_ASYNC = "respond-async"
_PREFER = OpenApiParameter(
    "Prefer",
    str,
    "header",
    description=f"`{_ASYNC}`: answer 202 once the decision is stored. Then poll `decisions/ID/`.",
)


def _tally(counts: Mapping[str, int], passed_over: int) -> dict[str, int]:
    return {status: counts.get(status, 0) for status in Request.Status.values} | {"passed_over": passed_over}


class DecisionSerializer(serializers.ModelSerializer[Decision]):
    tally = serializers.SerializerMethodField(help_text="Null until it is done.")

    class Meta:
        model = Decision
        fields = ["id", "kind", "status", "progress", "total", "tally", "decided_at", "reason", "order"]

    def get_tally(self, decision: Decision) -> dict[str, int] | None:
        return None if decision.is_in_progress else _tally(decision.tally, decision.passed_over)


class Decisions(Resource):
    """Decisions that were stored, for jobs to carry out. A block's requests are at `requests/?file=ID`."""

    rows = Decision.objects.all()
    serializer_class = DecisionSerializer


def deciding(answers: Mapping[int, Any] | None = None, **schema: Any) -> Callable[[Handler], Handler]:
    """Describe one of a `Deciding` resource's `deciding_actions`."""
    responses = {**(answers or {200: TallySerializer}), 202: DecisionSerializer}
    return extend_schema(parameters=[_PREFER], responses=responses, **schema)


class Deciding(Resource):
    """A caller who did not ask for a 202 is kept waiting for the outcome, after the decision has been committed."""

    deciding_actions: ClassVar[tuple[str, ...]]

    @property
    def prefers_async(self) -> bool:
        return _ASYNC in self.request.headers.get("Prefer", "").lower()

    def decide(self, kind: Decision.Kind, requests: RequestQuerySet, reason: str = "") -> Response:
        if self.prefers_async or storing.is_large(requests):
            return self.accepted(decisions.record(by=self.user, kind=kind, requests=requests, reason=reason))
        named, decided = requests.count(), decisions.decide(by=self.user, kind=kind, requests=requests, reason=reason)
        return self.tally(Counter(request.status for request in decided), max(named - len(decided), 0))

    def accepted(self, decision: Decision) -> Response:
        return self.answer_with(DecisionSerializer, decision, 202)

    def tally(self, counts: Mapping[str, int], passed_over: int) -> Response:
        return Response(_tally(counts, passed_over))

    def outcome(self, decision: Decision) -> Response:
        return self.tally(decision.tally, decision.passed_over)

    def initial(self, request: Call, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.method == "POST" and self.action in self.deciding_actions:
            self.post = partial(self._post_and_wait, self.post)

    def _post_and_wait(self, handler: Handler, *args: Any, **kwargs: Any) -> Response:
        if (response := handler(*args, **kwargs)).status_code != 202:
            return response
        if self.prefers_async:
            response["Location"] = reverse("api:decision-detail", args=[response.data["id"]])
            response["Preference-Applied"] = _ASYNC
            return response
        decision = storing.wait_for(response.data["id"], PATIENCE_SECONDS if self.is_repeat else None)
        if decision.is_in_progress:
            raise StillRunning
        return self.outcome(decision)
