import hashlib

from django.core.files import File

from phrases import Invalid, Phrase
from registry import inputs
from registry.attachments.models import Attachment
from registry.journal import services as journal
from registry.journal.services import Actor, Event

MAX_MEGABYTES = 20


def too_large() -> Invalid:
    return Invalid({"file": Phrase("The file is larger than %(limit)s MB.", limit=MAX_MEGABYTES)})


def content_of(file: "File[bytes]") -> bytes:
    if file.size > MAX_MEGABYTES * 2**20:
        raise too_large()
    if not (content := file.read()):
        raise Invalid({"file": Phrase("The file is empty.")})
    return bytes(content)


def store(*, by: Actor, file: "File[bytes]") -> Attachment:
    content = content_of(file)
    attachment = Attachment(
        name=inputs.file_name(file.name or ""), sha256=hashlib.sha256(content).hexdigest(), content=content
    )
    return journal.create(attachment, Event("attachment.stored", by))
