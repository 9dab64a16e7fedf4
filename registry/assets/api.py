from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

import pricing
from registry.assets.filters import AssetFilters
from registry.assets.layout import FIELDS
from registry.assets.models import Asset
from registry.kit.api.views import Resource
from registry.market.queries import current_market
from registry.valuations.queries import latest_value
from tabular.dates import Day
from tabular.fields import Code, Field
from tabular.numbers import Number


def _described(field: Field) -> Any:
    options: dict[str, Any] = {"required": field.required, "allow_null": not field.required, "help_text": field.heading}
    match field.type:
        case Code(codes):
            return serializers.ChoiceField([each.value for each in codes], **options)
        case Day():
            return serializers.DateField(**options)
        case Number(places=0):
            return serializers.IntegerField(**options)
        case Number(places, limit):
            return serializers.DecimalField(len(str(limit - 1)) + places, places, **options)
        case _:
            return serializers.CharField(**options)


class TermsSerializer(serializers.Serializer[Any]):
    """The terms of an asset. Dates are ISO, decimals are strings, and codes are read in any letter case."""

    def get_fields(self) -> dict[str, Any]:
        return {name: _described(each) for name, each in FIELDS.items()} | super().get_fields()


class AssetSerializer(TermsSerializer):
    """A registered asset."""

    id = serializers.UUIDField()
    status = serializers.ChoiceField(Asset.Status.choices)
    portfolio = serializers.UUIDField()
    registered_at = serializers.DateTimeField()

    def to_representation(self, asset: Asset) -> dict[str, Any]:
        registered_at = self.fields["registered_at"].to_representation(asset.registered_at)
        own = {"id": asset.pk, "status": asset.status, "portfolio": asset.portfolio_id, "registered_at": registered_at}
        return own | asset.registration.to_json()


class ValuationQuerySerializer(serializers.Serializer[Any]):
    on = serializers.DateField(required=False, help_text="By default, the latest date that the rates can value.")


class ValuationSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    methodology = serializers.CharField(source="terms.methodology")
    unit_price = serializers.DecimalField(None, 8)
    value = serializers.DecimalField(None, 2)
    simulated = serializers.BooleanField(help_text="True if the figure rests on a simulated series.")
    working = serializers.DictField(source="working.to_json", help_text="`steps`, and the daily rates in `days`.")


class Assets(Resource):
    """Registered assets."""

    rows = Asset.objects.all()
    serializer_class = AssetSerializer
    filterset_class = AssetFilters

    @extend_schema(parameters=[ValuationQuerySerializer], responses=ValuationSerializer)
    @action(["GET"], detail=True)
    def valuation(self, request: Request, pk: str) -> Response:
        """The value on a date, with its working. A missing rate is 409, and names the series and the day."""
        terms = self.get_object().terms
        query = ValuationQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        on, market = query.validated_data.get("on"), current_market()
        return Response(
            ValuationSerializer(pricing.value(terms, on, market) if on else latest_value(terms, market)).data
        )
