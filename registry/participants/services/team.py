"""A participant's upkeep of its own users. Suspension does not stop it: access must always be revocable."""

from collections.abc import Mapping
from copy import copy
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction

from phrases import Invalid, Phrase
from registry import inputs, locks
from registry.errors import Conflict, Forbidden
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import Colleagues, Participant, Role, User
from registry.participants.models.users import ROLES_BY_KIND
from registry.participants.services import credentials
from tabular.fields import Code, Text

_TEXTS: dict[str, Any] = {"username": Text(150), "name": Text(150), "email": inputs.Email(), "role": Code(Role)}


def require_manager(user: User) -> None:
    if not user.manages_users:
        raise Forbidden("wrong_role", Phrase("Only a manager of your institution’s users can do this."))


def _as_manager(by: User) -> User:
    """One manager at a time, each as it is now. Otherwise two could remove each other, and leave nobody."""
    locks.hold(f"team {by.participant_id}")
    require_manager(by := User.objects.get(pk=by.pk))
    return by


def managed_by(by: User, user_id: UUID) -> User:
    """The colleague, locked. The caller is in a transaction."""
    return credentials.locked(Colleagues(User).get_for(_as_manager(by), user_id))


def _read(participant: Participant, values: Mapping[str, Any]) -> dict[str, Any]:
    fields = [inputs.required(name, Phrase(name), kind) for name, kind in _TEXTS.items() if name in values]
    read = {**values, **{name: str(value) for name, value in inputs.read_all(fields, values).items()}}
    if "role" in read and read["role"] not in ROLES_BY_KIND[participant.kind]:
        raise Invalid({"role": Phrase("This kind of participant has no such role.")})
    return read


@transaction.atomic
def add(*, by: User, username: str, name: str, email: str, role: str, is_manager: bool = False) -> User:
    """A colleague, who has no password yet."""
    by = _as_manager(by)
    typed = {"username": User.normalize_username(username), "name": name, "email": email, "role": role}
    user = User(participant=by.participant, is_manager=is_manager, **_read(by.participant, typed))
    try:
        User._meta.get_field("username").run_validators(user.username)
    except ValidationError:
        raise Invalid({"username": Phrase("Use only letters, digits and @ . + - _")}) from None
    locks.hold("usernames")
    if User.objects.filter(username__iexact=user.username).exists():
        raise Invalid({"username": Phrase("This username is taken.")})
    user.set_unusable_password()
    return journal.create(user, Event("user.invited", by))


@transaction.atomic
def change(*, by: User, user_id: UUID, **values: Any) -> User:
    """Any of `name`, `email`, `role`, `is_manager` and `is_active`."""
    user = managed_by(by, user_id)
    values = {name: value for name, value in values.items() if value != getattr(user, name)}
    if not (values := _read(user.participant, values)):
        return user
    amended = copy(user)
    for name, value in values.items():
        setattr(amended, name, value)
    if user == by and not amended.manages_users:
        raise Conflict("own_access", Phrase("You cannot take away your own access. Ask another manager."))
    # With a colleague's mailbox, a manager could choose the password and act in that colleague's name.
    if "email" in values and not (user.is_invited or by.is_staff):
        raise Invalid({"email": Phrase("Once the invitation is accepted, only the operator can change the address.")})
    action = {True: "user.reactivated", False: "user.deactivated", None: "user.changed"}[values.get("is_active")]
    values |= credentials.follow_change(by=by, before=user, after=amended)
    return journal.change(user, Event(action, by), **values)


@transaction.atomic
def set_second_user(*, by: User, required: bool, reason: str = "") -> Participant:
    """Whether a request by one of the agent's users awaits another of them."""
    require_role(by := _as_manager(by), Role.AGENT)
    agent = Participant.objects.select_for_update(no_key=True).get(pk=by.participant_id)
    if required == agent.requires_second_user:
        return agent
    if required and agent.users.filter(role=Role.AGENT, is_active=True).count() < 2:
        raise Conflict("no_second_user", Phrase("First invite a second user with the agent’s role."))
    # Dropping a control is what an auditor asks about.
    reason = inputs.reason(reason) if reason or not required else ""
    action = "participant.second_user_required" if required else "participant.second_user_waived"
    return journal.change(agent, Event(action, by, reason), requires_second_user=required)
