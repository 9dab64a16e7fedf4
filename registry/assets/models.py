from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self
from uuid import UUID

from django.db import models
from django.db.models import Count, F, Q, Sum
from django.db.models.functions import Left
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases.formats import plain
from pricing import Terms
from pricing.derivatives import Contract, ContractKind
from registry import documents
from registry.assets.layout import COLUMNS, FORMAT_VERSION, Nature
from registry.assets.registration import Registration
from registry.journal.models import Recorded
from registry.participants.models import Function, Portfolio, Scoped, User
from registry.searching import search_indexes


class Action(models.TextChoices):
    """What the journal records of an asset."""

    REGISTERED = "asset.registered", _("Registered")
    CORRECTED = "asset.corrected", _("Terms corrected")
    INHERITED = "asset.inherited", _("Holder changed by succession")
    AWARDED = "asset.awarded", _("Holder changed by a court order")
    REDEEMED_IN_PART = "asset.redeemed_in_part", _("Redeemed early, in part")
    REDEEMED = "asset.redeemed", _("Redeemed early")
    MATURED = "asset.matured", _("Reached maturity")
    PAID = "asset.paid", _("Paid at maturity")
    CANCELLED = "asset.cancelled", _("Registration cancelled")
    MOVED = "asset.moved", _("Moved to another portfolio")
    HANDED_OVER = "asset.handed_over", _("Passed to the creditor")
    PART_HANDED_OVER = "asset.part_handed_over", _("A part passed to the creditor")
    SPLIT_OFF = "asset.split_off", _("Split off by the enforcement of a lien")
    ASSIGNED = "asset.assigned", _("Assigned outright")
    PART_ASSIGNED = "asset.part_assigned", _("A part assigned outright")
    SPLIT_BY_ASSIGNMENT = "asset.split_by_assignment", _("Split off by an outright assignment")
    TERMINATED_IN_PART = "asset.terminated_in_part", _("Terminated early, in part")
    TERMINATED = "asset.terminated", _("Terminated early")


class AssetQuerySet(Scoped["Asset"]):
    def scope(self, user: User) -> Q:
        return Q(portfolio__in=Portfolio.objects.open_to(user, Function.CONSULT))

    def active(self) -> Self:
        return self.filter(status=Asset.Status.ACTIVE)

    def debts(self) -> Self:
        """All but the derivative contracts."""
        return self.exclude(kind__in=ContractKind)

    def unpaid(self) -> Self:
        """Matured, with no payment reported."""
        return self.active().filter(maturity_date__lte=timezone.localdate())

    def held_by(self, document: str) -> Self:
        """A company's branches are one person."""
        if len(document) == documents.CPF_LENGTH:
            return self.filter(holder_document=document)
        by_root = self.alias(holder_root=Left("holder_document", 8))
        return by_root.filter(holder_root=documents.root(document), holder_nature=Nature.COMPANY)

    def totals_by_portfolio(self) -> dict[UUID, Mapping[str, Any]]:
        active = self.active().values("portfolio")
        return {row["portfolio"]: row for row in active.annotate(count=Count("*"), total=Sum("issue_value"))}


class Asset(Recorded):
    class Status(models.TextChoices):
        #: It stays active after maturity, until its payment is reported.
        ACTIVE = "active", _("Active")
        REDEEMED = "redeemed", _("Redeemed")
        PAID = "paid", _("Paid")
        CANCELLED = "cancelled", _("Cancelled")
        TERMINATED = "terminated", _("Terminated")

    portfolio = models.ForeignKey(Portfolio, models.PROTECT, verbose_name=_("portfolio"), related_name="assets")
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.ACTIVE)
    registered_at = models.DateTimeField(_("registered at"))
    #: Whether the journal has its maturity yet.
    matured = models.BooleanField(default=False, editable=False)
    closed_on = models.DateField(_("closed on"), null=True)
    last_redeemed_on = models.DateField(_("last redeemed in part on"), null=True)
    #: Enforcement or assignment can split an asset. Its parts share the identifier; each has its own holder and liens.
    part = models.PositiveIntegerField(_("part"), default=1)
    origin = models.ForeignKey(
        "self", models.PROTECT, verbose_name=_("split from"), related_name="parts", null=True, db_index=False
    )

    format_version = models.PositiveSmallIntegerField(default=FORMAT_VERSION, editable=False)
    kind = models.CharField(_("kind"), max_length=10)
    identifier = models.CharField(_("identifier"), max_length=100)
    holder_document = models.CharField(_("holder"), max_length=14)
    holder_nature = models.CharField(_("holder’s nature"), max_length=2)
    issuer_document = models.CharField(_("issuer"), max_length=14)
    issue_date = models.DateField(_("issue date"))
    maturity_date = models.DateField(_("maturity"))
    face_value = models.DecimalField(_("face value"), max_digits=23, decimal_places=8)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    index = models.CharField(_("index"), max_length=10)
    percentage = models.DecimalField(_("percentage"), max_digits=5, decimal_places=2)
    rate = models.DecimalField(_("rate"), max_digits=7, decimal_places=4)
    day_count = models.CharField(_("day count"), max_length=4)
    payment = models.CharField(_("payment"), max_length=20)
    methodology = models.CharField(_("methodology"), max_length=10)
    early_redemption = models.CharField(_("early redemption"), max_length=1)
    early_redemption_from = models.DateField(_("redeemable from"), null=True)
    early_redemption_yield = models.CharField(_("yield if redeemed early"), max_length=10, blank=True)
    #: See `packing`, also for what the columns above hold of a derivative contract.
    further_terms = models.JSONField(_("further terms"), default=dict, db_default={})

    # Derived from the terms, for the database to index, sum and search.
    identity = models.TextField(editable=False)
    identifier_key = models.TextField(editable=False)
    issue_value = models.DecimalField(_("issue value"), max_digits=23, decimal_places=8)
    search_text = models.TextField(editable=False)

    objects = AssetQuerySet.as_manager()

    inserted_by = "identity"
    #: Every lien that it has had, if `liens.rules.load_liens` has read them.
    loaded_liens: list[Any] | None = None

    if TYPE_CHECKING:
        # From `liens.models.with_encumbered`.
        encumbered: Decimal

    class Meta:
        verbose_name = _("asset")
        verbose_name_plural = _("assets")
        indexes = [
            models.Index(fields=["-registered_at", "identifier"], name="asset_newest_first"),
            models.Index(fields=["matured", "maturity_date"], condition=Q(status="active"), name="asset_maturing"),
            *search_indexes("asset_search"),
            # These are declared here because `db_index` gives a text column a second index, for LIKE.
            models.Index(fields=["identifier_key"], name="asset_by_identifier"),
            models.Index(fields=["holder_document"], name="asset_by_holder"),
            models.Index(fields=["origin"], condition=Q(origin__isnull=False), name="asset_parts"),
            # For the list's sortings, and the dashboards.
            models.Index(fields=["issue_date"], name="asset_by_issue_date"),
            models.Index(fields=["maturity_date"], name="asset_by_maturity"),
            models.Index(fields=["issue_value"], name="asset_by_value"),
            models.Index(fields=["index", "-registered_at", "identifier"], name="asset_by_index"),
            models.Index(fields=["closed_on"], condition=Q(closed_on__isnull=False), name="asset_closed"),
            # For assessments: what a holder has, and what an issuer has been paying.
            # Not partial, since the planner takes no statistics of a partial index's expressions.
            models.Index(Left("holder_document", 8), "issue_date", name="asset_of_holder"),
            models.Index(Left("issuer_document", 8), "index", "issue_date", name="asset_of_issuer"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["identity", "part"], condition=Q(status="active"), name="one_active_registration"
            ),
            models.CheckConstraint(
                condition=Q(maturity_date__gt=F("issue_date"), face_value__gt=0, quantity__gt=0), name="asset_has_value"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"

    @property
    def name(self) -> str:
        return self.identifier if self.part == 1 else f"{self.identifier} ({self.part})"

    @staticmethod
    def columns_of(registration: Registration) -> dict[str, object]:
        return registration.values() | {
            "early_redemption_yield": registration.early_redemption_yield or "",
            "further_terms": registration.further_terms,
            "identity": registration.identity,
            "identifier_key": registration.identifier.casefold(),
            "issue_value": registration.issue_value,
            "search_text": registration.search_text,
        }

    @cached_property
    def registration(self) -> Registration:
        row = {name: getattr(self, name) for name in COLUMNS}
        # The database pads them with zeros, which a working would show.
        trimmed = {name: Decimal(plain(value)) for name, value in row.items() if isinstance(value, Decimal)}
        return Registration.from_columns(row | trimmed)

    @property
    def terms(self) -> Terms | Contract:
        return self.registration.terms

    @property
    def is_contract(self) -> bool:
        return self.kind in tuple(ContractKind)

    @property
    def is_transferable(self) -> bool:
        return isinstance(self.terms, Terms) and self.terms.kind.is_transferable

    @property
    def is_active(self) -> bool:
        return self.status == self.Status.ACTIVE

    @property
    def free(self) -> Decimal:
        return self.issue_value - self.encumbered if self.is_active else Decimal(0)

    @property
    def has_matured(self) -> bool:
        return self.maturity_date <= timezone.localdate()

    @property
    def last_day(self) -> date:
        """The latest date on which it has stood in the record."""
        return self.closed_on or timezone.localdate()
