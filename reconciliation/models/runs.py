from typing import ClassVar, Self

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Phrase, Problem
from reconciliation import months
from registry.attachments.models import Attachment
from registry.journal.models import Recorded
from registry.market.models import RateLoad
from registry.market.queries import Revisions
from registry.participants.models import Function, Participant, Portfolio, Scoped, User
from registry.quotes.models import Given
from registry.quotes.queries import changed_since
from registry.readings import ReadFromFile


class Run(Recorded):
    """A job's work on one month of a portfolio."""

    class Status(models.TextChoices):
        RUNNING = "running", _("In progress")
        MAPPING = "mapping", _("Awaiting its columns")
        DONE = "done", _("Done")
        FAILED = "failed", _("Not accepted")

    portfolio = models.ForeignKey(Portfolio, models.PROTECT, verbose_name=_("portfolio"), related_name="+")
    month = models.DateField(_("month"))
    #: The day at whose end the record is taken.
    date = models.DateField(_("date"))
    participant = models.ForeignKey(Participant, models.PROTECT, verbose_name=_("participant"), related_name="+")
    asked_at = models.DateTimeField(_("requested at"), default=timezone.now)
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.RUNNING)
    failure = models.JSONField(null=True, editable=False)
    #: `Phrase`s.
    remarks = models.JSONField(default=list, editable=False)
    #: `market.queries.Sources`.
    sources = models.JSONField(default=dict, editable=False)
    simulated = models.BooleanField(default=False, editable=False)

    progress = models.PositiveSmallIntegerField(default=0, editable=False)
    attempts = models.PositiveSmallIntegerField(default=0, editable=False)

    unjournaled: ClassVar[tuple[str, ...]] = ("progress", "attempts")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.portfolio.name} · {months.label(self.month)}"

    @property
    def covers_month(self) -> bool:
        return months.is_covered(self.month, self.date)

    @property
    def problem(self) -> Problem | None:
        return Problem.from_json(self.failure) if self.failure else None

    @property
    def notes(self) -> list[Phrase]:
        return [Phrase.from_json(each) for each in self.remarks]

    @property
    def revised_rates(self) -> list[RateLoad]:
        """The uploads that have since corrected or supplied a rate that its values need."""
        return Revisions().since(self.sources, self.date) if self.sources else []

    @property
    def revised_quotes(self) -> list[Given]:
        """The quotes, corporate events and fixings behind its values that have changed since."""
        return changed_since(self.portfolio, self.date, self.asked_at) if self.has_values else []

    @property
    def has_values(self) -> bool:
        return self.status == self.Status.DONE

    def report(self, percent: float) -> None:
        type(self)._default_manager.filter(pk=self.pk).update(progress=int(percent))


class PositionQuerySet(Scoped["Position"]):
    def scope(self, user: User) -> Q:
        return Q(participant=user.participant, portfolio__in=Portfolio.objects.open_to(user, Function.CONSULT))


class Position(Run):
    """It is private to the participant that asked for it."""

    language = models.CharField(max_length=10, editable=False)
    #: The id of each attachment, by its key in `positions.files.FILES`.
    files = models.JSONField(default=dict, editable=False)
    #: `Totals`.
    totals = models.JSONField(default=dict, editable=False)

    objects = PositionQuerySet.as_manager()

    class Meta:
        verbose_name = _("position")
        verbose_name_plural = _("positions")


class ReconciliationQuerySet(Scoped["Reconciliation"]):
    def scope(self, user: User) -> Q:
        return Q(portfolio__in=Portfolio.objects.open_to(user, Function.RECONCILE))

    def current(self) -> Self:
        return self.filter(status=Run.Status.DONE, superseded_at=None)


class Reconciliation(Run, ReadFromFile):
    """One upload of a participant's own books. A later one for the month supersedes it, and it stays."""

    file = models.ForeignKey(Attachment, models.PROTECT, related_name="+")
    #: In reais. A value that differs by no more is no difference.
    tolerance = models.DecimalField(_("tolerance"), max_digits=11, decimal_places=2)
    #: The field under each heading. None until it is known.
    mapping = models.JSONField(null=True, editable=False)
    #: Whether a person is there to say what unknown headings are; and what to show them: each column's name and cells.
    can_ask = models.BooleanField(default=False, editable=False)
    survey = models.JSONField(default=list, editable=False)
    count = models.PositiveIntegerField(_("differences"), null=True)
    #: A `Balance`.
    balance = models.JSONField(default=dict, editable=False)
    #: The fields that were mapped to a column with nothing in it, and so were not compared.
    blank_fields = models.JSONField(default=list, db_default=[], editable=False)
    superseded_at = models.DateTimeField(_("superseded at"), null=True)

    objects = ReconciliationQuerySet.as_manager()

    unjournaled = (*Run.unjournaled, "reading")

    class Meta:
        verbose_name = _("reconciliation")
        verbose_name_plural = _("reconciliations")
        constraints = [
            models.UniqueConstraint(
                fields=["portfolio", "month"], condition=Q(status="done", superseded_at=None), name="one_current_upload"
            )
        ]

    @property
    def has_values(self) -> bool:
        return bool(self.balance.get("measure") == "value")

    @property
    def is_partial(self) -> bool:
        """Whether something that the books were meant to give could not be compared."""
        return bool(self.blank_fields or self.balance.get("uncompared_rows"))


class Layout(Recorded):
    """What a participant has said that its file's columns are."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    #: A digest of the headings, in any order.
    signature = models.CharField(max_length=64)
    mapping = models.JSONField()

    class Meta:
        verbose_name = _("mapping of columns")
        constraints = [models.UniqueConstraint(fields=["participant", "signature"], name="one_mapping_per_layout")]

    def __str__(self) -> str:
        return self.signature
