from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Phrase
from pricing import Series
from registry.journal.models import Recorded
from registry.participants.models import Scoped
from registry.readings import ReadFromFile


def stored(series: Series) -> dict[str, str]:
    """Figures as text, by ISO date. A short period of TR has its start and its end, as 2026-03-01/2026-03-31."""
    rates = {day.isoformat(): f"{rate:f}" for day, rate in series.rates.items()}
    return rates | {f"{start}/{end}": f"{rate:f}" for (start, end), rate in series.short_periods.items()}


def restored(name: str, figures: Mapping[str, str], *, simulated: bool = False) -> Series:
    day = date.fromisoformat
    rates = {day(key): Decimal(text) for key, text in figures.items() if "/" not in key}
    periods = {(day(key[:10]), day(key[11:])): Decimal(text) for key, text in figures.items() if "/" in key}
    return Series(name, rates, simulated, periods)


class RateLoad(Recorded):
    """What one upload or sync added or corrected. A series is its loads laid one over another, so none is lost."""

    series = models.CharField(_("series"), max_length=30)
    number = models.PositiveIntegerField(_("number"))
    source = models.CharField(_("source"), max_length=200)
    simulated = models.BooleanField(_("simulated"), default=False)
    #: As `stored` gives them.
    rates = models.JSONField(_("rates"))
    added = models.PositiveIntegerField(_("added"))
    corrected = models.PositiveIntegerField(_("corrected"))
    loaded_at = models.DateTimeField(_("loaded at"), default=timezone.now)

    class Meta:
        verbose_name = _("rate load")
        verbose_name_plural = _("rate loads")
        constraints = [models.UniqueConstraint(fields=["series", "number"], name="one_load_per_number")]

    def __str__(self) -> str:
        return f"{self.series} {self.number}"


class Delivery(Recorded, ReadFromFile):
    """New figures from a file or a publisher. Those with gaps, jumps or revisions are held for the operator."""

    class Status(models.TextChoices):
        HELD = "held", _("Awaiting acceptance")
        LOADED = "loaded", _("Loaded")
        UNCHANGED = "unchanged", _("Nothing new")
        DISCARDED = "discarded", _("Discarded")
        REPLACED = "replaced", _("Replaced by a later sync")

    series = models.CharField(_("series"), max_length=30)
    source = models.CharField(_("source"), max_length=200)
    synced = models.BooleanField(_("fetched by a sync"), default=False)
    #: As `stored` gives them: those that were new or different when they came. Empty if none was held.
    rates = models.JSONField(_("rates"))
    #: Phrases: what the reader converted, chose or passed over.
    remarks = models.JSONField(_("remarks"), default=list)
    status = models.CharField(_("status"), max_length=10, choices=Status)
    received_at = models.DateTimeField(_("received at"), default=timezone.now)
    load = models.OneToOneField(RateLoad, models.PROTECT, null=True, verbose_name=_("rate load"))

    objects = Scoped["Delivery"].as_manager()

    unjournaled = ("reading",)

    class Meta:
        verbose_name = _("delivery of rates")
        verbose_name_plural = _("deliveries of rates")
        indexes = [models.Index(fields=["series"], condition=models.Q(status="held"), name="delivery_held")]

    def __str__(self) -> str:
        return f"{self.series} {self.source}"

    @property
    def figures(self) -> Series:
        return restored(self.series, self.rates)

    @property
    def notes(self) -> list[Phrase]:
        return [Phrase.from_json(each) for each in self.remarks]


class Result(models.TextChoices):
    LOADED = "loaded", _("Loaded")
    UNCHANGED = "unchanged", _("Nothing new")
    HELD = "held", _("Awaiting acceptance")
    FAILED = "failed", _("Not fetched")


class Outcome(NamedTuple):
    series: str
    result: Result
    message: Phrase


class Sync(Recorded):
    """One round of the publishers."""

    #: Asked for by the daily job, and not by a person.
    automatic = models.BooleanField(_("automatic"), default=False)
    asked_at = models.DateTimeField(_("asked at"), default=timezone.now)
    finished_at = models.DateTimeField(_("finished at"), null=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    #: The series, the result and the phrase of each outcome.
    remarks = models.JSONField(_("remarks"), default=list)

    unjournaled = ("attempts",)
    objects = Scoped["Sync"].as_manager()

    class Meta:
        verbose_name = _("sync of rates")
        verbose_name_plural = _("syncs of rates")

    def __str__(self) -> str:
        return self.reference

    @property
    def outcomes(self) -> list[Outcome]:
        return [Outcome(name, Result(result), Phrase.from_json(message)) for name, result, message in self.remarks]

    @property
    def status(self) -> str:
        if not self.finished_at:
            return "running"
        return "failed" if any(result == Result.FAILED for _name, result, _message in self.remarks) else "done"


class SyncSchedule(Recorded):
    """There is one at most. Without it, the registry never calls out by itself."""

    daily = models.BooleanField(_("daily"), default=False)

    class Meta:
        verbose_name = _("schedule of syncs")
        verbose_name_plural = _("schedules of syncs")

    def __str__(self) -> str:
        return self.reference
