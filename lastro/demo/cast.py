"""The demo's institutions and logins. A CNPJ that begins with ZZ belongs to nobody."""

from typing import NamedTuple
from uuid import UUID

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from validate_docbr import CNPJ

from registry.participants.models import Participant, Role

#: Fixed, so that a demo's database is known wherever it is kept.
OPERATOR_ID = UUID("de300000-0000-4000-8000-000000000001")
MAIN_PORTFOLIO = "Captação Varejo"


def made_up_cnpj(six: str, branch: int = 1) -> str:
    stem, checker = f"ZZ{six}{branch:04}", CNPJ()
    return next(whole for digits in range(100) if checker.validate(whole := f"{stem}{digits:02}"))


class Institution(NamedTuple):
    name: str
    document: str
    kind: Participant.Kind


REGISTRY = Institution("Registradora de Demonstração", made_up_cnpj("REGIST"), Participant.Kind.OPERATOR)
BANK = Institution("Banco Exemplo S.A.", made_up_cnpj("2GF598"), Participant.Kind.AGENT)
OTHER_BANK = Institution("Financeira Fictícia S.A.", made_up_cnpj("FICT01"), Participant.Kind.AGENT)
PROVIDER = Institution("Modelo Serviços Financeiros Ltda.", made_up_cnpj("MODELO"), Participant.Kind.PROVIDER)
APPLICANT = Institution("Cooperativa de Crédito Hipotética", made_up_cnpj("HIPO01"), Participant.Kind.AGENT)


class Login(NamedTuple):
    key: str
    username: str
    name: str
    institution: Institution
    role: Role
    invitation: StrOrPromise


LOGINS = (
    Login(
        "provider",
        "prestador",
        "Retaguarda",
        PROVIDER,
        Role.PROVIDER,
        _("Upload a book, and request liens and updates."),
    ),
    Login("agent", "agente", "Mesa de Registro", BANK, Role.AGENT, _("Authorize what the provider requests.")),
    Login(
        "other_agent",
        "financeira",
        "Tesouraria",
        OTHER_BANK,
        Role.AGENT,
        _("Another agent, and a creditor of the bank’s clients."),
    ),
    Login(
        "operator",
        "operador",
        "Operações",
        REGISTRY,
        Role.OPERATOR,
        _("Keep participants and rates, and record court orders."),
    ),
    Login("desk", "certidoes", "Balcão de Certidões", REGISTRY, Role.DESK, _("Issue certificates to third parties.")),
    Login("read_only", "auditoria", "Auditoria Interna", BANK, Role.READ_ONLY, _("Read the bank’s records.")),
)
