"""What callers get."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from phrases import Phrase
from registry.assessments.findings import Result
from registry.assessments.models import Assessment
from registry.kit.api.layouts import BuiltOnce, Figure
from registry.kit.http import user_of
from registry.requests.commands.base import Command
from registry.requests.models import Request
from tabular.cells import quoted


class ChangeSerializer(serializers.Serializer[Any]):
    """In the words and formats of `Accept-Language`."""

    label = serializers.CharField()  # type: ignore[assignment]
    before = serializers.CharField(allow_null=True)
    after = serializers.CharField()


class TaxesSerializer(serializers.Serializer[Any]):
    """An estimate."""

    days = serializers.IntegerField()
    iof_rate = Figure(2)
    iof = Figure(2)
    income_tax_rate = Figure(2)
    income_tax = Figure(2)
    net = Figure(2)


class SettlementSerializer(serializers.Serializer[Any]):
    principal = Figure(2, help_text="The issue value or notional, whatever was amortised.")
    gross = Figure(2, allow_null=True)
    taxes = TaxesSerializer(allow_null=True)
    simulated = serializers.BooleanField()
    problem = serializers.CharField(allow_null=True, help_text="Why there is no gross amount.")
    warnings = serializers.ListField(child=serializers.CharField())
    revised = Figure(2, allow_null=True, help_text="By today's rates, if not the `gross` confirmed.")


class EffectSerializer(serializers.Serializer[Any]):
    """What a request about a registered asset does."""

    sentence = serializers.CharField()
    changes = serializers.SerializerMethodField()
    needs_consent = serializers.BooleanField(help_text="A provider's request for this never lapses.")
    settlement = SettlementSerializer(allow_null=True, help_text="Of a redemption or a payment.")

    @extend_schema_field(ChangeSerializer(many=True))
    def get_changes(self, command: Command) -> Any:
        return self._changes.to_representation(command.changes(user_of(self.context["request"])))

    @cached_property
    def _changes(self) -> Any:
        """One serves every row of a list: making a serializer takes longer than using it."""
        return ChangeSerializer(many=True)


class VerdictSerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField()
    result = serializers.ChoiceField(Result.choices)
    warnings = serializers.SerializerMethodField()

    def get_warnings(self, assessment: Assessment) -> list[str]:
        return [str(each.message) for each in assessment.warnings]


class RequestSerializer(BuiltOnce):
    data = serializers.DictField(source="shown_data", help_text="As it was read, with its defaults.")  # type: ignore[assignment]
    effect = serializers.SerializerMethodField()
    requester = serializers.CharField(source="requester.name")
    file = serializers.UUIDField(source="batch", allow_null=True, help_text="The import or selection that it came in.")
    awaits_receiver = serializers.SerializerMethodField()
    assessment = serializers.SerializerMethodField(help_text="Of a registration. A provider does not see it.")
    by_lapse = serializers.BooleanField()
    reason = serializers.CharField(source="explanation", help_text="Why it was refused, or why it failed.")
    failure_code = serializers.CharField(source="problem.code", allow_null=True, default=None)

    class Meta:
        model = Request
        fields = [
            *("id", "type", "status", "deadline", "asset", "lien", "order", "portfolio", "data", "effect", "requester"),
            *("channel", "file", "created_at", "decided_at", "awaits_receiver", "by_lapse", "reason", "failure_code"),
            *("assessment", "corrects"),
        ]

    @extend_schema_field(VerdictSerializer(allow_null=True))
    def get_assessment(self, request: Request) -> Any:
        is_shown = request.assessment_id and not user_of(self.context["request"]).works_for_provider
        return VerdictSerializer(request.assessment).data if is_shown else None

    @extend_schema_field(EffectSerializer(allow_null=True))
    def get_effect(self, request: Request) -> Any:
        return None if request.is_registration else self._effect.to_representation(request.effect)

    @cached_property
    def _effect(self) -> EffectSerializer:
        return EffectSerializer(context=self.context)

    def get_awaits_receiver(self, request: Request) -> bool:
        return request.is_pending and request.is_forwarded


class MadeRequestSerializer(RequestSerializer):
    warnings = serializers.SerializerMethodField()

    class Meta(RequestSerializer.Meta):
        fields = [*RequestSerializer.Meta.fields, "warnings"]

    def get_warnings(self, request: Request) -> list[str]:
        return warnings_of(request, self.context["sent"])


class PreviewSerializer(EffectSerializer):
    warnings = serializers.SerializerMethodField()

    def get_warnings(self, command: Command) -> list[str]:
        return warnings_of(self.context["previewed"], self.context["sent"])


def warnings_of(request: Request, sent: Collection[str]) -> list[str]:
    """Return what looks like a mistake, and which of the fields that were sent were not read."""
    known = request.command.known_names | (set() if request.is_registration else {"reason", "revision"})
    unknown = ", ".join(quoted(name) for name in sent if name not in known)
    ignored = [Phrase("These fields were ignored: %(fields)s.", fields=unknown)] if unknown else []
    return [str(warning) for warning in (*ignored, *request.warnings)]


class RequestsSerializer(serializers.Serializer[Any]):
    results = MadeRequestSerializer(many=True)


class TallySerializer(serializers.Serializer[Any]):
    """How the requests ended. `pending` went on to a receiving agent; `passed_over` were already decided."""

    pending = serializers.IntegerField()
    authorized = serializers.IntegerField()
    refused = serializers.IntegerField()
    withdrawn = serializers.IntegerField()
    failed = serializers.IntegerField()
    passed_over = serializers.IntegerField()
