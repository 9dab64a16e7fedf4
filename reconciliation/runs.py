"""What building a position and comparing one have in common."""

from collections.abc import Iterator
from datetime import date
from typing import Any
from uuid import UUID

from phrases import Phrase, Problem
from reconciliation.models.runs import Run
from registry import locks
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import require_mandate, require_role
from registry.participants.models import Function, Portfolio, Role, User
from registry.valuations.appraisal import Outline


def portfolio_for(user: User, portfolio_id: UUID, function: Function = Function.RECONCILE) -> Portfolio:
    """Standing is not asked: a suspended participant must be able to reconcile its way back."""
    portfolio = Portfolio.objects.select_related("agent").get_for(user, portfolio_id)
    require_role(user, Role.AGENT, Role.PROVIDER)
    require_mandate(user.participant, portfolio, function)
    return portfolio


def lock_month(portfolio_id: UUID, month: date) -> None:
    """Publishing an upload, resolving its differences and declaring the result wait for each other."""
    locks.hold(f"month {portfolio_id} {month}")


def remarks_on(appraisal: Outline) -> Iterator[Phrase]:
    if appraisal.simulated:
        yield Phrase("The values rest on simulated rates.")
    if gap := appraisal.gap:
        yield Phrase("Assets with no value: %(count)s. %(cause)s", count=appraisal.totals.unvalued, cause=gap.message)


def outcome(appraisal: Outline, notes: list[Phrase]) -> dict[str, Any]:
    return {
        "status": Run.Status.DONE,
        "date": appraisal.date,
        "sources": appraisal.sources,
        "simulated": appraisal.simulated,
        "remarks": [each.to_json() for each in notes],
    }


def fail(run: Run, problem: Problem) -> None:
    event = Event(f"{run._meta.model_name}.failed", None)
    journal.change(run, event, status=Run.Status.FAILED, failure=problem.to_json())
