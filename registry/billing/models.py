from __future__ import annotations

from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.attachments.models import Attachment
from registry.billing import months
from registry.billing.lines import Line, Service
from registry.journal.models import Recorded
from registry.participants.models import Participant, Scoped, User


class Action(models.TextChoices):
    """What the journal records of billing."""

    PUBLISHED = "tariff.published", _("Tariff published")
    WITHDRAWN = "tariff.withdrawn", _("Tariff withdrawn")
    UNPRICED = "billing.unpriced", _("Month not billed, for want of a tariff")
    CLOSED = "billing.closed", _("Month billed")
    ISSUED = "invoice.issued", _("Invoice issued")
    TAXED = "invoice.tax_invoice_recorded", _("NFS-e recorded")
    REMINDED = "invoice.reminded", _("Agent reminded of the deadline")
    WARNED = "invoice.warned", _("Warning issued")
    PAID = "invoice.paid", _("Payment recorded")
    REOPENED = "invoice.reopened", _("Payment reversed")
    CANCELLED = "invoice.cancelled", _("Invoice cancelled")


class TariffQuerySet(Scoped["Tariff"]):
    def scope(self, user: User) -> Q:
        """Prices are the same for all, and published to all."""
        return Q()

    def standing(self) -> Self:
        return self.filter(withdrawn_at=None).order_by("starts_on")

    def on(self, day: date) -> Tariff | None:
        return self.standing().filter(starts_on__lte=day).last()


class Tariff(Recorded):
    """The price of each service, from a day until the next tariff starts. It is withdrawn, never edited."""

    starts_on = models.DateField(_("in force from"))
    #: Reais for one transaction, as text, by `Service`.
    prices = models.JSONField(_("prices"))
    is_example = models.BooleanField(_("example"), default=False)
    note = models.TextField(_("note"), blank=True)
    published_at = models.DateTimeField(_("published at"), default=timezone.now)
    withdrawn_at = models.DateTimeField(_("withdrawn at"), null=True)

    objects = TariffQuerySet.as_manager()

    class Meta:
        verbose_name = _("tariff")
        verbose_name_plural = _("tariffs")
        constraints = [
            models.UniqueConstraint(fields=["starts_on"], condition=Q(withdrawn_at=None), name="one_tariff_per_day")
        ]

    def __str__(self) -> str:
        return self.starts_on.isoformat()

    def price_of(self, service: Service) -> Decimal:
        # A service that is newer than the tariff is free until one prices it.
        return Decimal(self.prices.get(service, 0))


class Closing(Recorded):
    """The job's note on a month that has ended: it is billed, or it awaits a tariff."""

    month = models.DateField(_("month"), unique=True)
    billed_at = models.DateTimeField(_("billed at"), null=True)

    objects = Scoped.as_manager()

    class Meta:
        verbose_name = _("month of billing")

    def __str__(self) -> str:
        return months.label(self.month)


class InvoiceQuerySet(Scoped["Invoice"]):
    def scope(self, user: User) -> Q:
        return Q(agent=user.participant)

    def live(self) -> Self:
        return self.exclude(status=Invoice.Status.CANCELLED)

    def unpaid(self) -> Self:
        return self.filter(status=Invoice.Status.OPEN)

    def overdue(self) -> Self:
        return self.unpaid().filter(due_on__lt=timezone.localdate())

    def without_tax_invoice(self) -> Self:
        return self.live().filter(tax_number="", total__gt=0)


class Invoice(Recorded):
    """An agent's usage report for a month, and what it owes. A trigger freezes what it said when it was issued."""

    class Status(models.TextChoices):
        OPEN = "open", _("To be paid")
        #: Never stored: an open invoice is overdue by its date, whether or not a job has run.
        OVERDUE = "overdue", _("Payment overdue")
        PAID = "paid", _("Settled")
        FREE = "free", _("Nothing to pay")
        CANCELLED = "cancelled", _("Void")

    number = models.CharField(_("number"), max_length=20, unique=True)
    agent = models.ForeignKey(Participant, models.PROTECT, verbose_name=_("agent"), related_name="+")
    month = models.DateField(_("month"))
    issued_at = models.DateTimeField(_("issued at"))
    due_on = models.DateField(_("due on"))
    # Copied, so that it reads the same after a renaming.
    agent_name = models.CharField(_("name"), max_length=150)
    agent_document = models.CharField("CNPJ", max_length=14)
    registry_name = models.CharField(max_length=150)
    registry_document = models.CharField(max_length=14, blank=True)
    #: Each is a `Line`.
    items = models.JSONField(_("lines"))
    total = models.DecimalField(_("total"), max_digits=17, decimal_places=2)
    search_text = models.TextField(editable=False)

    status = models.CharField(_("status"), max_length=20, choices=Status)
    tax_number = models.CharField(_("number of the NFS-e"), max_length=60, blank=True)
    tax_file = models.ForeignKey(Attachment, models.PROTECT, verbose_name=_("file"), related_name="+", null=True)
    paid_on = models.DateField(_("paid on"), null=True)
    receipt = models.CharField(_("receipt"), max_length=100, blank=True)
    reminded_at = models.DateTimeField(null=True)
    warned_at = models.DateTimeField(_("warned at"), null=True)

    objects = InvoiceQuerySet.as_manager()

    class Meta:
        verbose_name = _("invoice")
        verbose_name_plural = _("invoices")
        constraints = [
            models.UniqueConstraint(
                fields=["agent", "month"], condition=~Q(status="cancelled"), name="one_invoice_per_month"
            ),
            models.CheckConstraint(
                condition=Q(status="paid", paid_on__isnull=False)
                | Q(status__in=["open", "free", "cancelled"], paid_on=None),
                name="dated_when_paid",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @cached_property
    def lines(self) -> list[Line]:
        return [Line.from_json(each) for each in self.items]

    @property
    def is_example(self) -> bool:
        return any(each.is_example for each in self.lines)

    @property
    def standing(self) -> Invoice.Status:
        is_overdue = self.status == self.Status.OPEN and self.due_on < timezone.localdate()
        return self.Status.OVERDUE if is_overdue else self.Status(self.status)


class Counter(models.Model):
    """A year's last invoice number. Its row is locked until the invoice commits, so numbers have no gaps."""

    year = models.PositiveSmallIntegerField(primary_key=True)
    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.last}/{self.year}"
