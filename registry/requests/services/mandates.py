"""A provider's pending requests end with the mandate that allowed them."""

from typing import Any

from django.db.models import Q
from django.utils import timezone

from phrases import Phrase
from registry.errors import Forbidden
from registry.journal.services import Act
from registry.participants.models import Function, Mandate, Participant, Portfolio, User
from registry.requests.commands import ON_A_LIEN, Type
from registry.requests.models import Action, Request
from registry.requests.services import execution, handover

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
    requests = execution.lock(undecided.filter(portfolio=portfolio, requester=provider).exclude(type__in=allowed))
    problem = Forbidden("no_mandate", Phrase("The mandate that allowed this request was revoked."))
    handover.end(requests, Request.Status.FAILED, Action.FAILED, Act(by, now), failure=problem.to_json())
