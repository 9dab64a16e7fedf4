"""Portfolios and mandates, kept by their agent or by the operator. Opening hours do not bind them."""

from collections.abc import Collection
from uuid import UUID

from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from phrases import Invalid, Phrase
from pricing import Methodology
from registry import documents, inputs
from registry.errors import Conflict, NotFound
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_role, require_standing
from registry.participants.models import Function, Mandate, Participant, Portfolio, Role, User
from tabular.fields import Code, Text

#: Sent inside the transaction, with `by`, `portfolio` and `provider`, so that requests can end with their mandate.
mandate_changing = Signal()


@transaction.atomic
def open_portfolio(*, by: User, agent: Participant, name: str, methodology: str) -> Portfolio:
    require_role(by, Role.AGENT, Role.OPERATOR)
    if by.is_agent and agent != by.participant:
        raise NotFound
    agent = Participant.objects.select_for_update(no_key=True).get(pk=agent.pk)
    if agent.kind != Participant.Kind.AGENT:
        raise Invalid({"agent": Phrase("Only a registration agent has portfolios.")})
    require_standing(agent)
    name = inputs.read("name", name, Text(100))
    methodology = inputs.read("methodology", methodology, Code(Methodology))
    if agent.portfolios.filter(name__iexact=name).exists():
        raise Invalid({"name": Phrase("There is already a portfolio with this name.")})
    return journal.create(Portfolio(agent=agent, name=name, methodology=methodology), Event("portfolio.opened", by))


@transaction.atomic
def grant_mandate(*, by: User, portfolio_id: UUID, provider_document: str, functions: Collection[str]) -> Mandate:
    """It replaces any mandate that the provider has in the portfolio.

    The provider is named by its CNPJ, so that an agent is never shown a list of other participants.
    """
    require_role(by, Role.AGENT, Role.OPERATOR)
    portfolio = Portfolio.objects.select_for_update(no_key=True).get_for(by, portfolio_id)
    require_standing(portfolio.agent)
    document = inputs.read("provider_document", provider_document, documents.A_CNPJ)
    provider = Participant.objects.filter(
        kind=Participant.Kind.PROVIDER, status__in=Participant.WITH_ACCESS, document__startswith=document[:8]
    ).first()
    if provider is None:
        raise Invalid({"provider_document": Phrase("No admitted service provider has this CNPJ.")})
    granted = [each for each in Function.values if each in functions]
    if not granted:
        raise Invalid({"functions": Phrase("Choose at least one function.")})
    # A request that slipped in as an earlier mandate ended must not come back to life under this one.
    mandate_changing.send(Mandate, by=by, portfolio=portfolio, provider=provider)
    now = timezone.now()
    for replaced in Mandate.objects.in_force().filter(portfolio=portfolio, provider=provider).select_for_update():
        journal.change(replaced, Event("mandate.replaced", by), revoked_at=now)
    mandate = Mandate(portfolio=portfolio, provider=provider, functions=granted, granted_at=now)
    journal.create(mandate, Event("mandate.granted", by))
    mandate_changing.send(Mandate, by=by, portfolio=portfolio, provider=provider)
    return mandate


@transaction.atomic
def revoke_mandate(*, by: User, mandate_id: UUID) -> Mandate:
    require_role(by, Role.AGENT, Role.OPERATOR)
    mandate = Mandate.objects.select_for_update(of=["self"]).get_for(by, mandate_id)
    if mandate.revoked_at:
        raise Conflict("already_revoked", Phrase("It has already been revoked."))
    journal.change(mandate, Event("mandate.revoked", by), revoked_at=timezone.now())
    mandate_changing.send(Mandate, by=by, portfolio=mandate.portfolio, provider=mandate.provider)
    return mandate
