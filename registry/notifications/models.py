"""None of this is the record: it is made from the journal, and so is not journaled itself."""

from datetime import timedelta
from typing import Self
from uuid import uuid4

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Phrase
from registry.attachments.models import Attachment
from registry.participants.models import Scoped, User


class Backlog(models.Model):
    """The entries of one statement, which have yet to be read. A trigger adds it in their own transaction.

    A cursor would not do: entries commit out of the order of their ids, and it would pass over the slow ones.
    """

    #: The first of them.
    entry_id = models.BigIntegerField(primary_key=True)
    #: All of them. A row from an earlier release stands for its one entry, and has none here.
    entry_ids = ArrayField(models.BigIntegerField(), default=list, db_default=[])

    def __str__(self) -> str:
        return str(self.entry_id)


class NotificationQuerySet(Scoped["Notification"]):
    def visible_to(self, user: User) -> "NotificationQuerySet":
        """Its own user's alone, the operator's included."""
        return self.filter(user=user) if user.has_access else self.none()


class Notification(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    user = models.ForeignKey(User, models.CASCADE, related_name="notifications")
    #: The journal's action.
    action = models.CharField(max_length=60)
    happened_at = models.DateTimeField()
    #: What one step does to many records, such as a file's requests, is told once, by the first of them.
    key = models.CharField(max_length=200)
    count = models.PositiveIntegerField(default=1)
    phrase = models.JSONField()
    path = models.CharField(max_length=200, blank=True)
    is_mailed = models.BooleanField(default=False)
    read_at = models.DateTimeField(null=True)

    objects = NotificationQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["user", "-happened_at"], name="notification_newest_first"),
            models.Index(fields=["key"], condition=Q(is_mailed=False), name="notification_unmailed"),
        ]

    def __str__(self) -> str:
        first = Phrase.from_json(self.phrase)
        return str(first if self.count == 1 else Phrase("%(first)s And %(n)s more.", first=first, n=self.count - 1))


class LetterQuerySet(models.QuerySet["Letter"]):
    def undelivered(self) -> Self:
        return self.filter(sent_at=None).exclude(error="")

    def stuck(self) -> Self:
        """Return those that failed, and will be tried again."""
        return self.undelivered().exclude(due_at=None)

    def refused_lately(self) -> Self:
        return self.undelivered().filter(due_at=None, tried_at__gte=timezone.now() - timedelta(days=7))


class Letter(models.Model):
    """An email, kept until the mail server has taken it."""

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    to = models.EmailField(_("to"))
    subject = models.TextField(_("subject"))
    body = models.TextField(_("text"))
    attachment = models.ForeignKey(Attachment, models.PROTECT, related_name="+", null=True)
    written_at = models.DateTimeField(_("written at"), default=timezone.now)
    #: When to try next. None once it is sent, or refused for good.
    due_at = models.DateTimeField(_("next attempt"), null=True, default=timezone.now, db_index=True)
    sent_at = models.DateTimeField(_("sent at"), null=True)
    error = models.TextField(_("error"), blank=True)
    attempts = models.PositiveIntegerField(_("attempts"), default=0, db_default=0)
    tried_at = models.DateTimeField(_("last attempt"), null=True)
    #: The record on whose page a failure must show, such as an application for a certificate.
    about_id = models.UUIDField(null=True, editable=False, db_index=True)

    objects = LetterQuerySet.as_manager()

    class Meta:
        verbose_name = _("email")
        verbose_name_plural = _("emails")

    def __str__(self) -> str:
        return self.subject
