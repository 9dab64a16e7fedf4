from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Self
from uuid import UUID

from django.db import models
from django.db.models import Case, F, Func, OuterRef, Q, Subquery, Value, When
from django.db.models.functions import Coalesce, Greatest, Least
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry import documents
from registry.assets.models import Asset, AssetQuerySet
from registry.attachments.models import Attachment
from registry.journal.models import Recorded
from registry.liens.cases import case_key
from registry.liens.layout import FIELDS, ORDERS, RANK, Kind
from registry.participants.models import Function, Participant, Portfolio, Role, Scoped, User
from tabular.cells import fold

_NOTHING = Value(Decimal(0))


class Action(models.TextChoices):
    CONSTITUTED = "lien.constituted", _("Lien constituted")
    AMENDED = "lien.amended", _("Lien amended")
    DISPLACED = "lien.displaced", _("Rank changed by the amendment of another lien")
    RELEASED_IN_PART = "lien.released_in_part", _("Lien released in part")
    RELEASED = "lien.released", _("Lien released")
    ENFORCED_IN_PART = "lien.enforced_in_part", _("Lien enforced in part")
    ENFORCED = "lien.enforced", _("Lien enforced")


class Order(Recorded):
    """A court's or an authority's order. One can constitute, change or lift many liens; it is read through them."""

    case_number = models.CharField(_("case number"), max_length=100)
    authority = models.CharField(_("court or authority"), max_length=200, blank=True)
    recorder = models.ForeignKey(Participant, models.PROTECT, verbose_name=_("recorded by"), related_name="+")
    recorded_at = models.DateTimeField(_("recorded at"), default=timezone.now)
    #: It may come later: a block must not wait for a scan.
    file = models.OneToOneField(Attachment, models.PROTECT, verbose_name=_("file"), related_name="+", null=True)

    class Meta:
        verbose_name = _("order")
        verbose_name_plural = _("orders")

    def __str__(self) -> str:
        return f"{self.case_number} · {self.authority}" if self.authority else self.case_number


class LienQuerySet(Scoped["Lien"]):
    def scope(self, user: User) -> Q:
        in_portfolio = Q(asset__portfolio__in=Portfolio.objects.open_to(user, Function.CONSULT))
        return in_portfolio | Q(creditor_root=documents.root(user.participant.document))

    def active(self) -> Self:
        return self.filter(status=Lien.Status.ACTIVE)

    def total(self, function: str = "SUM") -> Subquery:
        """The sum of the amounts, or another aggregate of them, for use inside a query."""
        return Subquery(self.order_by().values(total=Func("amount", function=function)))

    def ranked(self) -> Self:
        """With `rank` and `covered`: an active lien's place, and what the liens ahead of it leave for it."""
        ahead = Lien.objects.active().filter(asset=OuterRef("asset"), priority__lt=OuterRef("priority"))
        left = Greatest(F("asset__issue_value") - Coalesce(ahead.total(), _NOTHING), _NOTHING)
        is_active = Q(status=Lien.Status.ACTIVE)
        return self.annotate(
            rank=Case(When(is_active, then=ahead.total("COUNT") + 1), output_field=models.IntegerField()),
            covered=Case(When(is_active, then=Least("amount", left)), default=_NOTHING),
        )

    def in_order(self) -> Self:
        """Those in force by rank, and then the others by age."""
        return self.ranked().order_by(F("rank").asc(nulls_last=True), "number")


class Lien(Recorded):
    """It covers an amount of an asset's issue value. It is written only under that asset's lock."""

    class Status(models.TextChoices):
        ACTIVE = "active", _("In force")
        RELEASED = "released", _("Released")
        ENFORCED = "enforced", _("Enforced")

    asset = models.ForeignKey(Asset, models.PROTECT, verbose_name=_("asset"), related_name="liens", db_index=False)
    #: Its place among all the liens that the asset has had. It never changes.
    number = models.PositiveIntegerField(_("number"))
    #: Rank is the order of this among the liens in force, so a release moves the others up without rewriting them.
    priority = models.PositiveIntegerField(editable=False)
    kind = models.CharField(_("kind"), max_length=30, choices=Kind)
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.ACTIVE)
    amount = models.DecimalField(_("amount covered"), max_digits=23, decimal_places=8)

    creditor_document = models.CharField(_("creditor"), max_length=14, blank=True)
    creditor_name = models.CharField(_("creditor’s name"), max_length=200, blank=True)
    guarantor_document = models.CharField(_("guarantor"), max_length=14, blank=True)
    guarantor_name = models.CharField(_("guarantor’s name"), max_length=200, blank=True)
    contract = models.CharField(_("contract"), max_length=100, blank=True)
    obligation = models.TextField(_("secured obligation"), blank=True)
    obligation_amount = models.DecimalField(_("amount of the obligation"), max_digits=17, decimal_places=2, null=True)
    #: For information: a term that runs out releases nothing.
    ends_on = models.DateField(_("end of the term"), null=True)

    case_number = models.CharField(_("case number"), max_length=100, blank=True)
    authority = models.CharField(_("court or authority"), max_length=200, blank=True)
    #: The last one cited. The journal has the others.
    order = models.ForeignKey(Order, models.PROTECT, verbose_name=_("order"), related_name="+", null=True)
    #: An order that the operator recorded or changed, and that only the operator lifts.
    held_by_operator = models.BooleanField(_("held by the operator"), default=False)

    constituted_at = models.DateTimeField(_("constituted at"))
    ended_at = models.DateTimeField(_("ended at"), null=True)

    # Derived from the terms, for the database to index and search.
    creditor_root = models.CharField(max_length=14, editable=False, db_index=True)
    search_text = models.TextField(editable=False)

    objects = LienQuerySet.as_manager()

    #: Whether it may have an open request for release. `rules.load_liens` finds out.
    is_petitioned = True

    if TYPE_CHECKING:
        # From `ranked()`.
        rank: int | None
        covered: Decimal

    class Meta:
        verbose_name = _("lien")
        verbose_name_plural = _("liens")
        indexes = [models.Index(fields=["-constituted_at"], name="lien_newest_first")]
        constraints = [
            models.UniqueConstraint(fields=["asset", "number"], name="one_lien_per_number"),
            models.CheckConstraint(condition=Q(amount__gt=0), name="lien_covers_something"),
            models.CheckConstraint(
                condition=Q(status="active", ended_at=None) | (~Q(status="active") & Q(ended_at__isnull=False)),
                name="ended_unless_active",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.title}"

    @staticmethod
    def columns_of(terms: dict[str, Any]) -> dict[str, Any]:
        """The rank is not among them."""
        columns: dict[str, Any] = {name: terms.get(name) for name in FIELDS if name != RANK.name}
        columns |= {name: Lien._meta.get_field(name).get_default() for name in columns if columns[name] is None}  # type: ignore[union-attr]
        words = (
            "contract",
            "case_number",
            "creditor_document",
            "creditor_name",
            "guarantor_document",
            "guarantor_name",
        )
        return columns | {
            "creditor_root": documents.root(columns["creditor_document"]),
            "search_text": " ".join(fold(columns[name]) for name in words),
        }

    @staticmethod
    def claim_of(terms: Mapping[str, Any]) -> str:
        """Return what two liens have in common when they are for the same case, or the same creditor and contract."""
        if terms["kind"] in ORDERS:
            return case_key(terms.get("case_number") or "")
        return f"{documents.root(terms.get('creditor_document') or '')} {fold(terms.get('contract') or '')}"

    @property
    def terms(self) -> dict[str, Any]:
        """Without the rank, and with None for what is empty."""
        return {name: getattr(self, name) or None for name in FIELDS if name != RANK.name}

    @property
    def title(self) -> str:
        return self.case_number if self.is_order else self.contract

    @property
    def creditor(self) -> str:
        return self.creditor_name or documents.punctuated(self.creditor_document)

    @property
    def portfolio_id(self) -> UUID:
        return self.asset.portfolio_id

    @property
    def is_order(self) -> bool:
        return self.kind in ORDERS

    @property
    def is_active(self) -> bool:
        return self.status == self.Status.ACTIVE

    @property
    def has_run_out(self) -> bool:
        return self.is_active and self.ends_on is not None and self.ends_on < timezone.localdate()


def with_encumbered(assets: AssetQuerySet) -> AssetQuerySet:
    """Each with the amount that is `encumbered`. Orders can add up to more than there is."""
    taken = Coalesce(Lien.objects.active().filter(asset=OuterRef("pk")).total(), _NOTHING)
    return assets.annotate(encumbered=Least(taken, "issue_value"))  # type: ignore[no-redef]


class PetitionQuerySet(Scoped["Petition"]):
    def scope(self, user: User) -> Q:
        return Q(lien__asset__portfolio__agent=user.participant)

    def open(self) -> Self:
        return self.filter(status=Petition.Status.OPEN)

    def awaiting(self, user: User) -> Self:
        """Return the open ones that are for this user's institution to decide."""
        return self.visible_to(user).open().filter(lien__held_by_operator=user.works_for_operator)


class Petition(Recorded):
    """A third party's request for a release. The agent decides it (manual, §4.2.2), unless the operator holds it."""

    class Status(models.TextChoices):
        OPEN = "open", _("Awaiting a decision")
        #: The lien has ended, by release or by enforcement.
        MET = "met", _("Lien ended")
        DECLINED = "declined", _("Lien kept")

    lien = models.ForeignKey(Lien, models.PROTECT, verbose_name=_("lien"), related_name="petitions")
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.OPEN)
    petitioner = models.CharField(_("who asks"), max_length=200)
    contact = models.CharField(_("contact"), max_length=200)
    grounds = models.TextField(_("grounds"))
    logged_at = models.DateTimeField(_("logged at"), default=timezone.now)
    answer = models.TextField(_("answer"), blank=True)
    closed_at = models.DateTimeField(_("closed at"), null=True)

    objects = PetitionQuerySet.as_manager()

    class Meta:
        verbose_name = _("request for release")
        verbose_name_plural = _("requests for release")

    def __str__(self) -> str:
        return self.petitioner

    @property
    def portfolio_id(self) -> UUID:
        return self.lien.portfolio_id

    @property
    def deciding_role(self) -> Role:
        return Role.OPERATOR if self.lien.held_by_operator else Role.AGENT
