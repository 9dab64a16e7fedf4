from typing import Any
from uuid import UUID

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registry.kit.api.layouts import Amount, Figure
from registry.kit.api.views import Resource
from registry.kit.http import user_of
from registry.valuations.api.serializers import DateQuerySerializer
from registry.valuations.models import DailyTotal
from registry.valuations.portfolio_views import appraise_for


class TotalsSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()
    unvalued = serializers.IntegerField(help_text="Assets that have no value, and that the values leave out.")
    issue_value = Amount()
    encumbered = Amount()
    value = Figure(2)
    encumbered_value = Figure(2)
    free_value = Figure(2)


class AppraisalSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    simulated = serializers.BooleanField()
    totals = TotalsSerializer()
    gap = serializers.CharField(allow_null=True, help_text="Why some assets have no value.")
    by_index = serializers.DictField(child=TotalsSerializer())
    by_issuer = serializers.DictField(child=TotalsSerializer())
    by_maturity = serializers.DictField(child=TotalsSerializer(), help_text="Nearest first, by label.")


class PortfolioValuation(APIView):
    @extend_schema(parameters=[DateQuerySerializer], responses=AppraisalSerializer)
    def get(self, request: Request, pk: UUID) -> Response:
        """What the portfolio held at the end of a date, and what that was worth."""
        query = DateQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        return Response(AppraisalSerializer(appraise_for(user_of(request), pk, query.validated_data.get("on"))).data)


class DailyTotalSerializer(TotalsSerializer, serializers.ModelSerializer[DailyTotal]):
    class Meta:
        model = DailyTotal
        fields = ["id", "portfolio", "date", *TotalsSerializer().fields, "simulated", "computed_at", "superseded_at"]


class DailyTotalFilters(django_filters.FilterSet):
    portfolio = django_filters.UUIDFilter(field_name="portfolio_id")
    date = django_filters.DateFilter()
    current = django_filters.BooleanFilter(field_name="superseded_at", lookup_expr="isnull")


class DailyTotals(Resource):
    """Each business day's totals. One that rested on a rate since corrected has `superseded_at`."""

    rows = DailyTotal.objects.all()
    serializer_class = DailyTotalSerializer
    filterset_class = DailyTotalFilters
