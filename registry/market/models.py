from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.journal.models import Recorded


class RateLoad(Recorded):
    """The rates that one upload added or corrected. A series is its loads laid one over another, so none is lost."""

    series = models.CharField(_("series"), max_length=30)
    number = models.PositiveIntegerField(_("number"))
    source = models.CharField(_("source"), max_length=200)
    simulated = models.BooleanField(_("simulated"), default=False)
    #: Percent a year, as text, by ISO date.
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
