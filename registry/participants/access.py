"""Who may do what. Each check raises, so that a service reads as its rule."""

from datetime import datetime
from uuid import UUID

from phrases import Phrase
from registry.errors import Forbidden
from registry.participants.models import Function, Mandate, Participant, Portfolio, Role, User


def require_role(user: User, *roles: Role) -> None:
    if not user.has_access or user.role not in roles:
        raise Forbidden("wrong_role", Phrase("Your role does not allow this."))


def require_standing(participant: Participant) -> None:
    if participant.status == Participant.Status.SUSPENDED:
        raise Forbidden("participant_suspended", Phrase("%(name)s is suspended.", name=participant.name))
    if participant.status != Participant.Status.ADMITTED:
        raise Forbidden(
            "participant_not_admitted", Phrase("%(name)s is not an admitted participant.", name=participant.name)
        )
    if not participant.is_connected:
        raise Forbidden(
            "connection_inactive", Phrase("%(name)s has no active operational connection.", name=participant.name)
        )


def require_authority(
    participant: Participant, portfolio: Portfolio, function: Function, at: datetime | None = None
) -> None:
    """A provider acts under its agent's responsibility, so both must be in good standing."""
    require_standing(portfolio.agent)
    require_standing(participant)
    require_mandate(participant, portfolio, function, at)


def require_mandate(
    participant: Participant, portfolio: Portfolio, function: Function, at: datetime | None = None
) -> None:
    if participant == portfolio.agent:
        return
    mandates = Mandate.objects.in_force(at).filter(portfolio=portfolio, provider=participant)
    if not mandates.filter(functions__contains=[function]).exists():
        raise Forbidden(
            "no_mandate", Phrase("%(name)s has no mandate for this in the portfolio.", name=participant.name)
        )


def portfolio_for(user: User, portfolio_id: UUID, function: Function) -> Portfolio:
    """The portfolio, if the user may now ask for `function` in it."""
    require_role(user, Role.AGENT, Role.PROVIDER)
    portfolios = Portfolio.objects.select_related("agent")
    if portfolio := next(iter(portfolios.open_to(user, function).filter(pk=portfolio_id).order_by()), None):
        require_standing(portfolio.agent)
        require_standing(user.participant)
    else:
        require_authority(user.participant, portfolio := portfolios.get_for(user, portfolio_id), function)
    return portfolio
