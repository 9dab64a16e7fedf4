from __future__ import annotations

from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Phrase, Problem
from registry.assessments.findings import Result
from registry.assessments.models import Assessment
from registry.assets.layout import FORMAT_VERSION
from registry.assets.models import Asset
from registry.assets.registration import Registration
from registry.documents import root
from registry.journal.models import Recorded
from registry.liens.models import Lien, Order
from registry.participants.models import Function, Participant, Portfolio, Scoped, User
from registry.requests import commands
from registry.requests.commands.base import Basis, Command
from registry.requests.commands.registration import Register
from registry.requests.discretion import WithheldEffect, withhold
from registry.requests.stored import Decision, Subject
from registry.searching import search_indexes
from registry.words import for_later

__all__ = ["Action", "Decision", "Request", "RequestQuerySet", "Subject", "total_for"]


class Action(models.TextChoices):
    """What the journal records of a request."""

    MADE = "request.made", _("Requested")
    AUTHORIZED = "request.authorized", _("Authorized")
    LAPSED = "request.lapsed", _("Authorized by lapse of time")
    REFUSED = "request.refused", _("Refused")
    WITHDRAWN = "request.withdrawn", _("Withdrawn")
    FAILED = "request.failed", _("Failed")
    ORDERED = "request.ordered", _("Took effect at once, as an order")
    FORWARDED = "request.forwarded", _("Sent on to the receiving agent")
    REMINDED = "request.reminded", _("Agent reminded of the deadline")
    POSTPONED = "request.postponed", _("Deadline moved by a circular")


def total_for(user: User) -> models.Sum:
    """Return the sum of the amounts that the user may see, for rows that came from `visible_to`."""
    return models.Sum("amount", filter=Q(is_withheld=False) if user.works_for_provider else None)


class RequestQuerySet(Scoped["Request"]):
    def scope(self, user: User) -> Q:
        # Providers that share a portfolio do not see each other's requests.
        mine = Q(requester=user.participant) if user.works_for_provider else Q()
        return mine & Q(portfolio__in=Portfolio.objects.visible_to(user))

    def visible_to(self, user: User) -> Self:
        rows = super().visible_to(user)
        if not user.works_for_provider:
            return rows
        consulted = Portfolio.objects.open_to(user, Function.CONSULT)
        return rows.annotate(is_withheld=~Q(type=Request.Type.REGISTER) & ~Q(portfolio__in=consulted))

    def pending(self) -> Self:
        return self.filter(status=Request.Status.PENDING)

    def without_warnings(self) -> Self:
        """Registrations whose assessment found nothing against them. Other requests have none, and are not here."""
        return self.filter(assessment__result=Result.PASS)

    def clear_for(self, user: User) -> Self:
        """What this agent's user can authorize unread."""
        clear = self.visible_to(user).pending().without_warnings()
        return clear.exclude(requested_by=user) if user.needs_second_user else clear

    def for_holder(self, document: str) -> Self:
        """Return the pending requests that would put an asset in this person's name."""
        return self.pending().filter(data__holder_document__startswith=root(document))

    def correctable_by(self, user: User) -> Self:
        setbacks = self.visible_to(user).filter(status__in=[Request.Status.REFUSED, Request.Status.FAILED])
        return setbacks.filter(type=Request.Type.REGISTER, requester=user.participant)

    def with_parties(self) -> Self:
        return self.select_related("portfolio__agent", "requester")

    def locked(self) -> Self:
        """In one order for every caller, so that overlapping selections do not deadlock."""
        return self.select_for_update(of=["self"], no_key=True).order_by("created_at", "row", "pk")


class Request(Recorded):
    """A stored command: checked when it is made, and again when it is carried out."""

    Type = commands.Type

    class Status(models.TextChoices):
        PENDING = "pending", _("Pending")
        AUTHORIZED = "authorized", _("Authorized")
        REFUSED = "refused", _("Refused")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        FAILED = "failed", _("Failed")

    class Channel(models.TextChoices):
        FORM = "form", _("Form")
        FILE = "file", _("File")
        API = "api", "API"

    type = models.CharField(_("type"), max_length=20, choices=Type)
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.PENDING)
    portfolio = models.ForeignKey(Portfolio, models.PROTECT, verbose_name=_("portfolio"), related_name="requests")
    asset = models.ForeignKey(
        Asset, models.PROTECT, verbose_name=_("asset"), related_name="requests", null=True, db_index=False
    )
    lien = models.ForeignKey(
        Lien, models.PROTECT, verbose_name=_("lien"), related_name="requests", null=True, db_index=False
    )
    order = models.ForeignKey(
        Order, models.PROTECT, verbose_name=_("order"), related_name="+", null=True, db_index=False
    )
    #: Of a registration. It is the agent's, and a provider does not see it.
    assessment = models.OneToOneField(Assessment, models.PROTECT, verbose_name=_("assessment"), null=True)
    #: A move to another agent is forwarded to it as a second request, whose origin is the first.
    is_forwarded = models.BooleanField(default=False, editable=False)
    origin = models.OneToOneField("self", models.PROTECT, related_name="+", null=True, editable=False)

    #: The refused or failed request that this one corrects.
    corrects = models.ForeignKey(
        "self", models.PROTECT, related_name="corrections", null=True, editable=False, db_index=False
    )

    format_version = models.PositiveSmallIntegerField(default=FORMAT_VERSION, editable=False)
    data = models.JSONField(_("terms"))
    #: A `Basis`. A registration has none.
    basis = models.JSONField(null=True, editable=False)
    # Derived from the terms, for the database to sort, sum and search.
    identifier = models.CharField(_("identifier"), max_length=100)
    amount = models.DecimalField(_("issue value"), max_digits=23, decimal_places=8)
    search_text = models.TextField(editable=False)

    requester = models.ForeignKey(Participant, models.PROTECT, verbose_name=_("requester"), related_name="+")
    requested_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("requested by"), related_name="+")
    channel = models.CharField(_("channel"), max_length=10, choices=Channel)
    #: The requests of one file share its id; those of one selection, an id of their own.
    batch = models.UUIDField(_("file id"), null=True, db_index=True)
    batch_name = models.CharField(_("file"), max_length=200, blank=True)
    row = models.PositiveIntegerField(_("row"), default=0)

    created_at = models.DateTimeField(_("requested at"))
    #: When silence authorizes it. An agent's own request has none, nor one that could weaken a lien.
    deadline = models.DateTimeField(_("deadline"), null=True)
    reminded_at = models.DateTimeField(null=True, editable=False)
    decided_at = models.DateTimeField(_("decided at"), null=True)
    decided_by = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("decided by"), related_name="+", null=True, db_index=False
    )
    reason = models.TextField(_("reason"), blank=True)
    failure = models.JSONField(_("failure"), null=True)
    #: Of a redemption, termination or payment, as computed when it took effect. A later quote or rate leaves it alone.
    confirmed_gross = models.DecimalField(_("gross amount"), max_digits=40, decimal_places=2, null=True)

    objects = RequestQuerySet.as_manager()

    #: Whether its reader may not consult the asset. `visible_to` sets it, and the properties below follow it.
    is_withheld = False

    class Meta:
        verbose_name = _("request")
        verbose_name_plural = _("requests")
        indexes = [
            models.Index(
                fields=["deadline", "created_at", "row"], condition=Q(status="pending"), name="request_in_inbox_order"
            ),
            models.Index(fields=["-created_at", "row"], name="request_newest_first"),
            models.Index(fields=["decided_at"], condition=Q(status__in=["failed", "refused"]), name="request_setbacks"),
            # Most requests have no value in these columns when they are written, and need no entry in their indexes.
            models.Index(fields=["asset"], condition=Q(asset__isnull=False), name="request_of_asset"),
            models.Index(fields=["lien"], condition=Q(lien__isnull=False), name="request_of_lien"),
            models.Index(fields=["corrects"], condition=Q(corrects__isnull=False), name="request_corrections"),
            *search_indexes("request_search"),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(status="pending", decided_at=None) | (~Q(status="pending") & Q(decided_at__isnull=False)),
                name="decided_unless_pending",
            ),
            models.CheckConstraint(condition=~Q(status="refused", reason=""), name="refusal_has_a_reason"),
        ]

    def __str__(self) -> str:
        return f"{self.title} · {self.identifier}"

    @property
    def is_registration(self) -> bool:
        return self.type == self.Type.REGISTER

    @cached_property
    def command(self) -> Command:
        if self.is_registration:
            return Register.of(self.data)
        command = commands.class_for(self.type, self.data)(Basis(**self.basis or {}), self.data)
        command.confirmed_gross = self.confirmed_gross
        return command

    @property
    def registration(self) -> Registration:
        """The terms asked for; or else the asset's, as they stood."""
        return self.command.registration

    @property
    def effect(self) -> Command | WithheldEffect:
        """The command, as its reader may see it."""
        return WithheldEffect(self.command) if self.is_withheld else self.command

    @property
    def shown_data(self) -> dict[str, Any]:
        return self.command.without_defaults() if self.is_withheld else dict(self.data)

    @property
    def shown_amount(self) -> Decimal | None:
        return None if self.is_withheld else self.amount

    @property
    def warnings(self) -> list[Phrase]:
        """What looks like a mistake. A registration's warnings are in its assessment."""
        return list(self.effect.warnings())

    @property
    def title(self) -> str:
        return self.command.title

    @property
    def title_for_later(self) -> Phrase:
        return for_later(lambda: self.title)

    @property
    def sentence(self) -> str:
        return str(self.effect.sentence)

    @property
    def was_immediate(self) -> bool:
        """Nobody had to decide it."""
        return self.decided_at == self.created_at and self.decided_by_id == self.requested_by_id

    @property
    def awaits_second_user(self) -> bool:
        return self.is_pending and not self.is_forwarded and self.requester_id == self.portfolio.agent_id

    @property
    def is_pending(self) -> bool:
        return self.status == self.Status.PENDING

    def has_lapsed(self, now: datetime | None = None) -> bool:
        return self.deadline is not None and self.deadline <= (now or timezone.now())

    @property
    def by_lapse(self) -> bool:
        return self.status == self.Status.AUTHORIZED and self.decided_by_id is None

    @property
    def problem(self) -> Problem | None:
        problem = Problem.from_json(self.failure) if self.failure else None
        return withhold(problem) if problem and self.is_withheld else problem

    @property
    def explanation(self) -> str:
        """Why it was refused, or why it failed."""
        return str(self.problem or self.reason)
