"""Third parties' requests for a release. One closes when its lien ends, or when it is declined."""

from collections.abc import Mapping
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from phrases import Phrase
from registry import inputs
from registry.assets import services as assets
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.liens.models import Lien, Petition
from registry.liens.rules import require_in_force
from registry.participants.access import require_role
from registry.participants.models import Role, User
from tabular.fields import Text

LOGGED, DECLINED = "petition.logged", "petition.declined"

FIELDS = (
    inputs.required("petitioner", Phrase("Who asks"), Text(200)),
    inputs.required("contact", Phrase("Email or telephone"), Text(200)),
    inputs.required("grounds", Phrase("Grounds"), inputs.Paragraph()),
)


@transaction.atomic
def log(*, by: User, lien_id: UUID, details: Mapping[str, object]) -> Petition:
    lien = Lien.objects.get_for(by, lien_id)
    require_role(by, Role.OPERATOR)
    values = inputs.read_all(FIELDS, details)
    assets.lock([lien.asset_id])
    lien.refresh_from_db()
    require_in_force(lien)
    return journal.create(Petition(lien=lien, **values), Event(LOGGED, by))


@transaction.atomic
def decline(*, by: User, petition_id: UUID, reason: str) -> Petition:
    assets.lock([Petition.objects.get_for(by, petition_id).lien.asset_id])
    petition = Petition.objects.get_for(by, petition_id)
    require_role(by, petition.deciding_role)
    reason = inputs.reason(reason)
    if petition.status != Petition.Status.OPEN:
        raise Conflict("petition_closed", Phrase("This has already been decided."))
    values = {"status": Petition.Status.DECLINED, "answer": reason, "closed_at": timezone.now()}
    return journal.change(petition, Event(DECLINED, by, reason), **values)
