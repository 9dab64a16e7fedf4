"""PAdES signatures, with the operator's PKCS#12 key or else with a generated one."""

import io
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from django.conf import settings
from django.db import transaction
from django.utils import timezone
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers

from certificates.models import GeneratedKey
from phrases import Phrase
from registry import locks
from registry.errors import Conflict

GENERATED_NAME = "Lastro (chave gerada)"
_GENERATED_LIFE = timedelta(days=3650)


@dataclass(frozen=True)
class Key:
    signer: signers.SimpleSigner
    certificate: x509.Certificate
    is_generated: bool

    @property
    def name(self) -> str:
        names = self.certificate.subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
        return str(names[0].value) if names else self.certificate.subject.rfc4514_string()

    @property
    def is_valid(self) -> bool:
        return self.certificate.not_valid_before_utc <= timezone.now() <= self.certificate.not_valid_after_utc

    def sign(self, pdf: bytes) -> bytes:
        """A certification that allows no change. It has no timestamp, which would mean calling out."""
        about = signers.PdfSignatureMetadata(
            field_name="Registradora",
            subfilter=fields.SigSeedSubFilter.PADES,
            md_algorithm="sha256",
            certify=True,
            docmdp_permissions=fields.MDPPerm.NO_CHANGES,
        )
        output = io.BytesIO()
        signers.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), about, self.signer, output=output)
        return output.getvalue()


def current_key() -> Key:
    return operators_key() or _generated_key()


def operators_key() -> Key | None:
    """One that cannot be used is an error: signing with another would pass unnoticed."""
    if not settings.SIGNING_KEY:
        return None
    try:
        key = _load(Path(settings.SIGNING_KEY).read_bytes(), settings.SIGNING_PASSPHRASE, is_generated=False)
    except (OSError, ValueError):
        message = Phrase("The registry’s signing key cannot be read. The operator must check its file and passphrase.")
        raise Conflict("signing_key_unusable", message) from None
    if not key.is_valid:
        message = Phrase(
            "The registry’s signing key is valid only from %(first)s to %(last)s. The operator must replace it.",
            first=key.certificate.not_valid_before_utc,
            last=key.certificate.not_valid_after_utc,
        )
        raise Conflict("signing_key_unusable", message)
    return key


@lru_cache(maxsize=2)
def _load(content: bytes, passphrase: str, *, is_generated: bool) -> Key:
    secret = passphrase.encode() or None
    private, certificate, _ = pkcs12.load_key_and_certificates(content, secret)
    if private is None or certificate is None:
        raise ValueError("It needs both a key and its certificate.")
    return Key(signers.SimpleSigner.load_pkcs12_data(content, (), secret), certificate, is_generated)


@transaction.atomic
def _generated_key() -> Key:
    locks.hold("signing key")
    # After a change of the secret key it no longer opens. Certificates that it signed carry all that they need.
    with suppress(GeneratedKey.DoesNotExist, ValueError):
        key = _load(bytes(GeneratedKey.objects.latest("pk").pkcs12), settings.SECRET_KEY, is_generated=True)
        if key.is_valid:
            return key
    content = generate(GENERATED_NAME, settings.SECRET_KEY)
    GeneratedKey.objects.create(pkcs12=content)
    return _load(content, settings.SECRET_KEY, is_generated=True)


def generate(name: str, passphrase: str) -> bytes:
    """A self-signed P-256 key, as PKCS#12."""
    private, now = ec.generate_private_key(ec.SECP256R1()), timezone.now()
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    others = "key_encipherment data_encipherment key_agreement key_cert_sign crl_sign encipher_only decipher_only"
    usage = x509.KeyUsage(digital_signature=True, content_commitment=True, **dict.fromkeys(others.split(), False))
    certificate = (
        x509.CertificateBuilder(subject, subject, private.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + _GENERATED_LIFE)
        .add_extension(usage, critical=True)
        .sign(private, hashes.SHA256())
    )
    encryption = serialization.BestAvailableEncryption(passphrase.encode())
    return pkcs12.serialize_key_and_certificates(None, private, certificate, None, encryption)
