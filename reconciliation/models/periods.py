from datetime import date

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from reconciliation import months
from reconciliation.models.differences import Difference
from reconciliation.models.runs import Reconciliation
from registry.journal.models import Recorded
from registry.participants.models import Function, Portfolio, Scoped, User


class PeriodQuerySet(Scoped["Period"]):
    def scope(self, user: User) -> Q:
        return Q(portfolio__in=Portfolio.objects.open_to(user, Function.RECONCILE))

    def undeclared(self) -> "PeriodQuerySet":
        return self.filter(is_due=True, declared_at=None)


class Period(Recorded):
    """A closed month of a portfolio, and the result declared for it."""

    class Result(models.TextChoices):
        RECONCILED = "reconciled", _("Reconciled")
        WITH_DIFFERENCES = "with_differences", _("With differences")

    class Standing(models.TextChoices):
        """Worst first."""

        MISSING = "missing", _("Missing")
        AWAITED = "awaited", _("Awaited")
        LATE = "late", _("Late")
        ON_TIME = "on_time", _("On time")
        NOT_DUE = "not_due", _("No assets")

    portfolio = models.ForeignKey(Portfolio, models.PROTECT, verbose_name=_("portfolio"), related_name="periods")
    month = models.DateField(_("month"))
    #: Whether the portfolio held an asset at any time in it.
    is_due = models.BooleanField(_("result due"))
    reminded_on = models.DateField(_("reminded on"), null=True)
    warned_at = models.DateTimeField(_("warned at"), null=True)
    result = models.CharField(_("result"), max_length=20, choices=Result, blank=True)
    note = models.TextField(_("note"), blank=True)
    reconciliation = models.ForeignKey(Reconciliation, models.PROTECT, related_name="+", null=True)
    #: The first time. Declaring again changes the result, and not whether it was late.
    declared_at = models.DateTimeField(_("declared at"), null=True)

    #: When the operator warned that the differences go on from month to month.
    cautioned_at = models.DateTimeField(_("warned of differences at"), null=True)

    objects = PeriodQuerySet.as_manager()

    class Meta:
        verbose_name = _("monthly result")
        verbose_name_plural = _("monthly results")
        constraints = [models.UniqueConstraint(fields=["portfolio", "month"], name="one_period_per_month")]

    def __str__(self) -> str:
        return f"{self.portfolio.name} · {months.label(self.month)}"

    @property
    def due_on(self) -> date:
        return months.due_on(self.month)

    @property
    def standing(self) -> "Period.Standing":
        if not self.is_due:
            return self.Standing.NOT_DUE
        is_late = timezone.localdate(self.declared_at) > self.due_on
        if self.declared_at:
            return self.Standing.LATE if is_late else self.Standing.ON_TIME
        return self.Standing.MISSING if is_late else self.Standing.AWAITED

    @property
    def has_differences(self) -> bool:
        return self.result == self.Result.WITH_DIFFERENCES

    @property
    def is_reopened(self) -> bool:
        """Whether it was declared reconciled, and has open differences now: a fix was refused, for instance."""
        if self.result != self.Result.RECONCILED:
            return False
        latest = Reconciliation.objects.current().filter(portfolio=self.portfolio_id, month=self.month, count__gt=0)
        return Difference.objects.filter(reconciliation__in=latest).open().exists()


class Action(models.TextChoices):
    OPENED = "period.opened", _("The month closed")
    REMINDED = "period.reminded", _("Agent reminded of the deadline")
    WARNED = "period.warned", _("Warning issued")
    CAUTIONED = "period.cautioned", _("Warned of differences that go on")
    DECLARED = "period.declared", _("Result declared")
