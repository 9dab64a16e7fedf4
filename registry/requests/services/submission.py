"""Making requests. An agent's takes effect at once; a provider's waits for the agent (manual, §4.2.1).

An agent can have its own wait for a second user. Those have no deadline: silence would undo the precaution.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from phrases import Invalid, Phrase, Problem
from pricing import Methodology
from registry.assessments import services as assessments
from registry.assets.registration import Registration
from registry.assets.rules import objections
from registry.errors import Conflict
from registry.hours.services import steady_timetable
from registry.hours.timetable import Timetable
from registry.journal import bulk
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
    corrects: Request | None = None


@transaction.atomic
def request_registration(
    *,
    by: User,
    portfolio_id: UUID,
    terms: Mapping[str, object],
    channel: Request.Channel,
    corrects_id: UUID | None = None,
) -> Request:
    """`corrects_id` names the refused or failed request that this one takes the place of."""
    portfolio = portfolio_for(by, portfolio_id, Function.REGISTER)
    Timetable.load().require_open(timezone.now())
    notation = STRICT if channel == Request.Channel.API else typed()
    registration = Registration.read(terms, notation, Methodology(portfolio.methodology))
    earlier = Request.objects.correctable_by(by).filter(pk=corrects_id).first() if corrects_id else None
    if corrects_id and not earlier:
        raise Invalid({"corrects": Phrase("This is not one of your registrations that were refused or failed.")})
    outcome = submit(by=by, portfolio=portfolio, rows={0: registration}, origin=Origin(channel, corrects=earlier))[0]
    if isinstance(outcome, Problem):
        raise outcome
    return outcome


@transaction.atomic(savepoint=False)
def submit(
    *, by: User, portfolio: Portfolio, rows: Mapping[int, Registration], origin: Origin
) -> dict[int, Request | Problem]:
    return Submission(by, portfolio, origin).add(rows)


class Submission:
    """Requests made at one instant, in as many chunks as the caller likes, all inside one transaction of its own.

    The caller has checked access and opening hours.
    """

    def __init__(self, by: User, portfolio: Portfolio, origin: Origin) -> None:
        self.by, self.portfolio, self.origin, self.now = by, portfolio, origin, timezone.now()
        self.assessor = assessments.agents_assessor(portfolio)
        self.new_request = bulk.maker(
            Request,
            type=Request.Type.REGISTER,
            portfolio=portfolio,
            requester=by.participant,
            requested_by=by,
            created_at=self.now,
            deadline=None if by.is_agent else steady_timetable().deadline(self.now, LAPSE_BUSINESS_DAYS),
            **vars(origin),
        )

    def add(self, rows: Mapping[int, Registration]) -> dict[int, Request | Problem]:
        """For each row, its request, or why it was not taken."""
        problems = zip(rows, objections(self.portfolio, list(rows.values())), strict=True)
        outcomes: dict[int, Request | Problem] = {row: problem for row, problem in problems if problem}
        sound = {row: registration for row, registration in rows.items() if row not in outcomes}
        assessed = assessments.assess(
            by=None,
            assessor=self.assessor,
            registrations=[*sound.values()],
            occasion=assessments.Occasion.REGISTRATION,
            batch=self.origin.batch,
        )
        requests = []
        for (row, registration), assessment in zip(sound.items(), assessed, strict=True):
            outcomes[row] = request = self.new_request(
                data=assessment.data,
                identifier=registration.identifier,
                amount=registration.issue_value,
                search_text=registration.search_text,
                row=row,
            )
            request.assessment, request.registration = assessment, registration
            requests.append(request)
        journal.create_all(requests, Event(Action.MADE, self.by, effective_at=self.now))
        if self.by.acts_alone:
            carry_out(requests, by=self.by, now=self.now)
            # It passed the check a moment ago, so it has lost a race.
            for request in requests:
                if lost := request.problem:
                    outcomes[request.row] = Conflict(lost.code, lost.message, lost.errors)
        return outcomes
