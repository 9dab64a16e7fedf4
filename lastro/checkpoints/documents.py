"""A checkpoint's file: JSON, with the signer's certificate and a signature of the statement's canonical form."""

import json
from base64 import b64decode, b64encode
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.conf import settings

from certificates.models import GeneratedKey
from certificates.signing import Key
from lastro.backups.archive import from_a_later_release
from phrases import Phrase, Problem
from registry.journal import spans
from registry.journal.facts import as_fact
from registry.journal.spans import Span

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Document:
    """One whose signature fits its statement."""

    name: str
    taken_at: datetime
    spans: list[Span]
    signer: str

    def faults(self, trusted: Collection[str] = ()) -> Iterator[Phrase]:
        """Anyone can sign. It must be one of the registry's keys, or else one of the fingerprints in `trusted`."""
        causes = list(spans.differences(self.spans))
        if self.signer not in ({each.replace(":", "").lower() for each in trusted} or set(_own_fingerprints())):
            causes.append(
                Phrase(
                    "it was signed by another key, %(fingerprint)s. If that was the registry’s, give it in --signer.",
                    fingerprint=self.signer,
                )
            )
        return (Phrase("%(column)s: %(error)s", column=self.name, error=cause) for cause in causes)

    @property
    def agreement(self) -> Phrase:
        entries = sum(each.entries for each in self.spans)
        return Phrase("The %(entries)s entries of %(when)s are there, unchanged.", entries=entries, when=self.taken_at)


def write(key: Key, taken_at: datetime, digests: Sequence[Span]) -> bytes:
    statement = {
        "format": FORMAT_VERSION,
        "taken_at": as_fact(taken_at),
        "spans": [each._asdict() for each in digests],
    }
    private: Any = serialization.load_der_private_key(key.signer.signing_key.dump(), None)
    document = {
        "checkpoint": statement,
        "signature": b64encode(private.sign(_canonical(statement), *_scheme(key.certificate))).decode(),
        "certificate": key.certificate.public_bytes(serialization.Encoding.PEM).decode(),
    }
    return json.dumps(document, indent=1).encode() + b"\n"


def read(content: bytes, name: str) -> Document:
    try:
        document = json.loads(content)
        statement, certificate = (
            document["checkpoint"],
            x509.load_pem_x509_certificate(document["certificate"].encode()),
        )
        if statement["format"] > FORMAT_VERSION:
            raise from_a_later_release()
        public: Any = certificate.public_key()
        public.verify(b64decode(document["signature"]), _canonical(statement), *_scheme(certificate))
        digests = [
            Span(int(at["first"]), int(at["last"]), int(at["entries"]), at["sha256"]) for at in statement["spans"]
        ]
        return Document(name, datetime.fromisoformat(statement["taken_at"]), digests, fingerprint(certificate))
    except InvalidSignature:
        raise Problem("checkpoint_altered", Phrase("%(path)s was changed after it was signed.", path=name)) from None
    except (AttributeError, KeyError, RecursionError, TypeError, UnsupportedAlgorithm, ValueError):
        raise Problem("not_a_checkpoint", Phrase("%(path)s is not a checkpoint of Lastro.", path=name)) from None


def fingerprint(certificate: x509.Certificate) -> str:
    return certificate.fingerprint(hashes.SHA256()).hex()


def _canonical(statement: dict[str, Any]) -> bytes:
    """So that a change of indentation or of line endings, as by email, breaks nothing."""
    return json.dumps(statement, sort_keys=True, separators=(",", ":")).encode()


def _scheme(certificate: x509.Certificate) -> tuple[Any, ...]:
    match certificate.public_key():
        case rsa.RSAPublicKey():
            return padding.PKCS1v15(), hashes.SHA256()
        case ec.EllipticCurvePublicKey():
            return (ec.ECDSA(hashes.SHA256()),)
        case _:
            # An Edwards curve fixes its own hash.
            return ()


def _own_fingerprints() -> Iterator[str]:
    """Expired keys too. A generated one counts only if the secret key opens it: the database is not trusted."""
    keys = [(bytes(each.pkcs12), settings.SECRET_KEY) for each in GeneratedKey.objects.all()]
    if settings.SIGNING_KEY:
        keys.append((Path(settings.SIGNING_KEY).read_bytes(), settings.SIGNING_PASSPHRASE))
    for content, passphrase in keys:
        with suppress(ValueError):
            if certificate := pkcs12.load_key_and_certificates(content, passphrase.encode() or None)[1]:
                yield fingerprint(certificate)
