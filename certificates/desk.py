"""The desk's work on an application: log it, ask for information, record the fee, and then issue or deny."""

from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Any
from uuid import UUID

from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from certificates import issuing, letters
from certificates.models import Application, Certificate
from phrases import Invalid, Phrase, Problem
from phrases.formats import SAO_PAULO
from pricing.calendars import FIRST_DAY
from registry import inputs
from registry.assets.models import Asset
from registry.documents import A_CPF_OR_CNPJ
from registry.errors import Conflict
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.models import Entry
from registry.journal.services import Event
from registry.participants.access import require_role
from registry.participants.models import Role, User
from tabular.cells import Notation, fold
from tabular.dates import Day
from tabular.fields import Text
from tabular.numbers import Number

BUSINESS_DAYS = 5

Status = Application.Status


class Action(models.TextChoices):
    LOGGED = "application.logged", _("Logged")
    CHANGED = "application.changed", _("Details corrected")
    LOCATED = "application.located", _("Asset identified")
    ASKED = "application.asked", _("Information asked for")
    ANSWERED = "application.answered", _("Information received")
    PAID = "application.paid", _("Fee recorded")
    ISSUED = "application.issued", _("Certificate issued")
    DENIED = "application.denied", _("Denied")
    REDATED = "application.redated", _("Date of receipt corrected")
    RESENT = "application.resent", _("Email sent again")


APPLICANT_FIELDS = (
    inputs.required("applicant", Phrase("Applicant"), Text(200)),
    inputs.optional("document", Phrase("CPF or CNPJ"), A_CPF_OR_CNPJ),
    inputs.required("email", Phrase("Email"), inputs.Email()),
)
FIELDS = (
    *APPLICANT_FIELDS,
    inputs.optional("received_on", Phrase("Received on"), Day()),
    inputs.required("subject", Phrase("What is asked"), inputs.Paragraph(4000)),
)
REDATING_FIELDS = (
    inputs.required("received_on", Phrase("Received on"), Day()),
    inputs.required("reason", Phrase("Reason"), inputs.Paragraph()),
)
RESENDING_FIELDS = APPLICANT_FIELDS[-1:]
FEE_FIELDS = (
    inputs.required("fee", Phrase("Fee"), Number(2, 10**7, is_money=True)),
    inputs.optional("fee_paid_on", Phrase("Paid on"), Day()),
    inputs.optional("fee_receipt", Phrase("Receipt"), Text(100)),
)


@transaction.atomic
def log(*, by: User, details: Mapping[str, object], notation: Notation) -> Application:
    """The five business days run from the day of the email, and do not stop for information or for the fee."""
    require_role(by, Role.DESK)
    application = Application(**_dated("received_on", inputs.read_all(FIELDS, details, notation)))
    application.deadline = _deadline(application.received_on)
    application.search_text = _search_text(application, vars(application))
    return journal.create(application, Event(Action.LOGGED, by))


@transaction.atomic
def amend(*, by: User, application_id: UUID, details: Mapping[str, object]) -> Application:
    """Also once it is issued: a misspelt name is mended here, and then the certificate is replaced."""
    application = _lock(by, application_id)
    values = {"document": ""} | inputs.read_all(APPLICANT_FIELDS, details)
    return journal.change(
        application, Event(Action.CHANGED, by), **values, search_text=_search_text(application, values)
    )


@transaction.atomic
def redate(*, by: User, application_id: UUID, details: Mapping[str, object], notation: Notation) -> Application:
    """Correct the day on which the application came, and its deadline with it."""
    application = _lock(by, application_id)
    values = _dated("received_on", inputs.read_all(REDATING_FIELDS, details, notation))
    day, logged = values["received_on"], Entry.objects.get(subject_id=application.pk, revision=1).effective_at
    if day > timezone.localdate(logged):
        message = Phrase(
            "The application was logged on %(date)s, and cannot have come later.", date=timezone.localdate(logged)
        )
        raise Invalid({"received_on": message})
    event = Event(Action.REDATED, by, values["reason"])
    return journal.change(application, event, received_on=day, deadline=_deadline(day))


@transaction.atomic
def resend(*, by: User, application_id: UUID, details: Mapping[str, object]) -> Application:
    """Send the last email again, to an address that may be a corrected one."""
    application = _lock(by, application_id, Role.OPERATOR)
    email = inputs.read_all(RESENDING_FIELDS, details)["email"]
    if (letter := application.last_letter) is None:
        raise Conflict("nothing_sent", Phrase("No email has been written to this applicant yet."))
    letters.send_again(letter, email)
    search_text = _search_text(application, vars(application) | {"email": email})
    return journal.change(application, Event(Action.RESENT, by), email=email, search_text=search_text)


@transaction.atomic
def locate(*, by: User, application_id: UUID, asset_id: UUID) -> Application:
    application = _lock_open(by, application_id)
    asset = Asset.objects.get_for(by, asset_id)
    issuing.require_certifiable(asset)
    return journal.change(application, Event(Action.LOCATED, by, str(asset)), asset=asset)


@transaction.atomic
def ask(*, by: User, application_id: UUID, reason: str) -> Application:
    application, question = _lock_open(by, application_id), inputs.reason(reason)
    letters.ask(application, question)
    return journal.change(application, Event(Action.ASKED, by, question), status=Status.ASKED)


@transaction.atomic
def record_answer(*, by: User, application_id: UUID, reason: str) -> Application:
    application = _lock_open(by, application_id)
    if application.status != Status.ASKED:
        raise Conflict("nothing_asked", Phrase("No information is awaited."))
    return journal.change(application, Event(Action.ANSWERED, by, inputs.reason(reason)), status=Status.OPEN)


@transaction.atomic
def record_fee(*, by: User, application_id: UUID, details: Mapping[str, object], notation: Notation) -> Application:
    application = _lock_open(by, application_id)
    values: dict[str, Any] = {"fee_receipt": ""} | _dated("fee_paid_on", inputs.read_all(FEE_FIELDS, details, notation))
    # Zero records a waiver, as for a court.
    if values["fee"] < 0:
        raise Invalid({"fee": Phrase("Give the amount paid, or zero if the fee is waived.")})
    return journal.change(application, Event(Action.PAID, by), **values)


def obstacles(application: Application) -> list[Phrase]:
    checks = (
        (application.asset_id is None, Phrase("Identify the asset first.")),
        (application.status == Status.ASKED, Phrase("The information that was asked for has not come.")),
        (application.fee is None, Phrase("The fee has not been recorded.")),
        (not issuing.is_registry_named(), issuing.UNNAMED),
    )
    return [obstacle for applies, obstacle in checks if applies]


@transaction.atomic
def issue(*, by: User, application_id: UUID) -> Certificate:
    application = _lock_open(by, application_id)
    for obstacle in obstacles(application):
        raise Conflict("application_incomplete", obstacle)
    assert application.asset_id
    certificate = issuing.issue(by, application.asset_id, application)
    letters.deliver(application, certificate)
    event = Event(Action.ISSUED, by, certificate.number)
    journal.change(application, event, status=Status.ISSUED, closed_at=certificate.issued_at)
    return certificate


@transaction.atomic
def deny(*, by: User, application_id: UUID, reason: str) -> Application:
    application, reason = _lock_open(by, application_id), inputs.reason(reason)
    letters.deny(application, reason)
    event = Event(Action.DENIED, by, reason)
    return journal.change(application, event, status=Status.DENIED, closed_at=timezone.now())


@transaction.atomic
def replace(*, by: User, certificate_id: UUID, reason: str) -> Certificate:
    """A correction, by whoever obtained the certificate: a new one, which speaks for its own instant."""
    old = Certificate.objects.get_for(by, certificate_id)
    if old.application_id is None:
        return issuing.obtain(by=by, asset_id=old.asset_id, replaces=old, reason=reason)
    application = _lock(by, old.application_id)
    certificate = issuing.issue(by, old.asset_id, application, old, reason)
    letters.deliver(application, certificate)
    return certificate


def _deadline(received_on: date) -> datetime:
    return Timetable.load().deadline(datetime.combine(received_on, time.min, SAO_PAULO), BUSINESS_DAYS)


def _lock(by: User, application_id: UUID, *other_roles: Role) -> Application:
    application = Application.objects.select_for_update(no_key=True).get_for(by, application_id)
    require_role(by, Role.DESK, *other_roles)
    return application


def may_replace(user: User, certificate: Certificate) -> bool:
    """Return whether `replace` would be allowed. A move or a release can have ended a participant's link."""
    try:
        if certificate.application_id:
            require_role(user, Role.DESK)
        else:
            issuing.linked_asset(user, certificate.asset_id)
        issuing.require_certifiable(certificate.asset)
    except Problem:
        return False
    return True


def _lock_open(by: User, application_id: UUID) -> Application:
    application = _lock(by, application_id)
    if application.closed_at:
        raise Conflict("application_closed", Phrase("This has already been decided."))
    return application


def _dated(name: str, values: dict[str, Any]) -> dict[str, Any]:
    """With that date as today, unless it is given."""
    today = timezone.localdate()
    if not FIRST_DAY <= values.setdefault(name, today) <= today:
        raise Invalid({name: Phrase("The date must be from %(first)s to %(last)s.", first=FIRST_DAY, last=today)})
    return values


def _search_text(application: Application, values: Mapping[str, Any]) -> str:
    return " ".join(map(fold, (application.reference, *(values[each.name] for each in APPLICANT_FIELDS))))
