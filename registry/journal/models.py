import hashlib
from collections.abc import Collection, Sequence
from functools import cache
from typing import Any, ClassVar
from uuid import uuid4

from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.journal.facts import as_fact, as_json


def seal_of(sealed: Sequence[object]) -> str:
    """Return the seal of an entry, given the values of its `SEALED` fields."""
    return hashlib.sha256(as_json(sealed).encode()).hexdigest()


class Recorded(models.Model):
    """A record whose every change is in the journal. Write it through `journal.services`.

    Each record heads a hash chain of its own, so writers of different records share no lock.
    """

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    revision = models.PositiveIntegerField(default=0, editable=False)
    seal = models.CharField(max_length=64, default="", editable=False)

    #: Secrets and bookkeeping, which change without an entry.
    unjournaled: ClassVar[tuple[str, ...]] = ()

    #: Racing writers insert in the order of this field, so that one waits for the other and they never deadlock.
    inserted_by: ClassVar[str] = ""

    class Meta:
        abstract = True

    @classmethod
    @cache
    def journaled(cls) -> dict[str, str]:
        """The column of each field that the journal follows, by either of its names."""
        skipped = {"id", "revision", "seal", *cls.unjournaled}
        fields = [each for each in cls._meta.concrete_fields if each.name not in skipped]
        return {name: each.attname for each in fields for name in (each.name, each.attname)}

    @classmethod
    @cache
    def columns(cls) -> tuple[str, ...]:
        """Return the columns that the journal follows."""
        return tuple(dict.fromkeys(cls.journaled().values()))

    def facts(self, columns: Collection[str] | None = None) -> dict[str, Any]:
        return {name: as_fact(vars(self)[name]) for name in columns or self.columns()}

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
        return seal_of([getattr(self, name) for name in self.SEALED])
