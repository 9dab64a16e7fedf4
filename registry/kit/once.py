"""Makes a double click or a retried call do its work once."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.datastructures import MultiValueDict

from phrases import Phrase, Problem
from registry import locks
from registry.errors import StillRunning
from registry.kit.models import Receipt
from registry.participants.models import User

#: How long a repeat waits for the first call. Each one that waits holds a thread of the web server.
PATIENCE_SECONDS = 3


class KeyReused(Problem):
    def __init__(self) -> None:
        super().__init__("idempotency_key_reused", Phrase("This Idempotency-Key was already used for another call."))


def fingerprint(*parts: object) -> str:
    """Of what was sent, not of its bytes: the order of keys and a multipart boundary make no difference."""

    def content(value: object) -> str:
        if not isinstance(value, UploadedFile):
            return str(value)
        digest = hashlib.sha256(value.read()).hexdigest()
        value.seek(0)
        return digest

    plain = [dict(part.lists()) if isinstance(part, MultiValueDict) else part for part in parts]
    return hashlib.sha256(json.dumps(plain, sort_keys=True, default=content).encode()).hexdigest()


@transaction.atomic
def once(user: User, key: str, call: str, work: Callable[[], Any]) -> Any:
    """Do `work`, whose answer is JSON, unless this key has already done it.

    The receipt commits with the work. A twin that arrives meanwhile waits a little for it, and then reads it.
    """
    if not locks.try_to_hold(f"receipt {user.pk} {key}", PATIENCE_SECONDS):
        raise StillRunning
    if not (receipt := Receipt.objects.filter(user=user, key=key).first()):
        receipt = Receipt.objects.create(user=user, key=key, fingerprint=call, answer=json.dumps(work()))
    elif receipt.fingerprint != call:
        raise KeyReused
    return json.loads(receipt.answer)
