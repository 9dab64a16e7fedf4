from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request as Call
from rest_framework.response import Response

from phrases import Invalid, Phrase
from registry.participants.access import require_role
from registry.participants.models import Role
from registry.requests.api.bodies import (
    ANY_REQUEST,
    ClearSerializer,
    NewRequestSerializer,
    NewSelectionSerializer,
    ReasonSerializer,
    RefusedSelectionSerializer,
    SelectionSerializer,
    subject_of,
)
from registry.requests.api.deciding import Deciding, deciding
from registry.requests.api.records import (
    MadeRequestSerializer,
    PreviewSerializer,
    RequestSerializer,
    RequestsSerializer,
)
from registry.requests.commands import Type
from registry.requests.filters import RequestFilters
from registry.requests.models import Decision, Request
from registry.requests.services import changes, decisions
from registry.requests.services.submission import request_registration

_API = Request.Channel.API


class Requests(Deciding):
    """Every change to the record is a request."""

    rows = Request.objects.select_related("requester", "assessment")
    serializer_class = RequestSerializer
    filterset_class = RequestFilters
    deciding_actions = ("authorize_selection", "authorize_clear", "refuse_selection")

    def asked(self, serializer: Any) -> dict[str, Any]:
        require_role(self.user, Role.AGENT, Role.PROVIDER, Role.OPERATOR)
        return self.read(serializer)

    @extend_schema(request=ANY_REQUEST, responses={201: MadeRequestSerializer})
    def create(self, request: Call) -> Response:
        """An agent's request takes effect at once, and so does an order. A provider's is `pending`."""
        asked = self.asked(NewRequestSerializer)
        kind, subject_id, data = asked["type"], asked[subject_of(asked["type"])], asked["data"]
        if kind == Type.REGISTER:
            made = request_registration(
                by=self.user, portfolio_id=subject_id, terms=data, channel=_API, corrects_id=asked.get("corrects")
            )
        else:
            made = changes.request_change(by=self.user, kind=kind, subject_id=subject_id, data=data, channel=_API)
        return self.answer_with(MadeRequestSerializer, made, 201, sent=data)

    @extend_schema(request=NewSelectionSerializer, responses={201: RequestsSerializer})
    @action(["POST"], detail=False)
    def selection(self, request: Call) -> Response:
        """Make one request for each subject, such as a pledge of many assets under one contract: all, or none."""
        asked = self.asked(NewSelectionSerializer)
        subjects = {each["id"]: asked["data"] | each["data"] for each in asked["subjects"]}
        made = changes.request_changes(by=self.user, kind=asked["type"], subjects=subjects, channel=_API)
        return self.answer_with(RequestsSerializer, {"results": made}, 201, sent=set().union(*subjects.values()))

    @extend_schema(request=ANY_REQUEST, responses=PreviewSerializer)
    @action(["POST"], detail=False)
    def preview(self, request: Call) -> Response:
        """What a request about a registered asset would do, such as a redemption's gross amount. Nothing is kept."""
        asked = self.asked(NewRequestSerializer)
        if (kind := asked["type"]) == Type.REGISTER:
            raise Invalid({"type": Phrase("A registration has no preview.")})
        subject_id = asked[subject_of(kind)]
        made = changes.preview(by=self.user, kind=kind, subject_id=subject_id, data=asked["data"], channel=_API)
        return self.answer_with(PreviewSerializer, made.effect, 200, previewed=made, sent=asked["data"])

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def authorize(self, request: Call, pk: str) -> Response:
        """As the agent. A request that no longer fits the record ends as `failed`, with the reason."""
        return self.answer(decisions.authorize(by=self.user, request_ids=[self.pk])[0])

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def refuse(self, request: Call, pk: str) -> Response:
        """As the agent, at any hour before the deadline."""
        return self.answer(decisions.refuse(by=self.user, request_ids=[self.pk], **self.read(ReasonSerializer))[0])

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def withdraw(self, request: Call, pk: str) -> Response:
        """As the participant that made it."""
        return self.answer(decisions.withdraw(by=self.user, request_ids=[self.pk])[0])

    @deciding(request=SelectionSerializer, operation_id="requests_authorize_selection")
    @action(["POST"], detail=False, url_path="authorize")
    def authorize_selection(self, request: Call) -> Response:
        """Authorize several requests."""
        ids = self.read(SelectionSerializer)["requests"]
        return self.decide(Decision.Kind.AUTHORIZE, decisions.named(self.user, ids))

    @deciding(request=ClearSerializer)
    @action(["POST"], detail=False, url_path="authorize-clear")
    def authorize_clear(self, request: Call) -> Response:
        """Authorize every pending registration whose assessment has no warnings."""
        asked = self.read(ClearSerializer)
        among = Request.objects.filter(portfolio=asked.pop("portfolio")) if "portfolio" in asked else None
        clear = decisions.without_warnings(self.user, among=among, **asked)
        return self.decide(Decision.Kind.AUTHORIZE, clear) if clear.exists() else self.tally({}, 0)

    @deciding(request=RefusedSelectionSerializer, operation_id="requests_refuse_selection")
    @action(["POST"], detail=False, url_path="refuse")
    def refuse_selection(self, request: Call) -> Response:
        """Refuse several requests for one reason."""
        asked = self.read(RefusedSelectionSerializer)
        return self.decide(Decision.Kind.REFUSE, decisions.named(self.user, asked["requests"]), asked["reason"])
