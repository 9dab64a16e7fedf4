from typing import Any, ClassVar

from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from registry.kit.api.layouts import Amount, described
from registry.kit.api.views import FileSerializer, Resource
from registry.quotes import services
from registry.quotes.filters import FixingFilters, QuoteFilters
from registry.quotes.models import CorporateEvent, Fixing, Given, Quote
from registry.quotes.views import with_versions
from registry.requests.api.records import RequestSerializer
from tabular.cells import STRICT

_COMMON = ["id", "underlying", "date", "source", "withdrawn", "simulated", "history", "warnings"]
_ASKED = "The request that was made, if the agent or a second user must first authorize the change."
_FIGURES = ("value", "amount", "tax", "old_shares", "new_shares")


class QuoteVersionSerializer(serializers.Serializer[Any]):
    action = serializers.CharField()
    at = serializers.DateTimeField()
    by = serializers.CharField()
    reason = serializers.CharField()
    figures = serializers.SerializerMethodField()

    @extend_schema_field(serializers.DictField(child=serializers.CharField()))
    def get_figures(self, version: Any) -> dict[str, str]:
        return {name: version.facts[name] for name in _FIGURES if version.facts.get(name) is not None}


class GivenSerializer(serializers.ModelSerializer[Any]):
    history = QuoteVersionSerializer(source="versions", many=True, help_text="Each version, newest first.")
    warnings = serializers.SerializerMethodField(help_text="In the answer to a `POST`: what looks like a mistake.")

    def get_warnings(self, record: Given) -> list[str]:
        return [str(each) for each in getattr(record, "doubts", ())]


class QuoteSerializer(GivenSerializer):
    value = Amount()

    class Meta:
        model = Quote
        fields = [*_COMMON, "value"]


class FixingSerializer(GivenSerializer):
    value = Amount()

    class Meta:
        model = Fixing
        fields = [*_COMMON, "asset", "value"]


class CorporateEventSerializer(GivenSerializer):
    amount, tax, old_shares, new_shares = (Amount(allow_null=True) for _ in range(4))

    class Meta:
        model = CorporateEvent
        fields = [*_COMMON, "kind", "amount", "tax", "old_shares", "new_shares"]


class GivingSerializer(serializers.Serializer[Any]):
    asset = serializers.UUIDField(source="asset_id", required=False, help_text="The contract. Only for a fixing.")
    accept_corrections = serializers.BooleanField(default=False)


class QuoteFileSerializer(GivingSerializer, FileSerializer):
    underlying = serializers.CharField(required=False, allow_blank=True, help_text="If the file has no such column.")


class QuoteOutcomeSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    corrected = serializers.IntegerField()
    warnings = serializers.SerializerMethodField()
    request = serializers.UUIDField(source="request.pk", allow_null=True, default=None, help_text=_ASKED)

    def get_warnings(self, outcome: services.Outcome) -> list[str]:
        return [str(each) for each in (*outcome.warnings, *outcome.doubts)]


class QuoteWithdrawalSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField()


def _takes(model: type[Given]) -> Any:
    terms = services.LAYOUTS[model].terms
    fields = described(terms) | described([each for each in terms if each.when] + [services.SOURCE], all_optional=True)
    options = {
        name: each for name, each in GivingSerializer().get_fields().items() if model is Fixing or name != "asset"
    }
    if "kind" in fields:
        fields["kind"] = serializers.CharField(help_text=", ".join(code for code, _ in terms[2].choices))
    body = inline_serializer(f"New{model.__name__}", fields | options)
    if model is not Fixing:
        return extend_schema_view(create=extend_schema(request=body))
    answers = {200: FixingSerializer, 202: RequestSerializer}
    return extend_schema_view(
        create=extend_schema(request=body, responses=answers | {201: FixingSerializer}),
        withdraw=extend_schema(responses=answers),
    )


class Figures(Resource):
    model: ClassVar[type[Given]]
    filterset_class = QuoteFilters

    def get_serializer(self, *args: Any, **kwargs: Any) -> Any:
        if args:
            with_versions(args[0] if kwargs.get("many") else [args[0]], self.user)
        return super().get_serializer(*args, **kwargs)

    def create(self, request: Request) -> Response:
        """201 if it is new; 200 if it was already there, or is corrected; 409 if it differs and is not accepted."""
        options = self.read(GivingSerializer)
        outcome = services.give_one(by=self.user, model=self.model, details=self.body, notation=STRICT, **options)
        if outcome.request:
            return self.answer_with(RequestSerializer, outcome.request, 202)
        outcome.records[0].doubts = outcome.doubts  # type: ignore[attr-defined]
        return self.answer(outcome.records[0], 201 if outcome.added else 200)

    @extend_schema(request=QuoteFileSerializer, responses=QuoteOutcomeSerializer)
    @action(["POST"], detail=False, parser_classes=[MultiPartParser])
    def upload(self, request: Request) -> Response:
        """A CSV file or a workbook. One bad row stops it whole."""
        outcome = services.upload(by=self.user, model=self.model, **self.read(QuoteFileSerializer))
        return self.answer_with(QuoteOutcomeSerializer, outcome, 200)

    @extend_schema(request=QuoteWithdrawalSerializer)
    @action(["POST"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """It stays in the list, and values nothing."""
        reason = self.read(QuoteWithdrawalSerializer)["reason"]
        record = services.withdraw(by=self.user, model=self.model, pk=self.pk, reason=reason)
        return self.answer_with(RequestSerializer, record.request, 202) if record.request else self.answer(record)


@_takes(Quote)
class Quotes(Figures):
    """The operator's quotes, which value every contract."""

    model, rows, serializer_class = Quote, Quote.objects.all(), QuoteSerializer


@_takes(CorporateEvent)
class CorporateEvents(Figures):
    """Dividends, interest on equity, splits, reverse splits and bonuses, as the operator gave them."""

    model, rows, serializer_class = CorporateEvent, CorporateEvent.objects.all(), CorporateEventSerializer


@_takes(Fixing)
class Fixings(Figures):
    """The quotes that participants supplied, each for one contract. A provider's change is a request: 202."""

    model, rows, serializer_class = Fixing, Fixing.objects.all(), FixingSerializer
    filterset_class = FixingFilters
