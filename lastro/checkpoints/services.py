from datetime import UTC

from django.db import transaction
from django.utils import timezone

from certificates.signing import current_key
from lastro.checkpoints import documents
from lastro.models import Checkpoint
from registry.attachments import services as attachments
from registry.journal import services as journal
from registry.journal import spans
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import Role, User


def take(*, by: User | None, patience: float = 10) -> Checkpoint:
    """`by` is None for the command, whose caller holds the keys. `patience` is for writers, in seconds."""
    if by:
        require_role(by, Role.OPERATOR)
    now, digests = timezone.now(), spans.settled(patience)
    # Not before the wait: a writer that is waited for may want the key's lock.
    key = current_key()
    name = f"checkpoint-{now.astimezone(UTC):%Y%m%dT%H%M%SZ}.json"
    with transaction.atomic():
        checkpoint = Checkpoint(
            taken_at=now,
            taken_by=by,
            entries=sum(each.entries for each in digests),
            signer=documents.fingerprint(key.certificate),
            file=attachments.keep(by, name, documents.write(key, now, digests)),
        )
        return journal.create(checkpoint, Event("checkpoint.taken", by))
