import hashlib
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import NamedTemporaryFile
from uuid import UUID

from django.core.files import File
from django.db.models import BinaryField, Func

from phrases import Invalid, Phrase
from registry import inputs
from registry.attachments.models import Attachment
from registry.journal import services as journal
from registry.journal.services import Actor, Event

MAX_MEGABYTES = 20

_STEP = 4 * 2**20


def too_large(megabytes: int = MAX_MEGABYTES) -> Invalid:
    return Invalid({"file": Phrase("The file is larger than %(limit)s MB.", limit=megabytes)})


def content_of(file: "File[bytes]", megabytes: int = MAX_MEGABYTES) -> bytes:
    if file.size > megabytes * 2**20:
        raise too_large(megabytes)
    if not (content := file.read()):
        raise Invalid({"file": Phrase("The file is empty.")})
    return bytes(content)


def store(*, by: Actor, file: "File[bytes]", megabytes: int = MAX_MEGABYTES) -> Attachment:
    """An upload, from its start: a selection may cite several orders with one file."""
    file.seek(0)
    return keep(by, inputs.file_name(file.name or ""), content_of(file, megabytes))


def keep(by: Actor | None, name: str, content: bytes) -> Attachment:
    attachment = Attachment(name=name, sha256=hashlib.sha256(content).hexdigest(), content=content)
    return journal.create(attachment, Event("attachment.stored", by))


@contextmanager
def spooled(attachment_id: UUID) -> Iterator[Path]:
    """Its content in a temporary file, for a job that would rather not hold it whole."""
    stored, inflater = Attachment.objects.filter(pk=attachment_id), zlib.decompressobj()
    with NamedTemporaryFile() as file:
        for start in count(1, _STEP):
            piece = Func("content", start, _STEP, function="substr", output_field=BinaryField())
            if not (compressed := stored.values_list(piece, flat=True).get()):
                break
            file.write(inflater.decompress(compressed))
        file.flush()
        yield Path(file.name)
