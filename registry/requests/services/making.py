"""Makes a request of any type. An agent's takes effect at once; a provider's waits for the agent (manual, §4.2.1).

An agent can have its own wait for a second user. Those have no deadline: silence would undo the precaution.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any
from uuid import UUID

from registry.hours.services import steady_timetable
from registry.hours.timetable import Timetable
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.services import Act
from registry.participants.models import User
from registry.requests.commands import Type
from registry.requests.commands.base import Command, Target
from registry.requests.models import Action, Request
from registry.requests.services import applying
from tabular.cells import STRICT, Notation, typed

LAPSE_BUSINESS_DAYS = 2


@dataclass(frozen=True)
class Origin:
    channel: Request.Channel
    batch: UUID | None = None
    batch_name: str = ""
    corrects: Request | None = None


def notation_of(channel: str) -> Notation:
    return STRICT if channel == Request.Channel.API else typed()


def timetable_for(user: User) -> Timetable:
    """Only a provider's requests have deadlines, so only they wait for a closure. Call it before any other lock."""
    return steady_timetable() if user.works_for_provider else Timetable.load()


@dataclass
class Maker:
    """What the requests of one chunk share."""

    by: User
    origin: Origin
    now: datetime
    timetable: Timetable

    @cached_property
    def deadline(self) -> datetime | None:
        return self.timetable.deadline(self.now, LAPSE_BUSINESS_DAYS) if self.by.works_for_provider else None

    def make(self, kind: Type, command: Command, target: Any, row: int, **own: Any) -> Request:
        """Raise why the record does not allow it. The caller has checked who is asking, and has a batch open."""
        is_immediate = command.is_order or self.by.acts_alone
        request = bulk.new(
            Request,
            id=journal.new_id(),
            type=kind,
            portfolio_id=target.portfolio.pk,
            data=command.to_json(),
            identifier=command.registration.identifier,
            amount=command.amount,
            search_text=command.search_text,
            requester_id=self.by.participant_id,
            requested_by_id=self.by.pk,
            row=row,
            created_at=self.now,
            deadline=None if is_immediate or command.needs_consent else self.deadline,
            channel=self.origin.channel,
            batch=self.origin.batch,
            corrects_id=self.origin.corrects and self.origin.corrects.pk,
            **{"batch_name": self.origin.batch_name} | own,
        )
        request.command, act = command, Act(self.by, self.now)
        journal.create(request, act.event(Action.MADE))
        if is_immediate:
            applying.apply(request, target, self.by, self.now)
        else:
            command.rehearse(target, act)
        return request

    def make_change(self, kind: Type, command: Command, target: Target, row: int) -> Request:
        request = self.make(
            *(kind, command, target, row),
            asset_id=target.asset.pk,
            lien_id=target.lien.pk if target.lien else None,
            order_id=target.order.pk if target.order else None,
            basis=command.basis.to_json(),
            batch_name=(command.case_number or command.contract or command.title) if self.origin.batch else "",
        )
        request.requester = self.by.participant
        return request
