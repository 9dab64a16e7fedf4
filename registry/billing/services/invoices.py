"""What the operator records on an invoice: its NFS-e and its payment, both of which happen outside Lastro."""

from collections.abc import Mapping
from uuid import UUID

from django.core.files import File
from django.db import transaction
from django.utils import timezone

from phrases import Invalid, Phrase
from registry import inputs, locks
from registry.attachments import services as attachments
from registry.billing.models import Action, Invoice
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import Role, User
from registry.words import for_later
from tabular.cells import Notation
from tabular.dates import Day
from tabular.fields import Text

Status = Invoice.Status

PAYMENT_FIELDS = (
    inputs.required("paid_on", Phrase("Paid on"), Day()),
    inputs.optional("receipt", Phrase("Receipt"), Text(100)),
)


@transaction.atomic
def record_tax_invoice(*, by: User, invoice_id: UUID, number: str, file: "File[bytes]") -> Invoice:
    """A second one takes the place of the first, which stays in the journal."""
    invoice = _lock(by, invoice_id, Status.OPEN, Status.PAID)
    number = inputs.read("number", number, Text(60))
    locks.hold(f"tax invoice {number}")
    if other := Invoice.objects.live().filter(tax_number=number).exclude(pk=invoice.pk).first():
        message = Phrase("This NFS-e is already recorded on invoice %(number)s.", number=other.number)
        raise Conflict("tax_invoice_used", message, {"number": message})
    stored = attachments.store(by=by, file=file)
    return journal.change(invoice, Event(Action.TAXED, by, number), tax_number=number, tax_file=stored)


@transaction.atomic
def record_payment(*, by: User, invoice_id: UUID, details: Mapping[str, object], notation: Notation) -> Invoice:
    """Of the whole amount."""
    invoice = _lock(by, invoice_id, Status.OPEN)
    values = inputs.read_all(PAYMENT_FIELDS, details, notation)
    first, last = timezone.localdate(invoice.issued_at), timezone.localdate()
    if not first <= values["paid_on"] <= last:
        raise Invalid({"paid_on": Phrase("The date must be from %(first)s to %(last)s.", first=first, last=last)})
    return journal.change(invoice, Event(Action.PAID, by), status=Status.PAID, **values)


@transaction.atomic
def reverse_payment(*, by: User, invoice_id: UUID, reason: str) -> Invoice:
    invoice = _lock(by, invoice_id, Status.PAID)
    event = Event(Action.REOPENED, by, inputs.reason(reason))
    return journal.change(invoice, event, status=Status.OPEN, paid_on=None, receipt="")


@transaction.atomic
def cancel(*, by: User, invoice_id: UUID, reason: str) -> Invoice:
    invoice = _lock(by, invoice_id, Status.OPEN, Status.FREE)
    return journal.change(invoice, Event(Action.CANCELLED, by, inputs.reason(reason)), status=Status.CANCELLED)


def _lock(by: User, invoice_id: UUID, *allowed: Invoice.Status) -> Invoice:
    invoice = Invoice.objects.select_for_update().get_for(by, invoice_id)
    require_role(by, Role.OPERATOR)
    if invoice.status not in allowed:
        standing = for_later(lambda: invoice.standing.label)
        message = Phrase("This cannot be done to an invoice that stands as “%(status)s”.", status=standing)
        raise Conflict(f"invoice_{invoice.status}", message)
    return invoice
