import hashlib
import zlib

from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.journal.models import Recorded


class Compressed(bytes):
    """Content that is in its stored form already."""


class CompressedField(models.BinaryField[bytes, bytes]):
    """A large table is stored faster this way than if PostgreSQL were sent it whole."""

    def get_prep_value(self, value: bytes) -> bytes:
        return value if isinstance(value, Compressed) else zlib.compress(value, level=1)

    def from_db_value(self, value: bytes, *context: object) -> bytes:
        return zlib.decompress(value)


class AttachmentManager(models.Manager["Attachment"]):
    def get_queryset(self) -> models.QuerySet["Attachment"]:
        return super().get_queryset().defer("content")


class Attachment(Recorded):
    """A file that is part of the record. A trigger freezes it, and the record that holds it says who may read it."""

    name = models.CharField(_("name"), max_length=200)
    sha256 = models.CharField("SHA-256", max_length=64)
    content = CompressedField()

    objects = AttachmentManager()

    unjournaled = ("content",)

    class Meta:
        base_manager_name = "objects"
        verbose_name = _("attachment")

    def __str__(self) -> str:
        return self.name

    def is_intact(self) -> bool:
        # Not through `self.content`, which would keep every file of a long check in memory.
        try:
            content = Attachment.objects.values_list("content", flat=True).get(pk=self.pk)
        except zlib.error:
            return False
        return hashlib.sha256(content).hexdigest() == self.sha256
