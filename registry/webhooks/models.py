"""Webhooks and allowances are records. Deliveries are made from the journal, and so are not journaled themselves."""

from __future__ import annotations

from datetime import timedelta
from typing import Self
from uuid import uuid4

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Phrase
from registry.journal.models import Recorded
from registry.participants.models import Participant, Scoped, User

#: How long a replaced secret goes on signing, beside the new one.
OVERLAP = timedelta(hours=24)


class Action(models.TextChoices):
    CREATED = "webhook.created", _("Webhook created")
    CHANGED = "webhook.changed", _("Webhook changed")
    ROTATED = "webhook.rotated", _("Secret replaced")
    PAUSED = "webhook.paused", _("Webhook paused")
    RESUMED = "webhook.resumed", _("Webhook resumed")
    DISABLED = "webhook.disabled", _("Webhook disabled")
    REMOVED = "webhook.removed", _("Webhook removed")
    TESTED = "webhook.tested", _("Test event")
    RESENT = "webhook.resent", _("Resending asked for")
    ALLOWED = "allowance.granted", _("Private network allowed")
    DISALLOWED = "allowance.revoked", _("Allowance revoked")


class WebhookQuerySet(Scoped["Webhook"]):
    def scope(self, user: User) -> Q:
        return Q(participant=user.participant_id)

    def listening(self) -> Self:
        """One that is paused or disabled still gathers its events, to be sent when it resumes."""
        return self.exclude(status=Webhook.Status.REMOVED)


class Webhook(Recorded):
    class Status(models.TextChoices):
        ACTIVE = "active", _("Active")
        PAUSED = "paused", _("Paused")
        #: By the registry, because its receiver is gone or keeps failing.
        DISABLED = "disabled", _("Disabled")
        REMOVED = "removed", _("Removed")

    participant = models.ForeignKey(Participant, models.PROTECT, verbose_name=_("participant"), related_name="webhooks")
    name = models.CharField(_("name"), max_length=100)
    url = models.CharField("URL", max_length=500)
    #: Types from the catalogue, or `asset.*` for a whole topic. The backlog's trigger reads this and `status`.
    events = ArrayField(models.CharField(max_length=60), verbose_name=_("events"))
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.ACTIVE)
    created_at = models.DateTimeField(_("created at"), default=timezone.now)
    rotated_at = models.DateTimeField(_("secret replaced at"), null=True)
    search_text = models.TextField(editable=False)

    sealed_secret = models.TextField(editable=False)
    sealed_previous = models.TextField(editable=False, blank=True)
    #: The first failure since the last success.
    failing_since = models.DateTimeField(null=True, editable=False)
    #: A receiver that is down or overloaded is left alone until then.
    rests_until = models.DateTimeField(null=True, editable=False)

    objects = WebhookQuerySet.as_manager()

    unjournaled = ("sealed_secret", "sealed_previous", "failing_since", "rests_until")

    class Meta:
        verbose_name = _("webhook")
        verbose_name_plural = _("webhooks")

    def __str__(self) -> str:
        return self.name

    def wants(self, event_type: str) -> bool:
        return event_type in self.events or f"{event_type.partition('.')[0]}.*" in self.events

    @property
    def sealed_secrets(self) -> list[str]:
        """Those that sign now."""
        overlaps = self.rotated_at is not None and timezone.now() < self.rotated_at + OVERLAP
        return [self.sealed_secret, self.sealed_previous] if overlaps and self.sealed_previous else [self.sealed_secret]


class Backlog(models.Model):
    """An entry that some webhook listens for. A trigger adds it in the entry's own transaction."""

    entry_id = models.BigIntegerField(primary_key=True)

    def __str__(self) -> str:
        return str(self.entry_id)


class DeliveryQuerySet(Scoped["Delivery"]):
    def scope(self, user: User) -> Q:
        return Q(webhook__participant=user.participant_id)


class Delivery(models.Model):
    """One event for one webhook. Its id and its body are the same in every attempt."""

    class Status(models.TextChoices):
        PENDING = "pending", _("Pending")
        DELIVERED = "delivered", _("Delivered")
        FAILED = "failed", _("Not delivered")

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries", db_index=False)
    entry_id = models.BigIntegerField()
    type = models.CharField(max_length=60)
    body = models.TextField()
    search_text = models.TextField()
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    status = models.CharField(max_length=20, choices=Status, default=Status.PENDING)
    #: Since it was made, or last resent.
    failures = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(null=True, default=timezone.now)

    objects = DeliveryQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["webhook", "due_at", "entry_id"], condition=Q(status="pending"), name="delivery_next")
        ]
        constraints = [models.UniqueConstraint(fields=["webhook", "entry_id"], name="one_delivery_per_event")]

    def __str__(self) -> str:
        return self.message_id

    @property
    def message_id(self) -> str:
        return f"msg_{self.id.hex}"


class Attempt(models.Model):
    """The receiver's own words are never kept, so a webhook cannot be used to read from an address."""

    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="attempts")
    at = models.DateTimeField()
    milliseconds = models.PositiveIntegerField()
    http_status = models.PositiveSmallIntegerField(null=True)
    #: A `Phrase`, if no answer came.
    error = models.JSONField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return str(Phrase.from_json(self.error)) if self.error else f"HTTP {self.http_status}"

    @property
    def succeeded(self) -> bool:
        return self.http_status is not None and 200 <= self.http_status < 300


class AllowanceQuerySet(Scoped["Allowance"]):
    def scope(self, user: User) -> Q:
        return Q(participant=user.participant_id)

    def in_force(self) -> Self:
        return self.filter(revoked_at=None)


class Allowance(Recorded):
    """The operator's leave for one participant's webhooks to reach a network that is not public."""

    participant = models.ForeignKey(Participant, models.PROTECT, verbose_name=_("participant"), related_name="+")
    network = models.CharField(_("network"), max_length=50)
    #: None for any.
    port = models.PositiveIntegerField(_("port"), null=True)
    reason = models.TextField(_("reason"))
    granted_at = models.DateTimeField(_("granted at"), default=timezone.now)
    revoked_at = models.DateTimeField(_("revoked at"), null=True)

    objects = AllowanceQuerySet.as_manager()

    class Meta:
        verbose_name = _("allowed network")
        verbose_name_plural = _("allowed networks")

    def __str__(self) -> str:
        return self.network
