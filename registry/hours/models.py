from datetime import date

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.journal.models import Recorded


class Circular(Recorded):
    """The operator's notice of other opening hours, or of a closure (manual, §6). Every participant can read it."""

    class Kind(models.TextChoices):
        HOURS = "hours", _("Other hours on business days")
        EVERY_DAY = "every_day", _("Open on weekends and holidays too")
        CLOSURE = "closure", _("Closed all day")

    number = models.CharField(_("number"), max_length=20, unique=True)
    subject = models.CharField(_("subject"), max_length=200)
    kind = models.CharField(_("effect"), max_length=20, choices=Kind)
    first_day = models.DateField(_("first day"))
    #: Empty means until it is revoked.
    last_day = models.DateField(_("last day"), null=True)
    opens = models.TimeField(_("opens at"), null=True)
    #: 00:00 is the end of the day.
    closes = models.TimeField(_("closes at"), null=True)
    issued_at = models.DateTimeField(_("issued at"), default=timezone.now)
    revoked_at = models.DateTimeField(_("revoked at"), null=True)

    class Meta:
        verbose_name = _("circular")
        verbose_name_plural = _("circulars")
        constraints = [
            models.CheckConstraint(condition=Q(last_day__gte=F("first_day")), name="circular_days_in_order"),
            models.CheckConstraint(
                condition=Q(kind="closure", last_day__isnull=False)
                | (~Q(kind="closure") & Q(opens__isnull=False, closes__isnull=False)),
                name="closure_ends_and_hours_are_given",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def covers(self, day: date) -> bool:
        return self.first_day <= day <= (self.last_day or date.max)

    @property
    def can_be_revoked(self) -> bool:
        return self.revoked_at is None and timezone.localdate() <= (self.last_day or date.max)
