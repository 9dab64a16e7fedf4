"""A provider's pending requests end with the mandate that allowed them."""

from typing import Any

from django.db.models import Q
from django.utils import timezone

from registry.participants.models import Function, Mandate, Participant, Portfolio, User
from registry.requests.commands import ON_A_LIEN, Type
from registry.requests.models import Decision, Request
from registry.requests.services import storing

_TYPES: dict[str, tuple[str, ...]] = {
    Function.REGISTER: (Type.REGISTER,),
    Function.LIEN: (Type.LIEN, *ON_A_LIEN),
    Function.UPDATE: (Type.UPDATE, Type.ASSIGNMENT),
}


def fail_unauthorized(*, by: User, portfolio: Portfolio, provider: Participant, **signal: Any) -> None:
    """Fail the provider's pending requests that its present mandate, if it has one, does not cover."""
    mandate = Mandate.objects.in_force().filter(portfolio=portfolio, provider=provider).first()
    allowed = [kind for function in (mandate.functions if mandate else ()) for kind in _TYPES.get(function, ())]
    now = timezone.now()
    # What silence or the agent authorized while the mandate stood is not undone.
    undecided = Request.objects.filter(Q(deadline=None) | Q(deadline__gt=now), is_forwarded=False)
    requests = undecided.filter(portfolio=portfolio, requester=provider).exclude(type__in=allowed)
    storing.decide(storing.draft(Decision.Kind.REVOKE, by, decided_at=now), requests)
