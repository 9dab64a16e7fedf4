from collections.abc import Iterable
from functools import cached_property
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_field, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request as Call
from rest_framework.response import Response

from pricing import Market
from registry.assets.api import TermsSerializer
from registry.kit.api.layouts import Amount, Figure, described
from registry.kit.api.views import FILE, FileSerializer, Resource
from registry.liens import history, views
from registry.liens.filters import LienFilters, PetitionFilters
from registry.liens.layout import FIELDS
from registry.liens.models import Lien, Order, Petition
from registry.liens.services import orders, petitions
from registry.market.queries import current_market
from registry.participants.access import require_role
from registry.participants.models import Role
from registry.requests.api.bodies import Narrowable, ReasonSerializer
from registry.requests.api.deciding import Deciding, deciding
from registry.requests.api.records import ChangeSerializer, RequestsSerializer
from registry.requests.models import Decision, Request
from registry.requests.narrowing import BLOCK_NARROWING
from registry.requests.services.blocks import block_holder, holdings, pending_for, record_block
from registry.requests.services.storing import is_large
from registry.valuations.queries import cover_value


class CoverSerializer(serializers.Serializer[Any]):
    value = Figure(2)
    date = serializers.DateField()
    simulated = serializers.BooleanField()


class LienSerializer(serializers.ModelSerializer[Lien]):
    amount = Amount()
    rank = serializers.IntegerField(allow_null=True, help_text="Its place among the liens in force.")
    covered = Amount(help_text="What the liens ahead of it leave of the issue value, up to its amount.")
    cover = serializers.SerializerMethodField(help_text="What `covered` is worth, on the latest date with rates.")
    asset_terms = serializers.SerializerMethodField(help_text="While the lien is in force.")

    class Meta:
        model = Lien
        fields = [
            *("id", "asset", "status", "number", *FIELDS, "covered", "cover", "held_by_operator", "order"),
            *("constituted_at", "ended_at", "revision", "asset_terms"),
        ]

    @cached_property
    def market(self) -> Market:
        return current_market()

    @extend_schema_field(CoverSerializer(allow_null=True))
    def get_cover(self, lien: Lien) -> Any:
        valuation = cover_value(lien, self.market)
        return valuation and CoverSerializer(valuation).data

    @extend_schema_field(TermsSerializer(allow_null=True))
    def get_asset_terms(self, lien: Lien) -> dict[str, Any] | None:
        return lien.asset.registration.to_json() if lien.is_active else None


class OrderSerializer(serializers.ModelSerializer[Order]):
    sha256 = serializers.CharField(source="file.sha256", allow_null=True, default=None, help_text="Of its file.")

    class Meta:
        model = Order
        fields = ["id", "case_number", "authority", "recorded_at", "sha256"]


class StepSerializer(serializers.Serializer[Any]):
    action = serializers.CharField(source="entry.action")
    at = serializers.DateTimeField(source="entry.effective_at")
    reason = serializers.CharField(source="entry.reason")
    changes = ChangeSerializer(many=True)
    order = OrderSerializer(allow_null=True)


class BlockedSerializer(RequestsSerializer):
    pending = serializers.ListField(
        child=serializers.UUIDField(), help_text="Requests that would give the holder an asset. They are not blocked."
    )


class BlockSerializer(Narrowable):
    narrowing = BLOCK_NARROWING

    holder_document = serializers.CharField()
    data = serializers.DictField(help_text="As for an order on one asset, without `amount`.")  # type: ignore[assignment]


class Liens(Deciding):
    """Those on the caller's assets, and those in its favour. A request constitutes or changes one."""

    rows = Lien.objects.ranked().select_related("asset")
    serializer_class = LienSerializer
    filterset_class = LienFilters
    deciding_actions = ("block",)

    @deciding({201: BlockedSerializer}, request=BlockSerializer)
    @action(["POST"], detail=False)
    def block(self, request: Call) -> Response:
        """Record one order on all the active assets of a CPF or CNPJ: the operator anywhere, an agent in its own."""
        require_role(self.user, Role.AGENT, Role.OPERATOR)
        asked = self.read(BlockSerializer)
        if self.prefers_async or is_large(holdings(self.user, asked["holder_document"])):
            return self.accepted(record_block(by=self.user, channel=Request.Channel.API, **asked))
        return self._blocked(block_holder(by=self.user, channel=Request.Channel.API, **asked))

    def outcome(self, decision: Decision) -> Response:
        made = Request.objects.filter(batch=decision.pk).prefetch_related("requester").order_by("row")
        return self._blocked(made.iterator(2000))

    def _blocked(self, made: Iterable[Request]) -> Response:
        asked = self.read(BlockSerializer)
        pending = pending_for(self.user, asked["holder_document"]).values_list("pk", flat=True)
        return self.answer_with(BlockedSerializer, {"results": made, "pending": pending}, 201, sent=asked["data"])

    @extend_schema(responses=StepSerializer(many=True), filters=False)
    @action(["GET"], detail=True)
    def history(self, request: Call, pk: str) -> Response:
        """Oldest first, on one page."""
        lien = self.get_object()
        return Response(
            {"results": StepSerializer(history.steps_of(lien.asset_id)[lien.pk], many=True).data, "next": None}
        )

    @extend_schema(responses=FILE)
    @action(["GET"], detail=True, url_path="orders/<uuid:order_id>", parser_classes=[MultiPartParser])
    def order(self, request: Call, pk: str, order_id: UUID) -> HttpResponse:
        """The file of an order that the lien has cited."""
        return views.order_file(request, self.pk, order_id)

    @extend_schema(request=FileSerializer, responses=OrderSerializer)
    @order.mapping.post
    def attach(self, request: Call, pk: str, order_id: UUID) -> Response:
        """Attach the order's file, once, as the participant that recorded it."""
        order = orders.attach(by=self.user, lien_id=self.pk, order_id=order_id, **self.read(FileSerializer))
        return Response(OrderSerializer(order).data)


class PetitionSerializer(serializers.ModelSerializer[Petition]):
    class Meta:
        model = Petition
        fields = ["id", "lien", "status", "petitioner", "contact", "grounds", "logged_at", "answer", "closed_at"]


class OnLienSerializer(serializers.Serializer[Any]):
    lien = serializers.UUIDField()


class Petitions(Resource):
    """Third parties' requests for a release. The agent meets one by releasing the lien."""

    rows = Petition.objects.all()
    serializer_class = PetitionSerializer
    filterset_class = PetitionFilters

    @extend_schema(
        request=inline_serializer("NewPetition", {"lien": serializers.UUIDField(), **described(petitions.FIELDS)})
    )
    def create(self, request: Call) -> Response:
        """Log one, as the operator."""
        require_role(self.user, Role.OPERATOR)
        lien_id = self.read(OnLienSerializer)["lien"]
        return self.answer(petitions.log(by=self.user, lien_id=lien_id, details=self.body), 201)

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def decline(self, request: Call, pk: str) -> Response:
        """Keep the lien: as the agent, or as the operator if it holds the order."""
        return self.answer(petitions.decline(by=self.user, petition_id=self.pk, **self.read(ReasonSerializer)))
