from uuid import UUID

from django.core.files import File
from django.db import transaction

from phrases import Phrase
from registry.attachments import services as attachments
from registry.errors import Conflict, Forbidden
from registry.journal import services as journal
from registry.journal.services import Event
from registry.liens.history import order_for
from registry.liens.models import Order
from registry.participants.access import require_role
from registry.participants.models import Role, User


def record(*, by: User, case_number: str, authority: str, file: "File[bytes] | None") -> Order:
    """Part of the request that cites the order, and in its transaction."""
    stored = attachments.store(by=by, file=file) if file is not None else None
    order = Order(case_number=case_number, authority=authority, recorder=by.participant, file=stored)
    return journal.create(order, Event("order.recorded", by))


def may_attach(user: User, order: Order) -> bool:
    return user.is_staff or (user.can_request and order.recorder_id == user.participant_id)


@transaction.atomic
def attach(*, by: User, lien_id: UUID, order_id: UUID, file: "File[bytes]") -> Order:
    order = Order.objects.select_for_update(no_key=True).get(pk=order_for(by, lien_id, order_id).pk)
    require_role(by, Role.AGENT, Role.PROVIDER, Role.OPERATOR)
    if not may_attach(by, order):
        raise Forbidden("not_recorder", Phrase("Only the operator, or whoever recorded an order, attaches its file."))
    if order.file_id:
        raise Conflict("already_attached", Phrase("This order already has its file, which cannot be replaced."))
    return journal.change(order, Event("order.attached", by), file=attachments.store(by=by, file=file))
