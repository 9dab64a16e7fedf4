"""The operator's exceptions to the guard, such as a participant's private link."""

from collections.abc import Mapping
from ipaddress import ip_network
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from phrases import Invalid, Phrase
from registry import inputs
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import Participant, Role, User
from registry.webhooks.models import Action, Allowance
from tabular.cells import Cell, Notation, quoted
from tabular.errors import BadCell
from tabular.fields import Text
from tabular.numbers import Positive


class Network:
    def read(self, cell: Cell, notation: Notation) -> str:
        try:
            return str(ip_network(Text(50).read(cell, notation)))
        except ValueError:
            message = Phrase("“%(text)s” is not an IP address, or a network such as 10.20.0.0/24.", text=quoted(cell))
            raise BadCell(message) from None


FIELDS = (
    inputs.required("participant", Phrase("Participant"), inputs.Id()),
    inputs.required("network", Phrase("Address or network"), Network()),
    inputs.optional("port", Phrase("Port"), Positive(0, 2**16)),
    inputs.required("reason", Phrase("Reason"), inputs.Paragraph()),
)


@transaction.atomic
def grant(*, by: User, details: Mapping[str, object]) -> Allowance:
    require_role(by, Role.OPERATOR)
    values = inputs.read_all(FIELDS, details)
    participant = Participant.objects.filter(pk=values["participant"]).first()
    if participant is None:
        raise Invalid({"participant": Phrase("There is no such participant.")})
    port = int(values["port"]) if "port" in values else None
    allowance = Allowance(**values | {"participant": participant, "port": port})
    return journal.create(allowance, Event(Action.ALLOWED, by, allowance.reason))


@transaction.atomic
def revoke(*, by: User, allowance_id: UUID) -> Allowance:
    """It holds from the next attempt, since each one is checked."""
    allowance = Allowance.objects.select_for_update().get_for(by, allowance_id)
    require_role(by, Role.OPERATOR)
    if allowance.revoked_at:
        raise Conflict("already_revoked", Phrase("It has already been revoked."))
    return journal.change(allowance, Event(Action.DISALLOWED, by), revoked_at=timezone.now())
