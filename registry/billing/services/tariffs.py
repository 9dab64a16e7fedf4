"""The operator's dated table of prices."""

from collections.abc import Mapping
from datetime import date
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from phrases import Invalid, Phrase
from phrases.formats import plain
from registry import inputs, locks
from registry.billing import months
from registry.billing.lines import Service
from registry.billing.models import Action, Invoice, Tariff
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import Role, User
from registry.words import for_later
from tabular.cells import Notation
from tabular.dates import Day
from tabular.numbers import Number

#: Whoever changes the table holds it alone. Whoever bills shares it.
LOCK = "tariffs"

PRICE_FIELDS = tuple(
    inputs.required(each.value, for_later(lambda each=each: each.label), Number(4, 10**6, is_money=True))  # type: ignore[misc]
    for each in Service
)
FIELDS = (
    inputs.required("starts_on", Phrase("In force from"), Day()),
    *PRICE_FIELDS,
    inputs.optional("note", Phrase("Note"), inputs.Paragraph()),
)


@transaction.atomic
def publish(*, by: User, details: Mapping[str, object], notation: Notation, is_example: bool = False) -> Tariff:
    """It may start in the past, on days that no invoice has priced yet."""
    require_role(by, Role.OPERATOR)
    values = inputs.read_all(FIELDS, details, notation)
    if negative := [each.value for each in Service if values[each] < 0]:
        raise Invalid(dict.fromkeys(negative, Phrase("Give a price, or zero if the service is free.")))
    locks.hold(LOCK)
    if Tariff.objects.standing().filter(starts_on=values["starts_on"]).exists():
        message = Phrase("Another tariff starts on that day. Withdraw it first.")
        raise Conflict("tariff_exists", message, {"starts_on": message})
    _require_unbilled(values["starts_on"])
    tariff = Tariff(
        starts_on=values["starts_on"],
        prices={each.value: plain(values[each], 2) for each in Service},
        note=values.get("note", ""),
        is_example=is_example,
    )
    return journal.create(tariff, Event(Action.PUBLISHED, by, tariff.note))


@transaction.atomic
def withdraw(*, by: User, tariff_id: UUID, reason: str) -> Tariff:
    """The tariff before it then covers its days."""
    require_role(by, Role.OPERATOR)
    locks.hold(LOCK)
    tariff, reason = Tariff.objects.get_for(by, tariff_id), inputs.reason(reason)
    if tariff.withdrawn_at:
        raise Conflict("tariff_withdrawn", Phrase("This tariff has already been withdrawn."))
    _require_unbilled(tariff.starts_on)
    return journal.change(tariff, Event(Action.WITHDRAWN, by, reason), withdrawn_at=timezone.now())


def _require_unbilled(starts_on: date) -> None:
    """From this day to the next tariff: the table must go on explaining every invoice that stands."""
    invoices = Invoice.objects.live().filter(month__gte=starts_on.replace(day=1))
    if successor := Tariff.objects.standing().filter(starts_on__gt=starts_on).first():
        invoices = invoices.filter(month__lt=successor.starts_on)
    if billed := invoices.order_by("month").last():
        message = Phrase(
            "This would change the prices of %(month)s, which has been billed.", month=months.label(billed.month)
        )
        raise Conflict("month_billed", message, {"starts_on": message})
