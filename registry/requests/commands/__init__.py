"""One class for each thing that can be asked of a registered asset: how it is read, described and applied."""

from collections.abc import Mapping

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from registry import inputs
from registry.requests.commands import assignment, fixings, liens, termination, updates
from registry.requests.commands.base import Command


class Type(TextChoices):
    REGISTER = "register", _("Registration")
    LIEN = "lien", _("New lien")
    AMENDMENT = "amendment", _("Amendment of a lien")
    RELEASE = "release", _("Release of a lien")
    ENFORCEMENT = "enforcement", _("Enforcement of a lien")
    UPDATE = "update", _("Update")
    ASSIGNMENT = "assignment", _("Outright assignment")


#: The types whose subject is a lien. That of the others, registration aside, is an asset.
ON_A_LIEN: dict[str, type[Command]] = {
    Type.AMENDMENT: liens.Amendment,
    Type.RELEASE: liens.Release,
    Type.ENFORCEMENT: liens.Enforcement,
}

UPDATES = updates.UPDATES | {
    each.REASON: each for each in (termination.EarlyTermination, fixings.GiveFixings, fixings.WithdrawFixing)
}


def class_for(kind: str, record: Mapping[str, object]) -> type[Command]:
    match kind:
        case Type.LIEN:
            return liens.Constitution
        case Type.UPDATE:
            return UPDATES[inputs.read_all([updates.REASON], record)["reason"]]
        case Type.ASSIGNMENT:
            return assignment.Assignment
    return ON_A_LIEN[kind]
