"""What was said in a dispute, and the files that came with it, from the journal."""

from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from registry.attachments.models import Attachment
from registry.disputes.models import Action, Dispute
from registry.errors import NotFound
from registry.journal.models import Entry
from registry.participants.models import User


@dataclass(frozen=True)
class Step:
    entry: Entry
    files: list[Attachment]

    @property
    def title(self) -> str:
        return str(Action(self.entry.action).label)

    @property
    def deadline(self) -> datetime | None:
        return datetime.fromisoformat(deadline) if (deadline := self.entry.after.get("deadline")) else None


def steps_of(dispute: Dispute) -> list[Step]:
    files = Attachment.objects.in_bulk(dispute.files)
    return [
        Step(entry, [files[UUID(pk)] for pk in entry.after.get("files", [])[len(entry.before.get("files", [])) :]])
        for entry in Entry.objects.filter(subject_id=dispute.pk, revision__lte=dispute.revision).order_by("revision")
    ]


def file_for(user: User, dispute_id: UUID, file_id: UUID) -> Attachment:
    """Whoever sees a dispute sees all its files."""
    if file_id not in Dispute.objects.get_for(user, dispute_id).files:
        raise NotFound
    return Attachment.objects.get(pk=file_id)
