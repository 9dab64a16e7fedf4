from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from certificates import desk, issuing, verification, views
from certificates.desk_views import ApplicationFilters
from certificates.models import Application, Certificate
from registry.kit.api.layouts import described
from registry.kit.api.views import FileSerializer, Resource
from registry.requests.api.bodies import ReasonSerializer
from tabular.cells import STRICT


class CertificateSerializer(serializers.ModelSerializer[Certificate]):
    verification_url = serializers.URLField()
    sha256 = serializers.CharField(source="pdf.sha256")
    replaced_by = serializers.UUIDField(source="successor.pk", allow_null=True, default=None)
    statement = serializers.DictField(help_text="What the PDF says, in Portuguese.")

    class Meta:
        model = Certificate
        fields = [
            *("id", "number", "asset", "issued_at", "verification_url", "sha256", "replaces", "replaced_by"),
            *("application", "statement"),
        ]


class OfAssetSerializer(serializers.Serializer[Any]):
    asset = serializers.UUIDField(source="asset_id")


class Certificates(Resource):
    """Those that the caller's participant obtained."""

    rows = Certificate.objects.select_related("replacement").prefetch_related("pdf")
    serializer_class = CertificateSerializer
    filterset_class = views.CertificateFilters

    @extend_schema(request=OfAssetSerializer)
    def create(self, request: Request) -> Response:
        """As the asset's agent, a provider of its portfolio, or the creditor of a lien in force."""
        return self.answer(issuing.obtain(by=self.user, **self.read(OfAssetSerializer)), 201)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(["GET"], detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The same bytes every time."""
        return views.certificate_pdf(request, self.pk)

    @extend_schema(request=ReasonSerializer, responses={201: CertificateSerializer})
    @action(["POST"], detail=True)
    def replace(self, request: Request, pk: str) -> Response:
        """Issue a new certificate that corrects this one."""
        return self.answer(desk.replace(by=self.user, certificate_id=self.pk, **self.read(ReasonSerializer)), 201)


class ApplicationSerializer(serializers.ModelSerializer[Application]):
    reference = serializers.CharField()
    is_late = serializers.BooleanField()
    delivery_error = serializers.CharField(help_text="Why the last email has not been delivered. Empty if it has.")

    class Meta:
        model = Application
        fields = [
            *("id", "reference", "status", *(each.name for each in (*desk.FIELDS, *desk.FEE_FIELDS))),
            *("deadline", "is_late", "asset", "closed_at", "certificates", "delivery_error"),
        ]


class Applications(Resource):
    """Emailed requests for certificates, which the desk works through."""

    rows = Application.objects.prefetch_related("certificates")
    serializer_class = ApplicationSerializer
    filterset_class = ApplicationFilters

    @property
    def this(self) -> dict[str, Any]:
        return {"by": self.user, "application_id": self.pk}

    @extend_schema(request=inline_serializer("NewApplication", described(desk.FIELDS)))
    def create(self, request: Request) -> Response:
        """Log one."""
        return self.answer(desk.log(by=self.user, details=self.body, notation=STRICT), 201)

    @extend_schema(request=inline_serializer("Applicant", described(desk.APPLICANT_FIELDS)))
    @action(["POST"], detail=True)
    def amend(self, request: Request, pk: str) -> Response:
        """Correct the applicant's details."""
        return self.answer(desk.amend(**self.this, details=self.body))

    @extend_schema(request=inline_serializer("Redating", described(desk.REDATING_FIELDS)))
    @action(["POST"], detail=True)
    def redate(self, request: Request, pk: str) -> Response:
        """Correct the day on which it came, and so its deadline."""
        return self.answer(desk.redate(**self.this, details=self.body, notation=STRICT))

    @extend_schema(request=inline_serializer("Resending", described(desk.RESENDING_FIELDS)))
    @action(["POST"], detail=True)
    def resend(self, request: Request, pk: str) -> Response:
        """Send the last email again, to this address."""
        return self.answer(desk.resend(**self.this, details=self.body))

    @extend_schema(request=OfAssetSerializer)
    @action(["POST"], detail=True)
    def locate(self, request: Request, pk: str) -> Response:
        """Say which asset it is about."""
        return self.answer(desk.locate(**self.this, **self.read(OfAssetSerializer)))

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def ask(self, request: Request, pk: str) -> Response:
        """Email the applicant the question in `reason`."""
        return self.answer(desk.ask(**self.this, **self.read(ReasonSerializer)))

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True, url_path="answer")
    def record_answer(self, request: Request, pk: str) -> Response:
        """Record the applicant's answer, in `reason`."""
        return self.answer(desk.record_answer(**self.this, **self.read(ReasonSerializer)))

    @extend_schema(request=inline_serializer("Fee", described(desk.FEE_FIELDS)))
    @action(["POST"], detail=True)
    def fee(self, request: Request, pk: str) -> Response:
        """Record that the fee was paid."""
        return self.answer(desk.record_fee(**self.this, details=self.body, notation=STRICT))

    @extend_schema(request=None, responses={201: CertificateSerializer})
    @action(["POST"], detail=True)
    def issue(self, request: Request, pk: str) -> Response:
        """Issue the certificate, and email it."""
        return Response(CertificateSerializer(desk.issue(**self.this)).data, 201)

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def deny(self, request: Request, pk: str) -> Response:
        """Deny it, and email the reason."""
        return self.answer(desk.deny(**self.this, **self.read(ReasonSerializer)))


class ConfirmationSerializer(serializers.Serializer[Any]):
    number = serializers.CharField()
    registry = serializers.CharField()
    issued_at = serializers.DateTimeField()
    sha256 = serializers.CharField()
    is_specimen = serializers.BooleanField()
    has_generated_key = serializers.BooleanField()
    replaced_by = serializers.CharField(allow_null=True, help_text="The number of the certificate that corrects it.")
    replacement_url = serializers.URLField(allow_null=True)
    record_has_changed = serializers.BooleanField()
    file_matches = serializers.BooleanField(allow_null=True)


@extend_schema(responses=ConfirmationSerializer)
class Verification(APIView):
    """Public and rate-limited. The token is the last part of `verification_url`. POST a file to compare it."""

    authentication_classes = []
    permission_classes = []
    parser_classes = [MultiPartParser]

    def get(self, request: Request, token: str) -> Response:
        verification.admit(request)
        return Response(ConfirmationSerializer(verification.confirm(token)).data)

    @extend_schema(request=FileSerializer)
    def post(self, request: Request, token: str) -> Response:
        verification.admit(request)
        sent = FileSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        return Response(ConfirmationSerializer(verification.confirm(token, sent.validated_data["file"])).data)
