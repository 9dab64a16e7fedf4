import hashlib
import json
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any, ClassVar
from uuid import UUID, uuid4

from django.db import models
from django.utils.translation import gettext_lazy as _

from phrases.formats import plain


def as_fact(value: object) -> Any:
    """A value in the one JSON form that it has both before and after a trip through the database."""
    match value:
        case datetime():
            return value.astimezone(UTC).isoformat()
        case date() | time():
            return value.isoformat()
        case Decimal():
            return plain(value)
        case str() | UUID():
            return str(value)
        case list():
            return [as_fact(each) for each in value]
        case _:
            return value


class Recorded(models.Model):
    """A record whose every change is in the journal. Write it through `journal.services`.

    Each record heads a hash chain of its own, so writers of different records share no lock.
    """

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    revision = models.PositiveIntegerField(default=0, editable=False)
    seal = models.CharField(max_length=64, default="", editable=False)

    #: Secrets and bookkeeping, which change without an entry.
    unjournaled: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    def facts(self) -> dict[str, Any]:
        skipped = {"id", "revision", "seal", *self.unjournaled}
        names = (field.attname for field in self._meta.concrete_fields if field.name not in skipped)
        return {name: as_fact(getattr(self, name)) for name in names}

    def is_intact(self) -> bool:
        """Whether what stays out of the journal still agrees with what is in it."""
        return True

    @property
    def reference(self) -> str:
        """The start of the id: enough to quote on the telephone."""
        return self.id.hex[:8].upper()


class Entry(models.Model):
    """One change to one record. A database trigger refuses to alter or remove it."""

    id = models.BigAutoField(primary_key=True)
    subject_type = models.CharField(_("record type"), max_length=60)
    subject_id = models.UUIDField(_("record"))
    revision = models.PositiveIntegerField(_("revision"))
    action = models.CharField(_("action"), max_length=60)
    written_at = models.DateTimeField(_("written at"))
    #: Earlier than `written_at` when a job records what happened at a deadline.
    effective_at = models.DateTimeField(_("effective at"))
    portfolio_id = models.UUIDField(_("portfolio"), null=True)
    # Names are copied, so that the entry reads the same after a renaming. A job has no user.
    user_id = models.UUIDField(_("user id"), null=True)
    user_name = models.TextField(_("user"), blank=True)
    participant_id = models.UUIDField(_("participant id"), null=True)
    participant_name = models.TextField(_("participant"), blank=True)
    reason = models.TextField(_("reason"), blank=True)
    before = models.JSONField(_("before"))
    after = models.JSONField(_("after"))
    previous_seal = models.CharField(_("previous seal"), max_length=64, blank=True)
    seal = models.CharField(_("seal"), max_length=64)

    # A stored format: every seal already written depends on this list and its order.
    SEALED = (
        "previous_seal",
        "subject_type",
        "subject_id",
        "revision",
        "action",
        "written_at",
        "effective_at",
        "portfolio_id",
        "user_id",
        "user_name",
        "participant_id",
        "participant_name",
        "reason",
        "before",
        "after",
    )

    class Meta:
        verbose_name = _("journal entry")
        verbose_name_plural = _("journal entries")
        indexes = [
            models.Index(fields=["portfolio_id", "effective_at"], name="entry_by_portfolio"),
            models.Index(fields=["effective_at"], condition=models.Q(action="asset.moved"), name="entry_of_a_move"),
        ]
        # Two writers that did not lock the record cannot both extend its chain.
        constraints = [models.UniqueConstraint(fields=["subject_id", "revision"], name="one_entry_per_revision")]

    def __str__(self) -> str:
        return f"{self.action} {self.subject_id}"

    def digest(self) -> str:
        content = [as_fact(getattr(self, name)) for name in self.SEALED]
        return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
