"""Which assets count towards the same deposit guarantee."""

from pricing import Kind
from registry.assets.registration import Registration
from registry.documents import root

#: A DPGE has a guarantee of its own, with another limit.
GUARANTEED = frozenset(kind for kind in Kind if kind.is_guaranteed and kind != Kind.DPGE)


def depositor(holder: str, issuer: str) -> str:
    return f"{root(holder)} {root(issuer)}"


def depositor_of(registration: Registration) -> str:
    """Return what the assets that count towards one guarantee have in common. It is empty for any other asset."""
    is_guaranteed = registration.kind in GUARANTEED
    return depositor(registration.holder_document, registration.issuer_document) if is_guaranteed else ""
