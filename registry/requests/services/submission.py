"""Requests for registration: one, or a chunk of a file."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from uuid import UUID

from django.utils import timezone

from phrases import Invalid, Phrase, Problem
from pricing import Methodology
from registry.assessments import services as assessments
from registry.assessments.assessor import Earlier
from registry.assessments.models import Assessment
from registry.assets.registration import Registration
from registry.assets.rules import Known
from registry.assets.services import atomic_with_retry
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.services import Act
from registry.participants.access import portfolio_for
from registry.participants.models import Function, Portfolio, User
from registry.requests.commands import Type
from registry.requests.commands.registration import Destination, Register
from registry.requests.models import Request
from registry.requests.services.making import Maker, Origin, notation_of, timetable_for

__all__ = ["Origin", "Submission", "request_registration", "submit"]

Outcomes = dict[int, Request | Problem]


@atomic_with_retry
def request_registration(
    *,
    by: User,
    portfolio_id: UUID,
    terms: Mapping[str, object],
    channel: Request.Channel,
    corrects_id: UUID | None = None,
) -> Request:
    """`corrects_id` names the refused or failed request that this one takes the place of."""
    portfolio, timetable = portfolio_for(by, portfolio_id, Function.REGISTER), timetable_for(by)
    timetable.require_open(now := timezone.now())
    registration = Registration.read(terms, notation_of(channel), Methodology(portfolio.methodology))
    earlier = Request.objects.correctable_by(by).filter(pk=corrects_id).first() if corrects_id else None
    if corrects_id and not earlier:
        raise Invalid({"corrects": Phrase("This is not one of your registrations that were refused or failed.")})
    submission = Submission(by, portfolio, Origin(channel, corrects=earlier), now)
    if isinstance(outcome := submission.add_commands({0: Register(registration)}, timetable=timetable)[0], Problem):
        raise outcome
    # Whoever answers the call need not read these again.
    outcome.requester, outcome.assessment = by.participant, submission.assessed[0]
    return outcome


@atomic_with_retry
def submit(*, by: User, portfolio: Portfolio, rows: Mapping[int, Registration], origin: Origin) -> Outcomes:
    return Submission(by, portfolio, origin).add(rows)


class Submission:
    """Requests made at one instant, in any number of chunks. The caller has checked access and opening hours."""

    def __init__(self, by: User, portfolio: Portfolio, origin: Origin, now: datetime | None = None) -> None:
        self.by, self.portfolio, self.origin, self.now = by, portfolio, origin, now or timezone.now()
        self.assessor = assessments.agents_assessor(portfolio, now if origin.batch else None)
        #: The assessments of the last chunk, by row.
        self.assessed: dict[int, Assessment] = {}

    def add(self, rows: Mapping[int, Registration]) -> Outcomes:
        return self.add_commands({row: Register(registration) for row, registration in rows.items()})

    def add_commands(
        self, rows: Mapping[int, Register], earlier: Sequence[Earlier] = (), timetable: Timetable | None = None
    ) -> Outcomes:
        """Return each row's request, or why it was not taken. Call it inside a transaction."""
        maker = Maker(self.by, self.origin, self.now, timetable or timetable_for(self.by))
        registrations = [command.registration for command in rows.values()]
        target, outcomes = Destination(self.portfolio, Known(registrations)), Outcomes()
        results = self.assessor.assess(registrations, target.known, earlier)
        about = Act(None, self.now), assessments.Occasion.REGISTRATION, self.origin.batch
        self.assessed.clear()
        with journal.batch():
            for (row, command), findings in zip(rows.items(), results, strict=True):
                try:
                    with journal.batch():
                        assessment = assessments.record(self.assessor, command.registration, findings, *about)
                        outcomes[row] = maker.make(Type.REGISTER, command, target, row, assessment_id=assessment.pk)
                    self.assessed[row] = assessment
                except Problem as problem:
                    outcomes[row] = problem
        return outcomes
