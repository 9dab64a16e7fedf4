from registry.participants.models.credentials import Attempt, Colleagues, PasswordLink, Token
from registry.participants.models.institutions import IssuerGrant, Participant, RestrictedHolder
from registry.participants.models.portfolios import Function, Mandate, Portfolio
from registry.participants.models.proposals import Proposal
from registry.participants.models.scope import Scoped
from registry.participants.models.users import Role, User

__all__ = [
    "Attempt",
    "Colleagues",
    "Function",
    "IssuerGrant",
    "Mandate",
    "Participant",
    "PasswordLink",
    "Portfolio",
    "Proposal",
    "RestrictedHolder",
    "Role",
    "Scoped",
    "Token",
    "User",
]
