"""Who a single sign-on provider's user is here. The provider never creates a user, nor decides a role."""

from django.db import transaction

from phrases import Phrase
from registry import locks
from registry.errors import Forbidden
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import User
from registry.participants.services import credentials


@transaction.atomic
def recognise(*, issuer: str, subject: str, verified_email: str) -> User:
    """By address the first time, and from then on by subject, since an address can pass to somebody else."""
    identity = f"{issuer} {subject}"
    locks.hold(identity)
    user = User.objects.filter(sso_identity=identity).first()
    if user is None and verified_email:
        named = list(User.objects.filter(email__iexact=verified_email, is_active=True))
        user = credentials.locked(named[0]) if len(named) == 1 else None
    is_anothers = user and user.sso_identity != identity and user.sso_identity.startswith(f"{issuer} ")
    if user is None or is_anothers or not user.has_access:
        message = Phrase("That identity does not match exactly one active user here. Ask your manager for access.")
        raise Forbidden("unknown_identity", message)
    if user.sso_identity != identity:
        credentials.end_links(user)
        journal.change(user, Event("user.identity_linked", user), sso_identity=identity)
    return user
