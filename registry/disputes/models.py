from __future__ import annotations

from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.assets.models import Asset
from registry.journal.models import Entry, Recorded
from registry.liens.models import Lien
from registry.participants.models import Participant, Portfolio, Scoped, User


class Action(models.TextChoices):
    """What the journal records of a dispute. What was said in a step is its entry's reason."""

    OPENED = "dispute.opened", _("Dispute opened")
    ANSWERED = "dispute.answered", _("Dispute answered")
    COMMENTED = "dispute.commented", _("Message added to the dispute")
    REMINDED = "dispute.reminded", _("Agent reminded of the deadline")
    POSTPONED = "dispute.postponed", _("Deadline moved by a circular")
    ESCALATED = "dispute.escalated", _("Dispute escalated for lack of an answer")
    UPHELD = "dispute.upheld", _("Dispute upheld")
    DISMISSED = "dispute.dismissed", _("Dispute dismissed")
    WITHDRAWN = "dispute.withdrawn", _("Dispute withdrawn")


class Grounds(models.TextChoices):
    UNAUTHORIZED = "unauthorized", _("The transaction was not authorized")
    WRONG_TERMS = "wrong_terms", _("The recorded terms are wrong")
    OWNERSHIP = "ownership", _("The asset belongs to someone else")
    DUPLICATE = "duplicate", _("It is recorded twice, here or at another registry")
    OUTDATED = "outdated", _("A payment or a release was not reported")
    OTHER = "other", _("Other grounds")


class Origin(models.TextChoices):
    PARTICIPANT = "participant", _("Participant")
    PARTY = "party", _("A party to the transaction")
    REGISTRY = "registry", _("Another registry")


class DisputeQuerySet(Scoped["Dispute"]):
    def scope(self, user: User) -> Q:
        """Its two sides, and the agent to which the asset has since moved."""
        own = user.participant_id
        return Q(opener=own) | Q(portfolio__agent=own) | Q(asset__portfolio__agent=own)

    def open(self) -> Self:
        """Neither decided nor withdrawn."""
        return self.filter(closed_at=None)

    def late(self) -> Self:
        return self.alias(stopped=Coalesce("answered_at", "closed_at", models.Value(timezone.now()))).filter(
            deadline__lte=F("stopped")
        )

    def awaiting(self, user: User) -> Self:
        """What the user's institution has to answer or, if it is the operator, to decide."""
        rows = self.visible_to(user).open()
        if user.works_for_operator:
            return rows.exclude(status=Dispute.Status.OPEN, deadline__gt=timezone.now())
        return rows.filter(portfolio__agent=user.participant_id, status__in=Dispute.UNANSWERED)

    def with_parties(self) -> Self:
        return self.select_related("portfolio__agent", "opener", "entry")


class Dispute(Recorded):
    """An objection to one transaction (manual, §5.2). It changes nothing in the record, and holds nothing up."""

    class Status(models.TextChoices):
        OPEN = "open", _("Awaiting the answer")
        ESCALATED = "escalated", _("Escalated")
        ANSWERED = "answered", _("Answered")
        #: The responsible agent opened it, so there is nobody to answer.
        REFERRED = "referred", _("With the operator")
        UPHELD = "upheld", _("Upheld")
        DISMISSED = "dismissed", _("Dismissed")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    UNANSWERED = (Status.OPEN, Status.ESCALATED)

    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.OPEN)
    # No constraint is needed: the journal never loses an entry.
    entry = models.ForeignKey(
        Entry, models.DO_NOTHING, verbose_name=_("transaction"), related_name="+", db_constraint=False
    )
    asset = models.ForeignKey(Asset, models.PROTECT, verbose_name=_("asset"), related_name="disputes")
    lien = models.ForeignKey(Lien, models.PROTECT, verbose_name=_("lien"), related_name="disputes", null=True)
    #: Where the transaction was made. Its agent answers, wherever the asset is now.
    portfolio = models.ForeignKey(Portfolio, models.PROTECT, verbose_name=_("portfolio"), related_name="disputes")
    # Copied, because either side may come to lose sight of the asset or the lien.
    identifier = models.TextField(_("identifier"))
    contract = models.TextField(_("contract or case"), blank=True)

    origin = models.CharField(_("origin"), max_length=20, choices=Origin)
    #: The operator, if it logged the dispute for someone outside.
    opener = models.ForeignKey(Participant, models.PROTECT, verbose_name=_("opened by"), related_name="+")
    claimant = models.CharField(_("claimant"), max_length=200)
    claimant_document = models.CharField(_("CPF or CNPJ"), max_length=14, blank=True)
    contact = models.CharField(_("contact"), max_length=200, blank=True)
    their_reference = models.CharField(_("claimant’s reference"), max_length=100, blank=True)

    grounds = models.CharField(_("grounds"), max_length=20, choices=Grounds)
    statement = models.TextField(_("what is disputed"))
    answer = models.TextField(_("answer"), blank=True)
    #: The reason for the decision, or for the withdrawal.
    conclusion = models.TextField(_("conclusion"), blank=True)
    #: Attachments, in the order in which they came. The journal says with which step.
    files = ArrayField(models.UUIDField(), verbose_name=_("attachments"), default=list)

    opened_at = models.DateTimeField(_("opened at"))
    deadline = models.DateTimeField(_("deadline"), null=True)
    reminded_at = models.DateTimeField(null=True, editable=False)
    answered_at = models.DateTimeField(_("answered at"), null=True)
    closed_at = models.DateTimeField(_("closed at"), null=True)
    search_text = models.TextField(editable=False)

    objects = DisputeQuerySet.as_manager()

    class Meta:
        verbose_name = _("dispute")
        verbose_name_plural = _("disputes")
        indexes = [models.Index(fields=["deadline"], condition=Q(status="open"), name="dispute_soonest_first")]
        constraints = [
            models.UniqueConstraint(
                fields=["entry", "opener"], condition=Q(closed_at=None, origin="participant"), name="one_open_dispute"
            ),
            models.CheckConstraint(
                condition=Q(status__in=["open", "escalated", "answered", "referred"], closed_at=None)
                | (Q(status__in=["upheld", "dismissed", "withdrawn"], closed_at__isnull=False) & ~Q(conclusion="")),
                name="dispute_closes_with_a_reason",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.reference} · {self.identifier}"

    @property
    def agent(self) -> Participant:
        return self.portfolio.agent

    @property
    def awaits_answer(self) -> bool:
        return self.status in self.UNANSWERED

    @property
    def is_late(self) -> bool:
        """Whether the deadline came before any answer, whether or not the job has noticed."""
        return self.deadline is not None and self.deadline <= (self.answered_at or self.closed_at or timezone.now())
