from dataclasses import replace
from typing import Any

from drf_spectacular.extensions import OpenApiSerializerExtension
from rest_framework import serializers

from pricing.derivatives import ContractKind
from registry.assets.filters import AssetFilters
from registry.assets.layout import FIELDS, FURTHER, fields_of
from registry.assets.models import Asset
from registry.kit.api.layouts import Amount, described
from registry.kit.api.views import Resource
from registry.liens.models import with_encumbered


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


class AssetSchema(OpenApiSerializerExtension):  # type: ignore[no-untyped-call]
    target_class = AssetSerializer

    def map_serializer(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        standing, *terms = (
            auto_schema.resolve_serializer(each, direction).ref
            for each in (StandingSerializer, TermsSerializer, *CONTRACT_TERMS.values())
        )
        return {"allOf": [standing, {"anyOf": terms}]}


class Assets(Resource):
    """Registered assets."""

    rows = with_encumbered(Asset.objects.all())
    serializer_class = AssetSerializer
    filterset_class = AssetFilters
