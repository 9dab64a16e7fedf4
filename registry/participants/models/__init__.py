from registry.participants.models.institutions import IssuerGrant, Participant, RestrictedHolder
from registry.participants.models.portfolios import Function, Mandate, Portfolio
from registry.participants.models.proposals import Proposal
from registry.participants.models.scope import Scoped
from registry.participants.models.users import Role, Token, User

__all__ = [
    "Function",
    "IssuerGrant",
    "Mandate",
    "Participant",
    "Portfolio",
    "Proposal",
    "RestrictedHolder",
    "Role",
    "Scoped",
    "Token",
    "User",
]
