from decimal import Decimal
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from registry.journal.models import Recorded
from registry.participants.models import Function, Portfolio, Scoped, User


class DailyTotalQuerySet(Scoped["DailyTotal"]):
    def scope(self, user: User) -> Q:
        return Q(portfolio__in=Portfolio.objects.open_to(user, Function.CONSULT))

    def current(self) -> Self:
        return self.filter(superseded_at=None)


class DailyTotal(Recorded):
    """A portfolio's `Totals` at the end of a business day. A change of rates supersedes it, and it stays on record."""

    portfolio = models.ForeignKey(Portfolio, models.PROTECT, related_name="daily_totals")
    date = models.DateField()
    count = models.PositiveIntegerField()
    unvalued = models.PositiveIntegerField()
    issue_value = models.DecimalField(max_digits=32, decimal_places=8)
    encumbered = models.DecimalField(max_digits=32, decimal_places=8)
    value = models.DecimalField(max_digits=46, decimal_places=2)
    encumbered_value = models.DecimalField(max_digits=46, decimal_places=2)
    simulated = models.BooleanField()
    #: `market.queries.Sources`.
    sources = models.JSONField()
    computed_at = models.DateTimeField()
    superseded_at = models.DateTimeField(null=True)

    objects = DailyTotalQuerySet.as_manager()

    class Meta:
        verbose_name = _("daily total")
        constraints = [
            models.UniqueConstraint(
                fields=["portfolio", "date"], condition=Q(superseded_at=None), name="one_total_per_day"
            )
        ]

    def __str__(self) -> str:
        return f"{self.portfolio} · {self.date}"

    @property
    def free_value(self) -> Decimal:
        return self.value - self.encumbered_value
