from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from registry.kit.api.views import Resource
from registry.participants.models import Function, Mandate, Participant, Portfolio
from registry.participants.services import portfolios


class ParticipantSerializer(serializers.ModelSerializer[Participant]):
    class Meta:
        model = Participant
        fields = ["name", "document"]


class PortfolioSerializer(serializers.ModelSerializer[Portfolio]):
    agent = ParticipantSerializer(read_only=True)

    class Meta:
        model = Portfolio
        fields = ["id", "name", "methodology", "agent", "opened_at"]


class MandateSerializer(serializers.ModelSerializer[Mandate]):
    provider = ParticipantSerializer()

    class Meta:
        model = Mandate
        fields = ["id", "portfolio", "provider", "functions", "granted_at", "revoked_at"]


class NewPortfolioSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    methodology = serializers.CharField(
        help_text="`b3`, `csdbr`, or `cerc`, which takes one more daily DI rate than the market does."
    )


class NewMandateSerializer(serializers.Serializer[Any]):
    portfolio = serializers.UUIDField(source="portfolio_id")
    provider_document = serializers.CharField()
    functions = serializers.ListField(child=serializers.ChoiceField(Function.choices))


class Portfolios(Resource):
    """An agent's own portfolios, or those in which a provider has a mandate."""

    rows = Portfolio.objects.select_related("agent")
    serializer_class = PortfolioSerializer

    @extend_schema(request=NewPortfolioSerializer)
    def create(self, request: Request) -> Response:
        """Open a portfolio, as an agent."""
        fields = self.read(NewPortfolioSerializer)
        return self.answer(portfolios.open_portfolio(by=self.user, agent=self.user.participant, **fields), 201)


class Mandates(Resource):
    """What agents allow their providers to do."""

    rows = Mandate.objects.select_related("provider")
    serializer_class = MandateSerializer

    @extend_schema(request=NewMandateSerializer)
    def create(self, request: Request) -> Response:
        """Grant a mandate. It replaces any that the provider has in the portfolio."""
        return self.answer(portfolios.grant_mandate(by=self.user, **self.read(NewMandateSerializer)), 201)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def revoke(self, request: Request, pk: str) -> Response:
        """End it at once. The provider's pending requests in the portfolio fail."""
        return self.answer(portfolios.revoke_mandate(by=self.user, mandate_id=self.pk))
