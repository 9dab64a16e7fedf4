from datetime import date
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from phrases import Problem
from registry.kit.api.layouts import Amount, Figure
from registry.kit.forms import DateField
from registry.valuations.questions import Quantities, Rates
from tabular.cells import STRICT
from tabular.fields import CellType
from tabular.writing import CONTENT_TYPES


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day: date = DateField().clean(super().to_internal_value(value).isoformat())
        return day


@extend_schema_field(OpenApiTypes.STR)
class Cell(serializers.Field[Any, Any, Any, Any]):
    def __init__(self, cell: CellType, **options: Any) -> None:
        super().__init__(required=False, **options)
        self.cell = cell

    def to_internal_value(self, data: Any) -> Any:
        try:
            return self.cell.read(str(data), STRICT)
        except Problem as problem:
            raise serializers.ValidationError(str(problem)) from None


class ProjectionQuerySerializer(serializers.Serializer[Any]):
    projection = Cell(Rates(), help_text="Percent a year for what the series lack: `14.5` for all, or `DI:14.5,USD:3`.")


class DateQuerySerializer(serializers.Serializer[Any]):
    on = Day(required=False, help_text="By default, the latest date that the rates can value.")


class ValuationQuerySerializer(DateQuerySerializer, ProjectionQuerySerializer):
    pass


class WorkingQuerySerializer(ValuationQuerySerializer):
    event = serializers.IntegerField(required=False, help_text="A payment's `number`, in place of the value.")
    holders = Cell(Quantities(), help_text="For an event of a financial bill, each holder's quantity: `8,12`.")
    export = serializers.ChoiceField(["xlsx", "pdf"], required=False)


class CalculationQuerySerializer(WorkingQuerySerializer):
    data = serializers.DictField(  # type: ignore[assignment]
        help_text="Terms of any kind, as they are registered. They need no parties. `methodology` is `b3` if absent."
    )


class AgendaQuerySerializer(ProjectionQuerySerializer):
    since = Day(required=False, help_text="Today, by default.")
    until = Day(required=False, help_text="90 days later, by default.")
    page = serializers.IntegerField(min_value=1, default=1)
    export = serializers.ChoiceField(list(CONTENT_TYPES), required=False)


def _money(**options: Any) -> Any:
    return Figure(2, **options)


class WorkedSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    simulated = serializers.BooleanField(help_text="True if the figure rests on a simulated series.")
    projected = serializers.BooleanField(help_text="True if it rests on `projection`.")
    warnings = serializers.ListField(child=serializers.CharField())


class ValueSerializer(WorkedSerializer):
    value = _money(help_text="Of a contract, to the party that registered it.")
    unit_price = Figure(8, allow_null=True, help_text="Null for a contract.")
    legs = serializers.ListField(child=_money(), help_text="Of a swap: the one received, and the one paid.")


class AmountsSerializer(serializers.Serializer[Any]):
    interest, amortisation, incorporated, balance = (Amount() for _ in range(4))


class LegPaymentSerializer(serializers.Serializer[Any]):
    interest, amortisation = _money(), _money()


class PaymentSerializer(WorkedSerializer):
    number = serializers.IntegerField()
    paid_on = serializers.DateField()
    kinds = serializers.ListField(child=serializers.CharField())
    amount = _money(allow_null=True, help_text="Null while it cannot be known, which `problem` explains.")
    problem = serializers.CharField(allow_null=True)
    position = AmountsSerializer(allow_null=True, help_text="Of a security.")
    unit = AmountsSerializer(allow_null=True, help_text="The same, for one unit.")
    notional = Amount(allow_null=True, help_text="Of a contract: what the payment settles.")
    remaining = Amount(allow_null=True)
    legs = LegPaymentSerializer(many=True)


class ShareSerializer(serializers.Serializer[Any]):
    holder = serializers.CharField()
    quantity = serializers.IntegerField()
    interest, amortisation, amount = (_money() for _ in range(3))


class StatementSerializer(serializers.Serializer[Any]):
    working = serializers.DictField(help_text="`steps`, and the daily rates in `days`.")
    methodology = serializers.CharField()
    caveat = serializers.CharField(allow_null=True, help_text="Says that a contract's are not market values.")


class ValuationSerializer(ValueSerializer, StatementSerializer):
    """A value, with its working."""


class EventSerializer(PaymentSerializer, StatementSerializer):
    """A payment, with its working."""

    holders = ShareSerializer(many=True, help_text="Of a financial bill.")


class PaymentsSerializer(serializers.Serializer[Any]):
    results = PaymentSerializer(many=True)
    next = serializers.URLField(allow_null=True, help_text="Always null: they come in one page.")


class ChartPointSerializer(serializers.Serializer[Any]):
    at = serializers.CharField(help_text="A date; in a payoff, a quote.")
    values = serializers.ListField(child=_money())


class ChartSerializer(serializers.Serializer[Any]):
    shape = serializers.CharField(help_text="`value`, `legs` or `payoff`.")
    projected, simulated = serializers.BooleanField(), serializers.BooleanField()
    points = ChartPointSerializer(many=True)


class CalculationSerializer(ValuationSerializer):
    events = PaymentSerializer(many=True)


class AgendaItemSerializer(PaymentSerializer):
    asset = serializers.UUIDField()
    kind = serializers.CharField()
    identifier = serializers.CharField()


class AgendaSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()
    results = AgendaItemSerializer(many=True)
    next = serializers.URLField(allow_null=True)
