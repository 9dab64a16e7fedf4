"""Making requests about registered assets: liens and updates, on one asset or on a selection."""

from uuid import UUID

from django.core.files import File
from django.db import transaction

from registry.participants.models import User
from registry.requests.commands import Type
from registry.requests.commands.base import Command
from registry.requests.models import Request
from registry.requests.services.asking import Data, request_changes
from registry.requests.services.blocks import block_holder, holdings

__all__ = ["Data", "block_holder", "holdings", "preview", "rehearse", "request_change", "request_changes"]


def request_change(
    *, by: User, kind: Type, subject_id: UUID, data: Data, channel: Request.Channel, file: "File[bytes] | None" = None
) -> Request:
    """The subject is an asset or a lien, as the kind requires. `file` is that of the order that the data cites."""
    return request_changes(by=by, kind=kind, subjects={subject_id: data}, channel=channel, file=file)[0]


@transaction.atomic
def preview(*, by: User, kind: Type, subject_id: UUID, data: Data, channel: Request.Channel) -> Request:
    """Return the request that would be made, or raise why it would be refused. Nothing is kept."""
    request = request_change(by=by, kind=kind, subject_id=subject_id, data=data, channel=channel)
    transaction.set_rollback(True)
    return request


def rehearse(*, by: User, kind: Type, subject_id: UUID, data: Data, channel: Request.Channel) -> Command:
    """Return the command of `preview`."""
    return preview(by=by, kind=kind, subject_id=subject_id, data=data, channel=channel).command
