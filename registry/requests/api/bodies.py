"""What callers send. `data` passes on as it came: the services read it."""

from typing import Any, ClassVar

from drf_spectacular.utils import PolymorphicProxySerializer, inline_serializer
from rest_framework import serializers

from phrases import Phrase
from registry.assets.api import CONTRACT_TERMS, TermsSerializer
from registry.kit.api.layouts import described
from registry.requests import narrowing
from registry.requests.commands import ON_A_LIEN, UPDATES, Type
from registry.requests.commands.assignment import Assignment
from registry.requests.commands.base import Command
from registry.requests.commands.liens import Constitution
from registry.requests.commands.updates import Correction

MAX_SELECTION = 1000


def subject_of(kind: str) -> str:
    return "portfolio" if kind == Type.REGISTER else "lien" if kind in ON_A_LIEN else "asset"


class Narrowable(serializers.Serializer[Any]):
    """Refuses a field that was meant to limit the act, and was put where nothing reads it."""

    narrowing: ClassVar[tuple[str, ...]] = narrowing.SIZES

    def to_internal_value(self, data: Any) -> Any:
        values = super().to_internal_value(data)
        inner = values.get("data", {})
        misplaced = [name for name in narrowing.given(data, self.narrowing) if inner.get(name) != data[name]]
        narrowing.refuse(misplaced, Phrase("This field is not read here. Without it, more would be done than it says."))
        return values


class TypedSerializer(Narrowable):
    type = serializers.ChoiceField(Type.choices)
    data = serializers.DictField()  # type: ignore[assignment]


class NewRequestSerializer(TypedSerializer):
    def get_fields(self) -> dict[str, Any]:
        kind = self.initial_data.get("type")
        subject = {subject_of(kind): serializers.UUIDField()} if kind in Type.values else {}
        return super().get_fields() | subject | ({"corrects": _corrects()} if kind == Type.REGISTER else {})


def _corrects() -> serializers.UUIDField:
    return serializers.UUIDField(required=False, help_text="The refused or failed request that this one corrects.")


class SubjectSerializer(Narrowable):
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


class ClearSerializer(Narrowable):
    narrowing = ("requests", "requester", "q", "identifier")

    portfolio = serializers.UUIDField(required=False, help_text="Only those of this portfolio.")
    file = serializers.UUIDField(source="batch", required=False, help_text="Only those of this import.")
    until = serializers.DateTimeField(required=False, help_text="Only those made up to this instant.")


class RefusedSelectionSerializer(SelectionSerializer, ReasonSerializer):
    pass


def _only(value: str) -> serializers.RegexField:
    return serializers.RegexField(f"^{value}$", help_text=f"`{value}`")


def _body(name: str, kind: str, data: Any) -> Any:
    fields = {"type": _only(kind), subject_of(kind): serializers.UUIDField(), "data": data}
    return inline_serializer(name, fields | ({"corrects": _corrects()} if kind == Type.REGISTER else {}))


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
