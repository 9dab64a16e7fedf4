"""Keys by which registrations are grouped."""

from datetime import date
from decimal import Decimal
from hashlib import md5

from phrases.formats import plain
from pricing import Kind, Terms
from registry.assets.registration import Registration
from registry.documents import root

#: A DPGE has a guarantee of its own, with another limit.
GUARANTEED = frozenset(kind for kind in Kind if kind.is_guaranteed and kind != Kind.DPGE)


def likeness(identity: str, holder: str, issued: date, matures: date, size: Decimal) -> int:
    """Return a digest of what near-duplicates have in common. It is a stored format."""
    issuer, family, _ = identity.split("/", 2)
    text = f"{issuer} {family} {root(holder)} {issued} {matures} {plain(size)}"
    return int.from_bytes(md5(text.encode(), usedforsecurity=False).digest()[:8], signed=True)


def likeness_of(registration: Registration) -> int:
    terms = registration.terms
    size = terms.issue_value if isinstance(terms, Terms) else terms.notional
    return likeness(registration.identity, registration.holder_document, terms.issue_date, terms.maturity_date, size)


def depositor(holder: str, issuer: str) -> str:
    return f"{root(holder)} {root(issuer)}"


def depositor_of(registration: Registration) -> str:
    """Return what the assets that count towards one guarantee have in common. It is empty for any other asset."""
    is_guaranteed = registration.kind in GUARANTEED
    return depositor(registration.holder_document, registration.issuer_document) if is_guaranteed else ""
