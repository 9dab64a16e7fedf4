from datetime import date, time
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from phrases import Invalid, Phrase
from registry import inputs, locks
from registry.errors import Conflict, NotFound
from registry.hours.models import Circular
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import Role, User
from tabular.fields import REQUIRED, Text

#: A slip in the year would otherwise push every pending deadline a year on, and deadlines never move back.
MAX_CLOSURE_DAYS = 31

_LOCK = "timetable"


def steady_timetable() -> Timetable:
    """A timetable that holds until the transaction ends, so that no closure misses a deadline being set."""
    locks.hold(_LOCK, shared=True)
    return Timetable.load()


@transaction.atomic
def record_circular(
    *,
    by: User,
    subject: str,
    kind: str,
    first_day: date,
    last_day: date | None = None,
    opens: time | None = None,
    closes: time | None = None,
) -> Circular:
    """The timetable's half of `requests.services.deadlines.issue_circular`, which also moves the deadlines."""
    require_role(by, Role.OPERATOR)
    subject = inputs.read("subject", subject, Text(200))
    circular = Circular(subject=subject, kind=kind, first_day=first_day, last_day=last_day)
    if kind == Circular.Kind.CLOSURE:
        circular.last_day = last_day or first_day
    else:
        circular.opens, circular.closes = opens, closes
    _check(circular)
    locks.hold(_LOCK)
    year = timezone.localdate().year
    # Safe to count: the lock is held, and circulars are never deleted.
    circular.number = f"{Circular.objects.filter(number__endswith=f'/{year}').count() + 1:03}/{year}"
    return journal.create(circular, Event("circular.issued", by, subject))


def _check(circular: Circular) -> None:
    errors = {}
    if circular.first_day < timezone.localdate():
        errors["first_day"] = Phrase("A circular cannot change days that have passed.")
    days = ((circular.last_day or circular.first_day) - circular.first_day).days + 1
    if days < 1:
        errors["last_day"] = Phrase("The last day cannot come before the first.")
    if circular.kind == Circular.Kind.CLOSURE:
        if days > MAX_CLOSURE_DAYS:
            errors["last_day"] = Phrase("One circular closes at most %(limit)s days.", limit=MAX_CLOSURE_DAYS)
    elif circular.opens is None or circular.closes is None:
        errors["opens" if circular.opens is None else "closes"] = REQUIRED
    elif time.min < circular.closes <= circular.opens:
        errors["closes"] = Phrase("Closing must come after opening. For the end of the day, write 00:00.")
    if errors:
        raise Invalid(errors)


@transaction.atomic
def revoke_circular(*, by: User, circular_id: UUID) -> Circular:
    """Deadlines that a closure moved stay where they are: agents may be counting on them."""
    require_role(by, Role.OPERATOR)
    circular = Circular.objects.select_for_update().filter(pk=circular_id).first()
    if circular is None:
        raise NotFound
    if not circular.can_be_revoked:
        raise Conflict("circular_ended", Phrase("This circular has already ended or been revoked."))
    return journal.change(circular, Event("circular.revoked", by), revoked_at=timezone.now())
