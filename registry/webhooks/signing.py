"""Secrets and signatures, as in the Standard Webhooks specification 1.0.0 (symmetric, `v1`)."""

import hmac
import secrets
from base64 import b64decode, b64encode, urlsafe_b64encode
from collections.abc import Iterable

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac

from phrases import Phrase
from registry.errors import Conflict

_PREFIX = "whsec_"


def _vault() -> Fernet:
    # Signing needs the secret itself, so no digest will do. Its key is not in the database.
    return Fernet(urlsafe_b64encode(salted_hmac("webhook secrets", "key", algorithm="sha256").digest()))


def new_sealed_secret() -> str:
    return _vault().encrypt(_PREFIX.encode() + b64encode(secrets.token_bytes(32))).decode()


def unseal(sealed: str) -> str:
    try:
        return _vault().decrypt(sealed).decode()
    except InvalidToken:
        message = Phrase("The registry’s key has changed, and cannot read this webhook’s secret. Replace the secret.")
        raise Conflict("secret_unreadable", message) from None


def signature(secret: str, message_id: str, timestamp: int | str, body: bytes) -> str:
    key = b64decode(secret.removeprefix(_PREFIX))
    return f"v1,{b64encode(hmac.digest(key, f'{message_id}.{timestamp}.'.encode() + body, 'sha256')).decode()}"


def headers(sealed_secrets: Iterable[str], message_id: str, timestamp: int, body: bytes) -> dict[str, str]:
    signatures = (signature(unseal(each), message_id, timestamp, body) for each in sealed_secrets)
    return {"webhook-id": message_id, "webhook-timestamp": str(timestamp), "webhook-signature": " ".join(signatures)}
