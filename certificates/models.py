from __future__ import annotations

from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import OuterRef, Q, Subquery
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.assets.models import Asset
from registry.attachments.models import Attachment
from registry.journal.models import Recorded
from registry.notifications.models import Letter
from registry.participants.models import Participant, Scoped, User


class ApplicationQuerySet(Scoped["Application"]):
    def open(self) -> Self:
        return self.filter(closed_at=None)

    def undelivered(self) -> Self:
        """Return those whose last email has failed."""
        last = Letter.objects.filter(about_id=OuterRef("about_id")).order_by("-written_at").values("pk")[:1]
        return self.filter(pk__in=Letter.objects.undelivered().filter(pk=Subquery(last)).values("about_id"))


class Application(Recorded):
    """A request that reached the desk by email. Only the operator's people see it."""

    class Status(models.TextChoices):
        OPEN = "open", _("With the desk")
        ASKED = "asked", _("Awaiting information")
        ISSUED = "issued", _("Issued")
        DENIED = "denied", _("Denied")

    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.OPEN)
    applicant = models.CharField(_("applicant"), max_length=200)
    document = models.CharField(_("CPF or CNPJ"), max_length=14, blank=True)
    email = models.EmailField(_("email"))
    subject = models.TextField(_("what is asked"))
    received_on = models.DateField(_("received on"))
    deadline = models.DateTimeField(_("deadline"))
    asset = models.ForeignKey(Asset, models.PROTECT, verbose_name=_("asset"), related_name="+", null=True)
    fee = models.DecimalField(_("fee"), max_digits=9, decimal_places=2, null=True)
    fee_paid_on = models.DateField(_("paid on"), null=True)
    fee_receipt = models.CharField(_("receipt"), max_length=100, blank=True)
    closed_at = models.DateTimeField(_("closed at"), null=True)
    search_text = models.TextField(editable=False)

    objects = ApplicationQuerySet.as_manager()

    class Meta:
        verbose_name = _("application for a certificate")
        verbose_name_plural = _("applications for certificates")

    def __str__(self) -> str:
        return f"{self.reference} · {self.applicant}"

    @property
    def last_letter(self) -> Letter | None:
        return Letter.objects.filter(about_id=self.pk).order_by("written_at").last()

    @property
    def delivery_error(self) -> str:
        """Why the last email has not reached the applicant, if it has failed."""
        return letter.error if (letter := self.last_letter) else ""

    @property
    def is_late(self) -> bool:
        return (self.closed_at or timezone.now()) > self.deadline


class CertificateQuerySet(Scoped["Certificate"]):
    def scope(self, user: User) -> Q:
        return Q(issued_to=user.participant)


class Certificate(Recorded):
    """A trigger freezes it. A correction is a new one, which names the one that it replaces."""

    number = models.CharField(_("number"), max_length=20, unique=True)
    #: The secret part of its public address: hexadecimal, so that it can be typed from paper.
    token = models.CharField(max_length=40, unique=True, editable=False)
    asset = models.ForeignKey(Asset, models.PROTECT, verbose_name=_("asset"), related_name="+")
    #: The instant that it speaks for.
    issued_at = models.DateTimeField(_("issued at"))
    issued_to = models.ForeignKey(Participant, models.PROTECT, verbose_name=_("issued to"), related_name="+", null=True)
    application = models.ForeignKey(Application, models.PROTECT, related_name="certificates", null=True)
    replaces = models.OneToOneField(
        "self", models.PROTECT, verbose_name=_("replaces"), related_name="replacement", null=True
    )
    #: A `statement.Statement`: everything that the PDF says.
    statement = models.JSONField(editable=False)
    #: A digest of the record that it speaks for, to tell later whether that has changed.
    state = models.CharField(max_length=64, editable=False)
    pdf = models.OneToOneField(Attachment, models.PROTECT, related_name="+")
    search_text = models.TextField(editable=False)

    objects = CertificateQuerySet.as_manager()

    class Meta:
        verbose_name = _("certificate")
        verbose_name_plural = _("certificates")
        constraints = [
            models.CheckConstraint(
                condition=Q(issued_to=None, application__isnull=False) | Q(issued_to__isnull=False, application=None),
                name="issued_to_one_party",
            )
        ]

    def __str__(self) -> str:
        return self.number

    @staticmethod
    def address_of(token: str) -> str:
        return f"{settings.SITE_URL}{reverse('verify', args=[token])}"

    @property
    def verification_url(self) -> str:
        return self.address_of(self.token)

    @property
    def successor(self) -> Certificate | None:
        return getattr(self, "replacement", None)


class Counter(models.Model):
    """The last number given in a year. It rolls back with a certificate that fails, so the numbers have no gaps."""

    year = models.PositiveSmallIntegerField(primary_key=True)
    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.last}/{self.year}"


class GeneratedKey(models.Model):
    """The key that signs when the operator has given none: PKCS#12, under the registry's secret key."""

    pkcs12 = models.BinaryField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.created_at)


class Visits(models.Model):
    """How often one address has used the public page in one minute. In the database, so all processes share it."""

    key = models.CharField(max_length=64, primary_key=True)
    minute = models.DateTimeField(db_index=True)
    count = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.key
