"""What anyone who has a certificate's address may learn of it. It names no party, asset or amount."""

import hashlib
from dataclasses import dataclass
from datetime import datetime

from django.core.files import File
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from certificates.models import Certificate, Visits
from certificates.statement import state_of
from phrases import Phrase
from registry.attachments.services import MAX_MEGABYTES, content_of, too_large
from registry.errors import NotFound, TooManyCalls
from registry.kit.http import address_of
from registry.requests.models import Request

CALLS_A_MINUTE = 30


@dataclass(frozen=True)
class Confirmation:
    number: str
    registry: str
    issued_at: datetime
    sha256: str
    is_specimen: bool
    has_generated_key: bool
    #: The number of the certificate that corrects it.
    replaced_by: str | None
    replacement_url: str | None
    record_has_changed: bool
    #: Whether the file sent is the original, to the byte. None if none was sent.
    file_matches: bool | None


def confirm(token: str, file: "File[bytes] | None" = None) -> Confirmation:
    certificate = Certificate.objects.filter(token=token.lower()).first()
    if certificate is None:
        raise NotFound
    lapsed = Request.objects.pending().filter(asset=certificate.asset_id, deadline__lte=timezone.now())
    original = certificate.pdf.sha256
    return Confirmation(
        number=certificate.number,
        registry=certificate.statement["registry"],
        issued_at=certificate.issued_at,
        sha256=original,
        is_specimen=certificate.statement["is_specimen"],
        has_generated_key=certificate.statement["has_generated_key"],
        replaced_by=certificate.successor.number if certificate.successor else None,
        replacement_url=certificate.successor.verification_url if certificate.successor else None,
        record_has_changed=state_of(certificate.asset) != certificate.state or lapsed.exists(),
        file_matches=None if file is None else hashlib.sha256(content_of(file)).hexdigest() == original,
    )


def admit(request: HttpRequest) -> None:
    """Count the call, right address or wrong, before its body is read."""
    minute = timezone.now().replace(second=0, microsecond=0)
    # Keyed, so that the table holds nobody's address.
    key = salted_hmac("visits", f"{address_of(request)} {minute}", algorithm="sha256").hexdigest()
    Visits.objects.filter(minute__lt=minute).delete()
    with transaction.atomic():
        Visits.objects.bulk_create([Visits(key=key, minute=minute)], ignore_conflicts=True)
        admitted = Visits.objects.filter(key=key, count__lt=CALLS_A_MINUTE).update(count=F("count") + 1)
    if not admitted:
        raise TooManyCalls("too_many_calls", Phrase("Too many checks from your address. Try again in a minute."))
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > (MAX_MEGABYTES + 1) * 2**20:
        raise too_large()
