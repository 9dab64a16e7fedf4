"""What callers send. `data` passes on as it came: the services read it."""

from typing import Any

from drf_spectacular.utils import PolymorphicProxySerializer, inline_serializer
from rest_framework import serializers

from phrases import Phrase
from registry.assets.api import CONTRACT_TERMS, TermsSerializer
from registry.kit.api.layouts import described
from registry.requests.commands import ON_A_LIEN, UPDATES, Type
from registry.requests.commands.assignment import Assignment
from registry.requests.commands.base import Command
from registry.requests.commands.liens import Constitution
from registry.requests.commands.updates import Correction

MAX_SELECTION = 1000


def subject_of(kind: str) -> str:
    return "portfolio" if kind == Type.REGISTER else "lien" if kind in ON_A_LIEN else "asset"


class TypedSerializer(serializers.Serializer[Any]):
    type = serializers.ChoiceField(Type.choices)
    data = serializers.DictField()  # type: ignore[assignment]


class NewRequestSerializer(TypedSerializer):
    def get_fields(self) -> dict[str, Any]:
        kind = self.initial_data.get("type")
        return super().get_fields() | ({subject_of(kind): serializers.UUIDField()} if kind in Type.values else {})


class SubjectSerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField(help_text="Of an asset or a lien, as the type requires.")
    data = serializers.DictField(default=dict, help_text="What is its own, such as `amount`.")  # type: ignore[assignment]


class NewSelectionSerializer(TypedSerializer):
    type = serializers.ChoiceField([each for each in Type.choices if each[0] != Type.REGISTER])
    subjects = serializers.ListField(child=SubjectSerializer(), min_length=1, max_length=MAX_SELECTION)

    def validate_subjects(self, subjects: list[dict[str, Any]]) -> list[dict[str, Any]]:
        if len({each["id"] for each in subjects}) < len(subjects):
            raise serializers.ValidationError(str(Phrase("An id is repeated.")))
        return subjects


class ReasonSerializer(serializers.Serializer[Any]):
    # The service asks for it, after it has checked who is calling.
    reason = serializers.CharField(default="", allow_blank=True, help_text="Required.")


class SelectionSerializer(serializers.Serializer[Any]):
    requests = serializers.ListField(child=serializers.UUIDField(), min_length=1, max_length=MAX_SELECTION)


class ClearSerializer(serializers.Serializer[Any]):
    file = serializers.UUIDField(source="batch", required=False, help_text="Only those of this import.")
    until = serializers.DateTimeField(required=False, help_text="Only those made up to this instant.")


class RefusedSelectionSerializer(SelectionSerializer, ReasonSerializer):
    pass


def _only(value: str) -> serializers.RegexField:
    return serializers.RegexField(f"^{value}$", help_text=f"`{value}`")


def _body(name: str, kind: str, data: Any) -> Any:
    return inline_serializer(name, {"type": _only(kind), subject_of(kind): serializers.UUIDField(), "data": data})


def _body_of(command: type[Command], kind: str, **fixed: Any) -> Any:
    fields = described(command.FIELDS, all_optional=command is Correction) | fixed
    revision = serializers.IntegerField(required=False, help_text="Fail unless the subject is still at this revision.")
    return _body(command.__name__, kind, inline_serializer(f"{command.__name__}Data", fields | {"revision": revision}))


#: For the schema.
ANY_REQUEST = PolymorphicProxySerializer(
    "NewRequest",
    [
        _body("Registration", Type.REGISTER, TermsSerializer()),
        *(_body(f"{kind.title()}Registration", Type.REGISTER, terms()) for kind, terms in CONTRACT_TERMS.items()),
        _body_of(Constitution, Type.LIEN),
        _body_of(Assignment, Type.ASSIGNMENT),
        *(_body_of(command, kind) for kind, command in ON_A_LIEN.items()),
        *(_body_of(command, Type.UPDATE, reason=_only(reason)) for reason, command in UPDATES.items()),
    ],
    resource_type_field_name=None,
    many=False,
)
