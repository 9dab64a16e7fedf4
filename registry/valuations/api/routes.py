"""Values, payments and workings: of an asset, of a portfolio, and of terms that are not registered."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.core.paginator import Paginator
from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from phrases import Invalid, Phrase
from pricing import Methodology
from registry.assets.models import Asset
from registry.assets.registration import read_any_terms
from registry.kit.api.views import FILE
from registry.kit.http import user_of
from registry.participants.models import Function, Portfolio
from registry.valuations import agenda
from registry.valuations.api.serializers import (
    AgendaQuerySerializer,
    AgendaSerializer,
    CalculationQuerySerializer,
    CalculationSerializer,
    ChartSerializer,
    EventSerializer,
    PaymentSerializer,
    PaymentsSerializer,
    ProjectionQuerySerializer,
    ValuationQuerySerializer,
    ValuationSerializer,
    WorkingQuerySerializer,
)
from registry.valuations.curves import curve_of
from registry.valuations.downloads import agenda_file, working_file
from registry.valuations.instruments import Instrument, Payment, Security, instrument_of, unregistered
from registry.valuations.questions import Question, rates_for
from registry.valuations.statements import Statement
from tabular.cells import STRICT


def _read(serializer: type[serializers.Serializer[Any]], given: Mapping[str, Any]) -> dict[str, Any]:
    query = serializer(data=given)
    query.is_valid(raise_exception=True)
    return dict(query.validated_data)


def _question(request: Request, instrument: Instrument, asset: Asset | None, asked: Mapping[str, Any]) -> Question:
    rates = asked.get("projection", {})
    if unknown := rates.keys() - {"", *instrument.series}:
        raise Invalid({"projection": Phrase("Nothing here follows %(series)s.", series=min(unknown))})
    instrument = instrument.projected_at(rates_for(instrument, rates))
    given = {name: asked[name] for name in ("on", "event", "holders") if name in asked}
    return Question(user_of(request), instrument, asset, **given)


def _written(statement: Statement) -> dict[str, Any]:
    result, instrument = statement.result, statement.instrument
    methodology = instrument.terms.methodology if isinstance(instrument, Security) else Methodology.CSDBR
    facts = vars(result) | {
        "working": result.working.to_json(),
        "methodology": methodology,
        "caveat": instrument.caveat,
    }
    if isinstance(result, Payment):
        return dict(EventSerializer(facts | {"holders": statement.shares}).data)
    return dict(ValuationSerializer(facts).data)


class AboutAsset(APIView):
    def question(self, query: type[serializers.Serializer[Any]]) -> Question:
        asset = Asset.objects.get_for(user_of(self.request), self.kwargs["pk"])
        self.asked = _read(query, self.request.query_params)
        return _question(self.request, instrument_of(asset), asset, self.asked)


class AssetValuation(AboutAsset):
    @extend_schema(parameters=[ValuationQuerySerializer], responses=ValuationSerializer)
    def get(self, request: Request, pk: UUID) -> Response:
        """The value on a date, with its working. A missing rate or quote is 409, and names the series and the day."""
        return Response(_written(self.question(ValuationQuerySerializer).statement()))


class AssetEvents(AboutAsset):
    @extend_schema(parameters=[ProjectionQuerySerializer], responses=PaymentsSerializer)
    def get(self, request: Request, pk: UUID) -> Response:
        """A security's events or a contract's cash flows, past and future."""
        payments = self.question(ProjectionQuerySerializer).instrument.payments()
        return Response(PaymentsSerializer({"results": payments, "next": None}).data)


class AssetWorking(AboutAsset):
    answer = PolymorphicProxySerializer("Working", [ValuationSerializer, EventSerializer], None, many=False)

    @extend_schema(parameters=[WorkingQuerySerializer], responses={(200, "application/json"): answer, **FILE})
    def get(self, request: Request, pk: UUID) -> HttpResponseBase:
        """The working of one `event`; with none, what `valuation/` gives. `export` makes a file of either."""
        statement = self.question(WorkingQuerySerializer).statement()
        extension = self.asked.get("export")
        return working_file(statement, extension) if extension else Response(_written(statement))


class AssetChart(AboutAsset):
    @extend_schema(parameters=[ValuationQuerySerializer], responses=ChartSerializer)
    def get(self, request: Request, pk: UUID) -> Response:
        """A security's value over time, a swap's two legs, or the payoff of an NDF or an option."""
        question = self.question(ValuationQuerySerializer)
        return Response(ChartSerializer(curve_of(question.instrument, question.day)).data)


class Calculations(APIView):
    @extend_schema(
        request=CalculationQuerySerializer, responses={(200, "application/json"): CalculationSerializer, **FILE}
    )
    def post(self, request: Request) -> HttpResponseBase:
        """Values terms and lists their events, storing nothing. With `event`, it answers as an asset's `working/`."""
        asked = _read(CalculationQuerySerializer, dict(request.data))
        instrument = unregistered(read_any_terms(asked["data"], STRICT, Methodology.B3))
        statement = _question(request, instrument, None, asked).statement()
        if extension := asked.get("export"):
            return working_file(statement, extension)
        if isinstance(statement.result, Payment):
            return Response(_written(statement))
        events = PaymentSerializer(statement.instrument.payments(), many=True).data
        return Response(_written(statement) | {"events": events})


class PortfolioAgenda(APIView):
    @extend_schema(parameters=[AgendaQuerySerializer], responses={(200, "application/json"): AgendaSerializer, **FILE})
    def get(self, request: Request, pk: UUID) -> HttpResponseBase:
        """What its active assets pay in a period, soonest first, a hundred to a page."""
        user = user_of(request)
        portfolio = Portfolio.objects.open_to(user, Function.CONSULT).get_for(user, pk)
        asked = _read(AgendaQuerySerializer, request.query_params)
        since = asked.get("since") or timezone.localdate()
        until = asked.get("until") or since + agenda.USUAL_SPAN
        if until < since:
            raise Invalid({"until": Phrase("The period cannot end before it begins.")})
        slots, rates = agenda.slots(portfolio, since, until), asked.get("projection", {})
        if extension := asked.get("export"):
            return agenda_file(agenda.items(slots, rates), extension)
        pages, number = Paginator(slots, 100), asked["page"]
        results = [
            vars(payment) | {"asset": asset.pk, "kind": asset.kind, "identifier": asset.identifier}
            for asset, _, payment in agenda.items(list(pages.page(number)) if number in pages.page_range else [], rates)
        ]
        following = replace_query_param(request.build_absolute_uri(), "page", number + 1)
        body = {"count": len(slots), "results": results, "next": following if number < pages.num_pages else None}
        return Response(AgendaSerializer(body).data)
