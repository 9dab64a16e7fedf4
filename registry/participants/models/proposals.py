from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Phrase
from registry.journal.models import Recorded
from registry.participants.models.institutions import Participant
from registry.participants.models.scope import Scoped
from registry.participants.models.users import User


class ProposalQuerySet(Scoped["Proposal"]):
    def scope(self, user: User) -> Q:
        return Q(participant=user.participant, decided_at=None)

    def open(self) -> Self:
        return self.filter(decided_at=None)


class Proposal(Recorded):
    """A sanction that a job proposes, and only an operator imposes. The participant sees it until it is decided."""

    class Measure(models.TextChoices):
        SUSPENSION = "suspension", _("Suspension")
        EXCLUSION = "exclusion", _("Exclusion")
        NONE = "none", _("No sanction")

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="proposals")
    measure = models.CharField(max_length=20, choices=Measure)
    #: A `Phrase`.
    grounds = models.JSONField()
    proposed_at = models.DateTimeField(default=timezone.now)
    decision = models.CharField(max_length=20, choices=Measure, blank=True)
    reason = models.TextField(blank=True)
    decided_at = models.DateTimeField(null=True)

    objects = ProposalQuerySet.as_manager()

    class Meta:
        verbose_name = _("proposed sanction")
        constraints = [
            models.UniqueConstraint(fields=["participant"], condition=Q(decided_at=None), name="one_open_proposal")
        ]

    def __str__(self) -> str:
        return f"{self.participant}: {self.explanation}"

    @property
    def explanation(self) -> str:
        return str(Phrase.from_json(self.grounds))
