from __future__ import annotations

from datetime import datetime
from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pricing import Methodology
from registry.journal.models import Recorded
from registry.participants.models.institutions import Participant
from registry.participants.models.scope import Scoped
from registry.participants.models.users import User

METHODOLOGIES = [(each.value, each.label) for each in Methodology]


class Function(models.TextChoices):
    """What an agent can let a provider do in a portfolio (manual, §3)."""

    CONSULT = "consult", _("Consult assets")
    REGISTER = "register", _("Request registrations")
    LIEN = "lien", _("Request liens")
    UPDATE = "update", _("Request updates")
    RECONCILE = "reconcile", _("Reconcile")


class PortfolioQuerySet(Scoped["Portfolio"]):
    def scope(self, user: User, *functions: Function) -> Q:
        if not user.works_for_provider:
            return Q(agent=user.participant)
        mandates = Mandate.objects.in_force().filter(provider=user.participant, functions__contains=list(functions))
        return Q(pk__in=mandates.values("portfolio"), agent__status__in=Participant.WITH_ACCESS)

    def open_to(self, user: User, function: Function) -> Self:
        """An agent's own portfolios, or those in which a provider's mandate covers the function."""
        is_bound = user.has_access and user.works_for_provider
        return self.filter(self.scope(user, function)) if is_bound else self.visible_to(user)


class Portfolio(Recorded):
    agent = models.ForeignKey(
        Participant,
        models.PROTECT,
        verbose_name=_("agent"),
        related_name="portfolios",
        limit_choices_to={"kind": "agent"},
    )
    name = models.CharField(_("name"), max_length=100)
    methodology = models.CharField(_("methodology"), max_length=10, choices=METHODOLOGIES)
    opened_at = models.DateTimeField(_("opened at"), default=timezone.now, editable=False)

    objects = PortfolioQuerySet.as_manager()

    class Meta:
        verbose_name = _("portfolio")
        verbose_name_plural = _("portfolios")
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["agent", "name"], name="one_portfolio_per_name")]

    def __str__(self) -> str:
        return f"{self.name} · {self.agent}"


class MandateQuerySet(Scoped["Mandate"]):
    def scope(self, user: User) -> Q:
        mine = Q(provider=user.participant) if user.works_for_provider else Q()
        return mine & Q(portfolio__in=Portfolio.objects.visible_to(user))

    def in_force(self, at: datetime | None = None) -> Self:
        if at is None:
            return self.filter(revoked_at=None)
        return self.filter(Q(revoked_at=None) | Q(revoked_at__gt=at), granted_at__lte=at)


class Mandate(Recorded):
    """It is never edited: other functions take a new mandate, so the record shows what was allowed at any time."""

    portfolio = models.ForeignKey(Portfolio, models.PROTECT, verbose_name=_("portfolio"), related_name="mandates")
    provider = models.ForeignKey(
        Participant,
        models.PROTECT,
        verbose_name=_("provider"),
        related_name="mandates",
        limit_choices_to={"kind": "provider"},
    )
    functions = ArrayField(models.CharField(max_length=20, choices=Function), verbose_name=_("functions"))
    granted_at = models.DateTimeField(_("granted at"), default=timezone.now, editable=False)
    revoked_at = models.DateTimeField(_("revoked at"), null=True, editable=False)

    objects = MandateQuerySet.as_manager()

    class Meta:
        verbose_name = _("mandate")
        verbose_name_plural = _("mandates")
        constraints = [
            models.UniqueConstraint(
                fields=["portfolio", "provider"], condition=Q(revoked_at=None), name="one_mandate_in_force"
            )
        ]

    def __str__(self) -> str:
        return f"{self.provider} → {self.portfolio.name}"

    @property
    def function_labels(self) -> list[str]:
        return [str(Function(each).label) for each in self.functions]
