"""A decision on more records than one call should work through."""

from __future__ import annotations

from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from registry.journal.models import Recorded
from registry.journal.services import Act
from registry.liens.models import Order
from registry.participants.models import Participant, Scoped, User


class Action(models.TextChoices):
    RECORDED = "decision.recorded", _("Decision recorded")
    FINISHED = "decision.finished", _("Decision carried out")


class DecisionQuerySet(Scoped["Decision"]):
    def scope(self, user: User) -> Q:
        return Q(participant=user.participant)

    def in_progress(self) -> Self:
        return self.filter(status=Decision.Status.RUNNING)


class Decision(Recorded):
    """It holds from the instant that it is stored. Jobs carry it out, and so does whoever reaches a subject first."""

    class Kind(models.TextChoices):
        AUTHORIZE = "authorize", _("Authorization of requests")
        REFUSE = "refuse", _("Refusal of requests")
        WITHDRAW = "withdraw", _("Withdrawal of requests")
        BLOCK = "block", _("Block of a holder’s assets")
        POSTPONE = "postpone", _("Postponement of deadlines")
        REVOKE = "revoke", _("End of a revoked mandate’s requests")

    class Status(models.TextChoices):
        RUNNING = "running", _("Being carried out")
        DONE = "done", _("Carried out")

    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.RUNNING)
    participant = models.ForeignKey(Participant, models.PROTECT, verbose_name=_("participant"), related_name="+")
    decided_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("decided by"), related_name="+")
    decided_at = models.DateTimeField(_("decided at"))
    reason = models.TextField(_("reason"), blank=True)
    #: Of a block: its order, its holder, and what each of its requests has. Another kind's `data` names its file.
    order = models.ForeignKey(Order, models.PROTECT, verbose_name=_("order"), related_name="+", null=True)
    holder_document = models.CharField(_("holder"), max_length=14, blank=True)
    channel = models.CharField(_("channel"), max_length=10, blank=True)
    data = models.JSONField(_("terms"), default=dict)

    #: How many requests or assets it is about, and how many more were named and were past deciding.
    total = models.PositiveIntegerField(_("requests"), default=0)
    passed_over = models.PositiveIntegerField(_("passed over"), default=0)
    #: How many requests it left in each status, once it is done.
    tally = models.JSONField(_("result"), default=dict)
    progress = models.PositiveSmallIntegerField(default=0, editable=False)

    objects = DecisionQuerySet.as_manager()

    unjournaled = ("progress",)

    class Meta:
        verbose_name = _("decision")
        verbose_name_plural = _("decisions")

    def __str__(self) -> str:
        return self.get_kind_display()

    @property
    def act(self) -> Act:
        return Act(self.decided_by, self.decided_at, self.reason)

    @property
    def is_in_progress(self) -> bool:
        return self.status == self.Status.RUNNING


class Subject(models.Model):
    """A request or an asset that a decision in progress is about. This is staging, and goes when the decision ends."""

    id = models.BigAutoField(primary_key=True)
    decision = models.ForeignKey(
        Decision, models.DO_NOTHING, related_name="subjects", db_index=False, db_constraint=False
    )
    record_id = models.UUIDField(db_index=True)

    def __str__(self) -> str:
        return str(self.record_id)
