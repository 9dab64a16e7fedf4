from __future__ import annotations

from functools import cached_property
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Phrase, Problem
from registry.assessments.findings import Indicator, indicators
from registry.assets.registration import Registration
from registry.journal.models import Recorded
from registry.participants.models import Participant, Portfolio, Scoped, User
from registry.parts.services import writing
from registry.readings import ReadFromFile


class ImportQuerySet(Scoped["Import"]):
    def scope(self, user: User) -> Q:
        # A provider's file is its own draft until it becomes requests.
        is_sent = Q(status=Import.Status.DONE) | Q(status=Import.Status.APPLYING, pk__in=writing().values("job"))
        sent_to_me = is_sent & Q(assess_only=False, portfolio__agent=user.participant)
        return (Q(uploader=user.participant) | sent_to_me) & Q(portfolio__in=Portfolio.objects.visible_to(user))

    def in_progress(self) -> Self:
        return self.filter(status__in=Import.IN_PROGRESS)


class Import(Recorded, ReadFromFile):
    """A file of registrations, from its upload to its requests."""

    class Status(models.TextChoices):
        CHECKING = "checking", _("Being checked")
        READY = "ready", _("Awaiting confirmation")
        APPLYING = "applying", _("Being sent")
        DONE = "done", _("Sent")
        ASSESSED = "assessed", _("Assessed")
        FAILED = "failed", _("Not accepted")
        DISCARDED = "discarded", _("Discarded")

    IN_PROGRESS = (Status.CHECKING, Status.APPLYING)

    portfolio = models.ForeignKey(Portfolio, models.PROTECT, verbose_name=_("portfolio"), related_name="imports")
    uploader = models.ForeignKey(Participant, models.PROTECT, verbose_name=_("participant"), related_name="+")
    uploaded_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("uploaded by"), related_name="+")
    uploaded_at = models.DateTimeField(_("uploaded at"), default=timezone.now)
    name = models.CharField(_("file"), max_length=200)
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True)
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.CHECKING)
    #: Whose requests these become. Set at upload when there is to be no preview.
    confirmed_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("confirmed by"), related_name="+", null=True)
    partial = models.BooleanField(_("takes the valid rows"), default=False)
    #: Its rows become assessments, and never requests.
    assess_only = models.BooleanField(_("only to assess"), default=False)

    headings = models.JSONField(default=dict, editable=False)
    warnings = models.JSONField(default=list, editable=False)
    failure = models.JSONField(null=True, editable=False)
    total = models.PositiveIntegerField(_("rows"), default=0)
    rejected = models.PositiveIntegerField(_("rejected"), default=0)
    warned = models.PositiveIntegerField(_("with warnings"), default=0)
    accepted = models.PositiveIntegerField(_("accepted"), default=0)

    progress = models.PositiveSmallIntegerField(default=0, editable=False)
    attempts = models.PositiveSmallIntegerField(default=0, editable=False)

    objects = ImportQuerySet.as_manager()

    unjournaled = ("progress", "attempts", "reading")

    class Meta:
        verbose_name = _("file")
        verbose_name_plural = _("files")

    def __str__(self) -> str:
        return self.name

    @property
    def is_in_progress(self) -> bool:
        return self.status in self.IN_PROGRESS

    @property
    def valid(self) -> int:
        return self.total - self.rejected

    @property
    def problem(self) -> Problem | None:
        return Problem.from_json(self.failure) if self.failure else None

    @property
    def notes(self) -> list[Phrase]:
        return [Phrase.from_json(each) for each in self.warnings]


class Original(models.Model):
    """The bytes as they were uploaded. They are in the database so that any worker can read them."""

    upload = models.OneToOneField(Import, models.PROTECT, primary_key=True, related_name="original")
    content = models.BinaryField()

    def __str__(self) -> str:
        return str(self.upload)


class ImportRowQuerySet(Scoped["ImportRow"]):
    def scope(self, user: User) -> Q:
        return Q(upload__in=Import.objects.visible_to(user))

    def valid(self) -> Self:
        return self.filter(failure__isnull=True)

    def with_validity(self) -> Self:
        return self.alias(is_valid=Q(failure__isnull=True), is_clear=Q(findings__isnull=True))

    def warned(self) -> Self:
        return self.valid().filter(findings__isnull=False)

    def rejected(self) -> Self:
        return self.filter(failure__isnull=False)


class ImportRow(models.Model):
    """A row as the check understood it. This is staging: a row with nothing against it goes when it is sent."""

    id = models.BigAutoField(primary_key=True)
    upload = models.ForeignKey(Import, models.CASCADE, related_name="rows", db_index=False)
    number = models.PositiveIntegerField()
    #: What the file had, by field name. Only a rejected row keeps it.
    cells = models.JSONField()
    data = models.JSONField(null=True)
    identity = models.TextField(default="", db_default="")
    #: What it has in common with its near-duplicates, and with the rows that count towards the same guarantee.
    likeness = models.BigIntegerField(null=True)
    depositor = models.TextField(default="", db_default="")
    amount = models.DecimalField(max_digits=23, decimal_places=8, null=True)
    failure = models.JSONField(null=True)
    #: What an assessment would warn the uploader of.
    findings = models.JSONField(null=True)
    search_text = models.TextField()

    objects = ImportRowQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["upload", "number"], name="one_row_per_number")]

    def __str__(self) -> str:
        return str(self.number)

    @cached_property
    def registration(self) -> Registration:
        return Registration.from_json(self.data or {})

    @property
    def warnings(self) -> list[Indicator]:
        return indicators(self.findings or {})

    @property
    def faults(self) -> list[tuple[str, Phrase]]:
        """Each cause, with the file's own heading for its column."""
        if not self.failure:
            return []
        problem = Problem.from_json(self.failure)
        by_column = [(self.upload.headings.get(field, field), cause) for field, cause in problem.errors.items()]
        return by_column or [("", problem.message)]
