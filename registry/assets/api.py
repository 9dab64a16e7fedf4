from dataclasses import replace
from datetime import date
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

import pricing
from pricing.derivatives import ContractKind
from registry.assets.filters import AssetFilters
from registry.assets.layout import FIELDS, FURTHER, fields_of
from registry.assets.models import Asset
from registry.kit.api.layouts import Amount, described
from registry.kit.api.views import Resource
from registry.kit.forms import DateField
from registry.liens.models import with_encumbered
from registry.market.queries import current_market
from registry.valuations.queries import latest_value


class TermsSerializer(serializers.Serializer[Any]):
    """The terms of an asset. Dates are ISO, decimals are strings, and codes are read in any letter case."""

    def get_fields(self) -> dict[str, Any]:
        # A perpetual asset has no maturity.
        fields = FIELDS | FURTHER | {"maturity_date": replace(FIELDS["maturity_date"], required=False)}
        return described(fields.values()) | super().get_fields()


def _contract_terms(kind: ContractKind) -> type[serializers.Serializer[Any]]:
    fields = described(each for name, each in fields_of(kind).items() if name != "holder_nature")
    fields["kind"] = serializers.RegexField(f"^{kind}$", help_text=f"`{kind}`")
    return type(f"{kind.title()}TermsSerializer", (serializers.Serializer,), fields)


CONTRACT_TERMS = {kind: _contract_terms(kind) for kind in ContractKind}


class StandingSerializer(serializers.ModelSerializer[Asset]):
    issue_value = Amount()
    encumbered = Amount()
    free = Amount()
    matured = serializers.BooleanField(source="has_matured")

    class Meta:
        model = Asset
        fields = [
            *("id", "status", "portfolio", "registered_at", "issue_value", "encumbered", "free", "matured"),
            *("closed_on", "part", "origin", "revision"),
        ]


class AssetSerializer(TermsSerializer, StandingSerializer):
    """A registered asset. A derivative contract has the terms of its kind in place of these."""

    def to_representation(self, asset: Asset) -> dict[str, Any]:
        return dict(StandingSerializer(asset).data) | asset.registration.to_json()


class ValuationQuerySerializer(serializers.Serializer[Any]):
    on = serializers.DateField(required=False, help_text="By default, the latest date that the rates can value.")

    def validate_on(self, on: date) -> date:
        return DateField().clean(on.isoformat())  # type: ignore[no-any-return]


class ValuationSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    methodology = serializers.CharField(source="terms.methodology")
    unit_price = serializers.DecimalField(None, 8)
    value = serializers.DecimalField(None, 2)
    simulated = serializers.BooleanField(help_text="True if the figure rests on a simulated series.")
    working = serializers.DictField(source="working.to_json", help_text="`steps`, and the daily rates in `days`.")


class Assets(Resource):
    """Registered assets."""

    rows = with_encumbered(Asset.objects.all())
    serializer_class = AssetSerializer
    filterset_class = AssetFilters

    @extend_schema(parameters=[ValuationQuerySerializer], responses=ValuationSerializer)
    @action(["GET"], detail=True)
    def valuation(self, request: Request, pk: str) -> Response:
        """The value on a date, with its working. A missing rate is 409, and names the series and the day."""
        asset = self.get_object()
        query = ValuationQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        on, market = query.validated_data.get("on"), current_market()
        return Response(
            ValuationSerializer(
                pricing.value(asset.terms, on, market) if on else latest_value(asset.terms, market, asset.last_day)
            ).data
        )
