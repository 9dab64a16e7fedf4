from typing import Any

from django.http import HttpResponse, HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import generics, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registry.billing import usage
from registry.billing.filters import InvoiceFilters, TransactionFilters
from registry.billing.lines import Service
from registry.billing.models import Invoice, Tariff
from registry.billing.services import invoices, issuing, tariffs
from registry.billing.usage import BILLABLE, Transactions
from registry.billing.views.invoices import invoice_file, tax_invoice_file
from registry.billing.views.usage import agent_asked, month_asked, usage_asked
from registry.journal.models import Entry
from registry.kit.api.layouts import Amount, described
from registry.kit.api.policies import Pages
from registry.kit.api.views import FILE, Resource
from registry.kit.http import user_of
from registry.requests.api.bodies import ReasonSerializer
from tabular.cells import STRICT

_MONTH = "%Y-%m"
_USAGE = [
    OpenApiParameter("month", description="Such as `2026-09`. By default, the current one."),
    OpenApiParameter("agent", description="For the operator: an agent's id."),
]


class TariffSerializer(serializers.ModelSerializer[Tariff]):
    prices = serializers.DictField(child=serializers.CharField(), help_text="Reais for one transaction, by service.")

    class Meta:
        model = Tariff
        fields = ["id", "starts_on", "prices", "is_example", "note", "published_at", "withdrawn_at"]


class Tariffs(Resource):
    """Each is in force from `starts_on` until the next that is not withdrawn."""

    rows = Tariff.objects.all()
    serializer_class = TariffSerializer

    @extend_schema(request=inline_serializer("NewTariff", described(tariffs.FIELDS)), responses={201: TariffSerializer})
    def create(self, request: Request) -> Response:
        """The operator publishes a price for every service."""
        return self.answer(tariffs.publish(by=self.user, details=self.body, notation=STRICT), 201)

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Only while no invoice rests on it."""
        return self.answer(tariffs.withdraw(by=self.user, tariff_id=self.pk, **self.read(ReasonSerializer)))


class InvoiceLineSerializer(serializers.Serializer[Any]):
    service = serializers.ChoiceField(Service.choices)
    since = serializers.DateField()
    until = serializers.DateField()
    quantity = serializers.IntegerField()
    unit_price = Amount(allow_null=True, help_text="Null for days without a tariff.")
    amount = Amount()
    is_example = serializers.BooleanField()


class InvoiceSerializer(serializers.ModelSerializer[Invoice]):
    month = serializers.DateField(format=_MONTH)
    status = serializers.ChoiceField(Invoice.Status.choices, source="standing")
    lines = InvoiceLineSerializer(many=True)
    is_example = serializers.BooleanField(help_text="Its prices are made up.")

    class Meta:
        model = Invoice
        fields = [
            *("id", "number", "agent", "agent_name", "agent_document", "month", "issued_at", "due_on", "status"),
            *("lines", "total", "is_example", "tax_number", "paid_on", "receipt", "warned_at"),
        ]


class TaxInvoiceSerializer(serializers.Serializer[Any]):
    number = serializers.CharField()
    file = serializers.FileField(allow_empty_file=True)


class Invoices(Resource):
    """Each agent's usage report and invoice for a month. A job issues them."""

    rows = Invoice.objects.all()
    serializer_class = InvoiceSerializer
    filterset_class = InvoiceFilters

    @property
    def this(self) -> dict[str, Any]:
        return {"by": self.user, "invoice_id": self.pk}

    @extend_schema(responses=FILE)
    @action(["GET"], detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponseBase:
        """In the language of `Accept-Language`."""
        return invoice_file(request, self.pk, "pdf")

    @extend_schema(responses=FILE)
    @action(["GET"], detail=True)
    def csv(self, request: Request, pk: str) -> HttpResponseBase:
        """The lines, for Excel."""
        return invoice_file(request, self.pk, "csv")

    @extend_schema(responses=FILE)
    @action(["GET"], detail=True, parser_classes=[MultiPartParser])
    def nfse(self, request: Request, pk: str) -> HttpResponse:
        """The tax invoice, as it was uploaded."""
        return tax_invoice_file(request, self.pk)

    @extend_schema(request={"multipart/form-data": TaxInvoiceSerializer})
    @nfse.mapping.post
    def record_nfse(self, request: Request, pk: str) -> Response:
        """The operator records its number and its file."""
        return self.answer(invoices.record_tax_invoice(**self.this, **self.read(TaxInvoiceSerializer)))

    @extend_schema(request=inline_serializer("InvoicePayment", described(invoices.PAYMENT_FIELDS)))
    @action(["POST"], detail=True)
    def pay(self, request: Request, pk: str) -> Response:
        """The operator records that the whole amount was paid."""
        return self.answer(invoices.record_payment(**self.this, details=self.body, notation=STRICT))

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def reopen(self, request: Request, pk: str) -> Response:
        """The operator reverses a payment."""
        return self.answer(invoices.reverse_payment(**self.this, **self.read(ReasonSerializer)))

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """The operator cancels one that is unpaid."""
        return self.answer(invoices.cancel(**self.this, **self.read(ReasonSerializer)))

    @extend_schema(request=None, responses={201: InvoiceSerializer})
    @action(["POST"], detail=True)
    def reissue(self, request: Request, pk: str) -> Response:
        """The operator bills the month of a cancelled one afresh."""
        return self.answer(issuing.issue_again(**self.this), 201)


class UsageSerializer(serializers.Serializer[Any]):
    agent = serializers.UUIDField(source="agent.pk")
    month = serializers.DateField(format=_MONTH)
    lines = InvoiceLineSerializer(many=True)
    total = Amount()
    is_example = serializers.BooleanField()


class UsageSoFar(APIView):
    @extend_schema(
        parameters=_USAGE,
        responses=inline_serializer(
            "Usages", {"results": UsageSerializer(many=True), "next": serializers.URLField(allow_null=True)}
        ),
    )
    def get(self, request: Request) -> Response:
        """A month's usage as the journal now has it, priced: the caller's own, or for the operator each agent's."""
        return Response({"results": UsageSerializer(usage_asked(request), many=True).data, "next": None})


class BilledTransactionSerializer(serializers.ModelSerializer[Entry]):
    service = serializers.SerializerMethodField()
    about = serializers.CharField(allow_null=True, help_text="The asset's identifier, or the certificate's number.")
    requester = serializers.CharField(allow_null=True)

    class Meta:
        model = Entry
        fields = ["id", "effective_at", "service", "action", "subject_type", "subject_id", "about", "requester"]

    def get_service(self, entry: Entry) -> str:
        return BILLABLE[entry.action].service.value


class TransactionPages(Pages):
    position = serializers.IntegerField()


class TransactionsBehind(generics.ListAPIView[Entry]):
    serializer_class = BilledTransactionSerializer
    filterset_class = TransactionFilters
    pagination_class = TransactionPages

    def rows(self) -> Transactions:
        raise NotImplementedError

    def get_queryset(self) -> Transactions:
        if getattr(self, "swagger_fake_view", False):
            return Transactions(Entry).none()
        user = user_of(self.request)
        return self.rows().visible_to(user).described_for(user)


class InvoiceTransactions(TransactionsBehind):
    """What an invoice counted. A line's `service`, `since` and `until` narrow them to that line's."""

    def rows(self) -> Transactions:
        return usage.behind(Invoice.objects.get_for(user_of(self.request), self.kwargs["pk"]))


@extend_schema(parameters=_USAGE)
class UsageTransactions(TransactionsBehind):
    """What a month's usage counts."""

    def rows(self) -> Transactions:
        return usage.transactions(agent_asked(self.request).pk, month_asked(self.request))
