from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple, Self
from uuid import UUID

from django.db import models
from django.db.models import Q
from django.db.models.query_utils import DeferredAttribute
from django.utils.translation import gettext_lazy as _

from phrases import Invalid
from pricing import Methodology
from registry.assessments import findings
from registry.assessments.findings import Findings, Indicator, Result
from registry.assets.layout import NATURE_MISMATCH, Nature
from registry.assets.models import Asset
from registry.assets.registration import Registration
from registry.journal.models import Entry, Recorded
from registry.participants.models import Participant, Portfolio, Scoped, User
from tabular.cells import Notation


class Action(models.TextChoices):
    RUN = "assessment.run", _("Assessed before registration")
    REQUESTED = "assessment.requested", _("Assessment requested")
    REFRESHED = "assessment.refreshed", _("Assessment refreshed")


def read_as_given(record: Mapping[str, object], notation: Notation, methodology: Methodology) -> Registration:
    """A nature that does not match its document is for an indicator to report, so it is let through."""
    try:
        return Registration.read(record, notation, methodology)
    except Invalid as invalid:
        if invalid.errors != {"holder_nature": NATURE_MISMATCH}:
            raise
    try:
        person = Registration.read({**record, "holder_nature": Nature.PERSON}, notation, methodology)
    except Invalid:
        company = Registration.read({**record, "holder_nature": Nature.COMPANY}, notation, methodology)
        return replace(company, holder_nature=Nature.PERSON)
    return replace(person, holder_nature=Nature.COMPANY)


class _OwnOrRequested(DeferredAttribute):
    def __get__(self, assessment: Any, owner: Any = None) -> Any:
        stored = super().__get__(assessment, owner)
        return assessment.request.data if stored is None else stored

    def __set__(self, assessment: Any, terms: Any) -> None:
        vars(assessment)[self.field.attname] = terms


class AssessedTerms(models.JSONField):
    """An assessment before registration stores no copy of the terms. It reads those of its request."""

    descriptor_class = _OwnOrRequested


class Run(NamedTuple):
    at: datetime
    result: Result
    indicators: list[Indicator]


class AssessmentQuerySet(Scoped["Assessment"]):
    def scope(self, user: User) -> Q:
        # Its findings tell of what its asker can see, which is more than a provider can.
        mine = (
            Q(asker=user.participant) & ~Q(occasion=Assessment.Occasion.REGISTRATION)
            if user.works_for_provider
            else Q()
        )
        return mine & Q(portfolio__in=Portfolio.objects.visible_to(user))

    def of_asset(self, asset_id: UUID) -> Self:
        """With the one made before its registration."""
        before = Asset.objects.filter(pk=asset_id).values("requests__assessment")
        return self.filter(pk__in=before.union(self.filter(asset=asset_id).values("pk")))


class Assessment(Recorded):
    """The latest indicators of some terms or of an asset (manual, §4.1). The journal has its earlier results."""

    class Occasion(models.TextChoices):
        REGISTRATION = "registration", _("Before registration")
        TERMS = "terms", _("Terms, on demand")
        FILE = "file", _("File, on demand")
        ASSET = "asset", _("Asset, on demand")

    portfolio = models.ForeignKey(Portfolio, models.PROTECT, verbose_name=_("portfolio"), related_name="+")
    #: Whose view of the record it takes. Before a registration, that is the agent, who must decide it.
    asker = models.ForeignKey(
        Participant, models.PROTECT, verbose_name=_("participant"), related_name="+", db_index=False
    )
    occasion = models.CharField(_("occasion"), max_length=20, choices=Occasion)
    asset = models.ForeignKey(
        Asset, models.PROTECT, verbose_name=_("asset"), related_name="assessments", null=True, db_index=False
    )
    batch = models.UUIDField(_("file id"), null=True, db_index=True)
    data = AssessedTerms(_("terms"), null=True)
    findings = models.JSONField(_("indicators"))
    result = models.CharField(_("result"), max_length=10, choices=Result)
    assessed_at = models.DateTimeField(_("assessed at"))

    # Derived from the terms, for the database to sort, match and search.
    identifier = models.CharField(_("identifier"), max_length=100)
    identity = models.TextField(editable=False)
    search_text = models.TextField(editable=False)
    likeness = models.BigIntegerField(null=True, editable=False)

    objects = AssessmentQuerySet.as_manager()

    unjournaled = ("likeness",)

    class Meta:
        verbose_name = _("assessment")
        verbose_name_plural = _("assessments")
        indexes = [
            models.Index(fields=["-assessed_at", "identifier"], name="assessment_newest_first"),
            models.Index(fields=["identity"], name="assessment_by_identity"),
            models.Index(fields=["likeness"], name="assessment_by_likeness"),
            models.Index(fields=["asset"], condition=Q(asset__isnull=False), name="assessment_of_asset"),
            models.Index(fields=["asker"], condition=~Q(occasion="registration"), name="assessment_on_demand"),
        ]

    def __str__(self) -> str:
        return self.identifier

    @staticmethod
    def columns_of(registration: Registration, found: Findings) -> dict[str, object]:
        return {
            "findings": findings.unusual(found),
            "likeness": registration.likeness,
            "result": findings.result_of(found),
            "identifier": registration.identifier,
            "identity": registration.identity,
            "search_text": registration.search_text,
        }

    @cached_property
    def registration(self) -> Registration:
        return Registration.from_json(self.data)

    @property
    def registered_as(self) -> Asset | None:
        """The asset that it is about, or that its request has since become."""
        return self.asset or getattr(getattr(self, "request", None), "asset", None)

    @property
    def indicators(self) -> list[Indicator]:
        return findings.indicators(findings.with_usual(self.findings))

    @property
    def warnings(self) -> list[Indicator]:
        return findings.indicators(findings.warnings_in(self.findings))

    @property
    def earlier(self) -> list[Run]:
        """Newest first."""
        runs, found = [], Findings()
        for entry in Entry.objects.filter(subject_id=self.pk, revision__lt=self.revision).order_by("revision"):
            found = entry.after.get("findings", found)
            runs.append(
                Run(entry.effective_at, findings.result_of(found), findings.indicators(findings.with_usual(found)))
            )
        return runs[::-1]
