"""Making requests. An agent's takes effect at once; a provider's waits for the agent (manual, §4.2.1).

An agent can have its own wait for a second user. Those have no deadline: silence would undo the precaution.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from phrases import Problem
from pricing import Methodology
from registry.assessments.services import before_registration
from registry.assets.layout import Registration
from registry.assets.rules import objections
from registry.errors import Conflict
from registry.hours.services import steady_timetable
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.access import portfolio_for
from registry.participants.models import Function, Portfolio, User
from registry.requests.models import Action, Request
from registry.requests.services.deadlines import LAPSE_BUSINESS_DAYS
from registry.requests.services.execution import carry_out
from tabular.cells import STRICT, typed


@dataclass(frozen=True)
class Origin:
    channel: Request.Channel
    batch: UUID | None = None
    batch_name: str = ""


@transaction.atomic
def request_registration(
    *, by: User, portfolio_id: UUID, terms: Mapping[str, object], channel: Request.Channel
) -> Request:
    portfolio = portfolio_for(by, portfolio_id, Function.REGISTER)
    Timetable.load().require_open(timezone.now())
    notation = STRICT if channel == Request.Channel.API else typed()
    registration = Registration.read(terms, notation, Methodology(portfolio.methodology))
    outcome = submit(by=by, portfolio=portfolio, rows={0: registration}, origin=Origin(channel))[0]
    if isinstance(outcome, Problem):
        raise outcome
    return outcome


@transaction.atomic
def submit(
    *, by: User, portfolio: Portfolio, rows: Mapping[int, Registration], origin: Origin
) -> dict[int, Request | Problem]:
    """For each row, its request, or why it was not taken. The caller has checked access and opening hours."""
    now = timezone.now()
    deadline = None if by.is_agent else steady_timetable().deadline(now, LAPSE_BUSINESS_DAYS)
    problems = zip(rows, objections(portfolio, list(rows.values())), strict=True)
    outcomes: dict[int, Request | Problem] = {row: problem for row, problem in problems if problem}
    sound = {row: registration for row, registration in rows.items() if row not in outcomes}
    assessments = before_registration(portfolio=portfolio, registrations=[*sound.values()], batch=origin.batch)
    requests = []
    for (row, registration), assessment in zip(sound.items(), assessments, strict=True):
        outcomes[row] = request = Request(
            type=Request.Type.REGISTER,
            portfolio=portfolio,
            assessment=assessment,
            data=assessment.data,
            identifier=registration.identifier,
            amount=registration.issue_value,
            search_text=registration.search_text,
            requester=by.participant,
            requested_by=by,
            row=row,
            created_at=now,
            deadline=deadline,
            **vars(origin),
        )
        request.registration = registration
        requests.append(request)
    journal.create_all(requests, Event(Action.MADE, by, effective_at=now))
    if by.acts_alone:
        carry_out(requests, by=by, now=now)
        # It passed the check a moment ago, so it has lost a race.
        for request in requests:
            if lost := request.problem:
                outcomes[request.row] = Conflict(lost.code, lost.message, lost.errors)
    return outcomes
