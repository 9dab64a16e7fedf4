from __future__ import annotations

from decimal import Decimal
from typing import Any, ClassVar, Self, TypeVar
from uuid import UUID

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Phrase, formats
from pricing import derivatives
from pricing.derivatives import EventKind
from registry.assets.models import Asset
from registry.journal.models import Recorded
from registry.participants.models import Scoped, User

G = TypeVar("G", bound="Given")


class Action(models.TextChoices):
    GIVEN = "quote.given", _("Quote or event given")
    CORRECTED = "quote.corrected", _("Quote or event corrected")
    WITHDRAWN = "quote.withdrawn", _("Quote or event withdrawn")


class GivenQuerySet(Scoped[G]):
    def standing(self) -> Self:
        return self.filter(withdrawn=False)


class Shared(GivenQuerySet[G]):
    def scope(self, user: User) -> Q:
        """What the operator gives is the same for every participant."""
        return Q()


class FixingQuerySet(GivenQuerySet["Fixing"]):
    def scope(self, user: User) -> Q:
        return Q(asset__in=Asset.objects.visible_to(user))


class Given(Recorded):
    """A figure that somebody gave. It is corrected in place, and the journal keeps each version and who gave it."""

    underlying = models.CharField(_("underlying"), max_length=30)
    date = models.DateField(_("date"))
    source = models.CharField(_("source"), max_length=200, blank=True)
    given_at = models.DateTimeField(_("given at"), default=timezone.now, db_index=True)
    withdrawn = models.BooleanField(_("withdrawn"), default=False)
    simulated = models.BooleanField(_("simulated"), default=False)

    objects: ClassVar[Any]
    #: The request that has just been made for its withdrawal, if that must first be authorized.
    request: Any = None
    #: The fields that tell one from another.
    key: ClassVar[tuple[str, ...]] = ("underlying", "date")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.underlying} · {formats.day(self.date)}"

    @classmethod
    def in_words(cls, facts: dict[str, Any]) -> str:
        """What it said, given its fields as they are or as the journal had them."""
        return _number(facts["value"])


def _number(value: object, places: int = 2) -> str:
    return formats.number(Decimal(str(value)), places)


def _trimmed(value: Decimal | None) -> Decimal | None:
    """Without the zeros that the column adds, which the working would show."""
    return None if value is None else Decimal(formats.plain(value))


def _amount(name: Any, **options: Any) -> Any:
    return models.DecimalField(name, max_digits=17, decimal_places=8, **options)


class Quote(Given):
    value = _amount(_("quote"))

    objects: ClassVar[Any] = Shared.as_manager()

    class Meta:
        verbose_name = _("quote")
        verbose_name_plural = _("quotes")
        constraints = [models.UniqueConstraint(fields=["underlying", "date"], name="one_quote_a_day")]


class Fixing(Given):
    """A participant's quote, which values its contract alone."""

    asset = models.ForeignKey(Asset, models.PROTECT, verbose_name=_("contract"), related_name="fixings")
    value = _amount(_("quote"))

    objects: ClassVar[Any] = FixingQuerySet.as_manager()

    class Meta:
        verbose_name = _("fixing")
        verbose_name_plural = _("fixings")
        constraints = [models.UniqueConstraint(fields=["asset", "underlying", "date"], name="one_fixing_a_day")]

    @property
    def portfolio_id(self) -> UUID:
        """For its journal entries. Who may see it follows the contract, wherever that moves."""
        return self.asset.portfolio_id


class CorporateEvent(Given):
    kind = models.CharField(_("kind"), max_length=20)
    amount = _amount(_("amount"), null=True)
    tax = models.DecimalField(_("tax"), max_digits=6, decimal_places=4, null=True)
    old_shares = _amount(_("old shares"), null=True)
    new_shares = _amount(_("new shares"), null=True)

    objects: ClassVar[Any] = Shared.as_manager()
    key = ("underlying", "date", "kind")

    class Meta:
        verbose_name = _("corporate event")
        verbose_name_plural = _("corporate events")
        constraints = [models.UniqueConstraint(fields=["underlying", "date", "kind"], name="one_event_of_a_kind_a_day")]

    @property
    def label(self) -> Phrase:
        return EventKind(self.kind).label

    @property
    def figure(self) -> derivatives.CorporateEvent:
        numbers = {name: _trimmed(getattr(self, name)) for name in ("amount", "tax", "old_shares", "new_shares")}
        return derivatives.CorporateEvent(
            underlying=self.underlying, date=self.date, kind=EventKind(self.kind), **numbers
        )

    @classmethod
    def in_words(cls, facts: dict[str, Any]) -> str:
        if facts["amount"] is None:
            return f"{_number(facts['old_shares'], 0)} : {_number(facts['new_shares'], 0)}"
        if facts["tax"] is None:
            return _number(facts["amount"])
        return str(
            Phrase("%(amount)s, taxed at %(tax)s%%", amount=_number(facts["amount"]), tax=_number(facts["tax"], 0))
        )
