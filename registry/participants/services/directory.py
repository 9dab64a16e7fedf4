"""The operator's upkeep of participants, their users, and the lists of issuers and restricted holders."""

from copy import copy
from dataclasses import dataclass
from typing import Any, TypeVar
from uuid import UUID

from django.db import transaction

from phrases import Invalid, Phrase
from registry import documents, inputs, locks
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import IssuerGrant, Participant, Portfolio, RestrictedHolder, Role, User
from registry.participants.models.users import ROLES_BY_KIND
from registry.participants.services import credentials

Listed = TypeVar("Listed", Participant, User, IssuerGrant, RestrictedHolder, Portfolio)
Status = Participant.Status


@transaction.atomic
def add(*, by: User, record: Listed) -> Listed:
    require_role(by, Role.OPERATOR)
    _check(record)
    return journal.create(record, Event(f"{record._meta.model_name}.created", by))


@transaction.atomic
def amend(*, by: User, record: Listed, values: dict[str, Any]) -> Listed:
    require_role(by, Role.OPERATOR)
    current = type(record).objects.select_for_update(of=["self"], no_key=True).get(pk=record.pk)
    amended = copy(current)
    for name, value in values.items():
        setattr(amended, name, value)
    _check(amended)
    # Otherwise the last operator could lock everyone out.
    if isinstance(amended, User) and amended == by and not amended.is_staff:
        raise Conflict("own_access", Phrase("You cannot take away your own access. Ask another operator."))
    checked = {name: getattr(amended, name) for name in values}
    if isinstance(current, User):
        checked |= credentials.follow_change(by=by, before=current, after=amended)
    return journal.change(current, Event(f"{record._meta.model_name}.changed", by), **checked)


def _check(record: object) -> None:
    match record:
        case User() if record.role not in ROLES_BY_KIND[record.participant.kind]:
            raise Invalid({"role": Phrase("This kind of participant has no such role.")})
        case User():
            locks.hold("usernames")
            # Earlier releases let two users differ only in case. They can still be edited.
            is_renamed = not User.objects.filter(pk=record.pk, username=record.username).exists()
            if is_renamed and User.objects.filter(username__iexact=record.username).exclude(pk=record.pk).exists():
                raise Invalid({"username": Phrase("This username is taken.")})
        case Portfolio():
            # This is the lock that opening a portfolio takes.
            agent = Participant.objects.select_for_update(no_key=True).get(pk=record.agent_id)
            if agent.portfolios.filter(name__iexact=record.name).exclude(pk=record.pk).exists():
                raise Invalid({"name": Phrase("There is already a portfolio with this name.")})
        case Participant() if record.kind == Participant.Kind.OPERATOR:
            if Participant.objects.filter(kind=record.kind).exclude(pk=record.pk).exists():
                raise Invalid({"kind": Phrase("The registry already has its operator.")})
            if record.document:
                record.document = inputs.read("document", record.document, documents.A_CNPJ)
        case Participant():
            record.document = inputs.read("document", record.document, documents.A_CNPJ)
            locks.hold("participants")
            same = Participant.objects.filter(kind=record.kind, document__startswith=documents.root(record.document))
            if record.status != Status.EXCLUDED and same.exclude(status=Status.EXCLUDED).exclude(pk=record.pk).exists():
                raise Invalid({"document": Phrase("This company is already a participant of this kind.")})
        case IssuerGrant():
            record.document = inputs.read("document", record.document, documents.A_CNPJ)
        case RestrictedHolder():
            record.document = inputs.read("document", record.document, documents.A_CPF_OR_CNPJ)


@dataclass(frozen=True)
class Measure:
    """A step in a participant's life."""

    action: str
    allowed_from: tuple[Status, ...]
    values: dict[str, Any]


ADMIT = Measure("participant.admitted", (Status.APPLICANT,), {"status": Status.ADMITTED})
CONNECT = Measure("participant.connected", Participant.WITH_ACCESS, {"is_connected": True})
DISCONNECT = Measure("participant.disconnected", Participant.WITH_ACCESS, {"is_connected": False})
SUSPEND = Measure("participant.suspended", (Status.ADMITTED,), {"status": Status.SUSPENDED})
REINSTATE = Measure("participant.reinstated", (Status.SUSPENDED,), {"status": Status.ADMITTED})
EXCLUDE = Measure(
    "participant.excluded",
    (Status.APPLICANT, *Participant.WITH_ACCESS),
    {"status": Status.EXCLUDED, "is_connected": False},
)


@transaction.atomic
def take_measure(*, by: User, participant_id: UUID, measure: Measure, reason: str) -> Participant:
    require_role(by, Role.OPERATOR)
    reason = inputs.reason(reason)
    participant = Participant.objects.select_for_update(no_key=True).get(pk=participant_id)
    if participant.kind == Participant.Kind.OPERATOR or participant.status not in measure.allowed_from:
        raise Conflict(
            "wrong_standing", Phrase("This does not apply to %(name)s in its present standing.", name=participant.name)
        )
    return journal.change(participant, Event(measure.action, by, reason), **measure.values)
