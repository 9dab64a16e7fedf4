from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.attachments.models import Attachment
from registry.journal.models import Recorded
from registry.participants.models import Scoped, User


class Heartbeat(models.Model):
    """When a worker last took a job. A cluster can freeze while its processes look alive; this row then ages."""

    beaten_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.beaten_at.isoformat()


class CheckpointQuerySet(Scoped["Checkpoint"]):
    """They are the operator's alone."""


class Checkpoint(Recorded):
    """That one was exported. Only a copy kept outside the registry proves anything."""

    taken_at = models.DateTimeField(_("taken at"))
    #: None for the command.
    taken_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("taken by"), related_name="+", null=True)
    entries = models.PositiveBigIntegerField(_("journal entries"))
    signer = models.CharField(_("key’s fingerprint"), max_length=64)
    file = models.OneToOneField(Attachment, models.PROTECT, verbose_name=_("file"), related_name="+")

    objects = CheckpointQuerySet.as_manager()

    class Meta:
        verbose_name = _("checkpoint")

    def __str__(self) -> str:
        return self.reference
