"""The journal as one reader may see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db.models import TextChoices
from django.urls import reverse
from django.utils.translation import gettext as _

from phrases import Problem
from registry.assets.models import Action as AssetAction
from registry.assets.models import Asset
from registry.assets.words import asset_changes
from registry.journal.models import Entry, Recorded
from registry.liens.history import steps_of
from registry.liens.models import Lien, Order
from registry.participants.models import Mandate, Participant, Portfolio, User
from registry.requests.discretion import withhold
from registry.requests.models import Action, Request
from registry.words import Change, changes
from tabular.fields import Field


@dataclass(frozen=True)
class Moment:
    entry: Entry
    title: str
    who: str
    #: What it is about, on a page that tells of several records.
    subject: str = ""
    url: str = ""
    changes: Sequence[Change] = ()
    order: Order | None = None
    is_withheld: bool = False

    @property
    def note(self) -> str:
        if not (failure := self.entry.after.get("failure")):
            return self.entry.reason
        problem = Problem.from_json(failure)
        return str(withhold(problem) if self.is_withheld else problem)

    @property
    def deadline(self) -> datetime | None:
        return datetime.fromisoformat(deadline) if (deadline := self.entry.after.get("deadline")) else None


class Timeline:
    """Each method gives moments oldest first. The caller has checked that the user may see the record."""

    def __init__(self, user: User) -> None:
        self.user = user
        self.operators = set(Participant.objects.filter(kind=Participant.Kind.OPERATOR).values_list("pk", flat=True))
        self.agents = dict(Portfolio.objects.visible_to(user).values_list("pk", "agent"))
        self.providers = set(Mandate.objects.visible_to(user).values_list("portfolio", "provider"))

    def who(self, entry: Entry) -> str:
        """An asset that has moved, or a lien seen by its creditor, must not show who serves another portfolio."""
        if entry.user_id is None:
            return _("The registry, automatically")
        known = {self.user.participant_id, *self.operators, entry.portfolio_id and self.agents.get(entry.portfolio_id)}
        is_provider = (entry.portfolio_id, entry.participant_id) in self.providers
        if self.user.works_for_operator or entry.participant_id in known or is_provider:
            return f"{entry.user_name} · {entry.participant_name}"
        return _("Another participant")

    def of_record(self, record: Recorded, actions: type[TextChoices], fields: Sequence[Field] = ()) -> list[Moment]:
        """Each moment after the first tells how `fields` changed."""
        entries = Entry.objects.filter(subject_id=record.pk).order_by("revision")
        return [
            Moment(
                each,
                str(actions(each.action).label),
                self.who(each),
                changes=changes(fields, each.before, each.after) if each.before else (),
            )
            for each in entries
        ]

    def of_requests(self, requests: Sequence[Request], *, named: bool = False) -> list[Moment]:
        by_id = {each.pk: each for each in requests}
        readable = set(Request.objects.visible_to(self.user).filter(pk__in=by_id).values_list("pk", flat=True))
        return [
            Moment(
                entry,
                str(Action(entry.action).label),
                self.who(entry),
                is_withheld=by_id[entry.subject_id].is_withheld,
                subject=by_id[entry.subject_id].title if named else "",
                url=reverse("requests:detail", args=[entry.subject_id])
                if named and entry.subject_id in readable
                else "",
            )
            for entry in Entry.objects.filter(subject_id__in=by_id).order_by("pk")
        ]

    def of_liens(self, liens: Sequence[Lien], *, named: bool = False) -> list[Moment]:
        """Of one asset."""
        steps = steps_of(liens[0].asset_id) if liens else {}
        return [
            Moment(
                step.entry,
                step.title,
                self.who(step.entry),
                subject=str(lien) if named else "",
                url=reverse("liens:detail", args=[lien.pk]) if named else "",
                changes=step.changes,
                order=step.order,
            )
            for lien in liens
            for step in steps[lien.pk]
        ]

    def of_asset(self, asset: Asset) -> list[Moment]:
        requests = asset.requests.filter(portfolio__in=self.agents)
        # A change that nobody had to decide is told well enough by its effect.
        told = [each for each in requests if each.is_registration or not each.was_immediate]
        own = [
            Moment(
                each,
                str(AssetAction(each.action).label),
                self.who(each),
                changes=asset_changes(each.before, each.after),
            )
            for each in Entry.objects.filter(subject_id=asset.pk).order_by("revision")
        ]
        # The sort is stable, so at one instant a decision reads before its effects.
        moments = [*self.of_requests(told, named=True), *self.of_liens(list(asset.liens.all()), named=True), *own]
        return sorted(moments, key=lambda each: each.entry.effective_at)
