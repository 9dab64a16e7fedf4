from typing import Any

from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from registry.assessments import services
from registry.assessments.filters import AssessmentFilters
from registry.assessments.findings import Code, Result
from registry.assessments.models import Assessment
from registry.assets.api import TermsSerializer
from registry.imports import services as imports
from registry.imports.api import ImportSerializer
from registry.kit.api.views import FileSerializer, Resource
from registry.participants.access import require_role
from registry.participants.models import Role
from tabular.cells import STRICT


class IndicatorSerializer(serializers.Serializer[Any]):
    code = serializers.ChoiceField(Code.choices)
    result = serializers.ChoiceField(Result.choices)
    checked = serializers.BooleanField(help_text="False if it could not be checked. The message says why.")
    message = serializers.CharField()


class EarlierResultSerializer(serializers.Serializer[Any]):
    assessed_at = serializers.DateTimeField(source="at")
    result = serializers.ChoiceField(Result.choices)
    indicators = IndicatorSerializer(many=True)


class AssessmentSerializer(serializers.ModelSerializer[Assessment]):
    indicators = IndicatorSerializer(many=True)
    file = serializers.UUIDField(source="batch", allow_null=True)

    class Meta:
        model = Assessment
        fields = ["id", "result", "indicators", "occasion", "portfolio", "asset", "file", "data", "assessed_at"]


class WholeAssessmentSerializer(AssessmentSerializer):
    earlier = EarlierResultSerializer(many=True, help_text="Newest first.")

    class Meta(AssessmentSerializer.Meta):
        fields = [*AssessmentSerializer.Meta.fields, "earlier"]


class AssessedAssetSerializer(serializers.Serializer[Any]):
    asset = serializers.UUIDField(source="asset_id")


class AssessedTermsSerializer(serializers.Serializer[Any]):
    portfolio = serializers.UUIDField(source="portfolio_id")
    data = serializers.DictField(source="terms")  # type: ignore[assignment]


class AssessedFileSerializer(FileSerializer):
    portfolio = serializers.UUIDField(source="portfolio_id")


_TERMS = inline_serializer("AssessedTerms", {"portfolio": serializers.UUIDField(), "data": TermsSerializer()})
_SUBJECT = PolymorphicProxySerializer("NewAssessment", [_TERMS, AssessedAssetSerializer], None, many=False)


class Assessments(Resource):
    """Indicators of consistency, for terms, a file or a registered asset."""

    rows = Assessment.objects.prefetch_related("request")
    filterset_class = AssessmentFilters

    def get_serializer_class(self) -> type[AssessmentSerializer]:
        return AssessmentSerializer if self.action == "list" else WholeAssessmentSerializer

    @extend_schema(request=_SUBJECT, responses={201: WholeAssessmentSerializer})
    def create(self, request: Request) -> Response:
        """Assess terms, without registering them; or a registered asset."""
        require_role(self.user, Role.AGENT, Role.PROVIDER)
        if "asset" in request.data:
            return self.answer(services.assess_asset(by=self.user, **self.read(AssessedAssetSerializer)), 201)
        made = services.assess_terms(by=self.user, notation=STRICT, **self.read(AssessedTermsSerializer))
        return self.answer(made, 201)

    @extend_schema(request={"multipart/form-data": AssessedFileSerializer}, responses={202: ImportSerializer})
    @action(["POST"], detail=False, parser_classes=[MultiPartParser])
    def file(self, request: Request) -> Response:
        """Assess each row, and request nothing. Once `imports/ID/` is `assessed`, list with `?file=ID`."""
        require_role(self.user, Role.AGENT, Role.PROVIDER)
        file = imports.upload(by=self.user, assess_only=True, **self.read(AssessedFileSerializer))
        return self.answer_with(ImportSerializer, file, 202)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def refresh(self, request: Request, pk: str) -> Response:
        """Assess again, against the record as it now stands. The results before stay in `earlier`."""
        return self.answer(services.refresh(by=self.user, assessment_id=self.pk))
