from datetime import datetime, timedelta
from uuid import UUID

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from phrases import Phrase
from registry import inputs
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import Participant, Proposal, Role, User
from registry.participants.services import directory
from tabular.fields import Code

PROPOSED = "sanction.proposed"
#: After a decision, the participant has this long before another sanction is proposed.
RESPITE = timedelta(days=30)

Measure = Proposal.Measure


def last_decision(participant: Participant) -> datetime | None:
    last: datetime | None = participant.proposals.aggregate(last=Max("decided_at"))["last"]
    return last


@transaction.atomic
def propose(*, participant_id: UUID, grounds: Phrase) -> Proposal | None:
    """Suspension; or exclusion, for one that is already suspended. A job can call it on every run."""
    participant = Participant.objects.select_for_update(no_key=True).get(pk=participant_id)
    decided = last_decision(participant)
    is_too_soon = participant.proposals.open().exists() or (decided and timezone.now() < decided + RESPITE)
    if is_too_soon or participant.status not in Participant.WITH_ACCESS:
        return None
    measure = Measure.EXCLUSION if participant.status == Participant.Status.SUSPENDED else Measure.SUSPENSION
    proposal = Proposal(participant=participant, measure=measure, grounds=grounds.to_json())
    return journal.create(proposal, Event(PROPOSED, None))


@transaction.atomic
def decide(*, by: User, proposal_id: UUID, decision: str, reason: str) -> Proposal:
    proposal = Proposal.objects.select_for_update().get_for(by, proposal_id)
    require_role(by, Role.OPERATOR)
    decision, reason = inputs.read("decision", decision, Code(Measure)), inputs.reason(reason)
    if proposal.decided_at:
        raise Conflict("proposal_decided", Phrase("This has already been decided."))
    if decision != Measure.NONE:
        measure = directory.SUSPEND if decision == Measure.SUSPENSION else directory.EXCLUDE
        directory.take_measure(by=by, participant_id=proposal.participant_id, measure=measure, reason=reason)
    event = Event("sanction.decided", by, reason)
    return journal.change(proposal, event, decision=decision, reason=reason, decided_at=timezone.now())
