"""Reads, checks and stores the requests of one call about registered assets."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID, uuid4

from django.core.files import File
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from phrases import Invalid, Phrase, Problem
from registry.assets.models import Asset
from registry.errors import Forbidden, NotFound
from registry.hours.services import steady_timetable
from registry.journal import services as journal
from registry.journal.services import Act, Event
from registry.liens import rules
from registry.liens.models import Lien, Order
from registry.liens.services import orders
from registry.participants.access import require_authority, require_mandate, require_role
from registry.participants.models import Function, Portfolio, Role, User
from registry.requests import commands
from registry.requests.commands import Type
from registry.requests.commands.base import Basis, Command, Target
from registry.requests.discretion import withhold
from registry.requests.models import Action, Request
from registry.requests.services import execution
from registry.requests.services.deadlines import LAPSE_BUSINESS_DAYS
from tabular.cells import STRICT, Notation, fold, typed
from tabular.fields import read_fields

Data = Mapping[str, object]


@transaction.atomic
def request_changes(
    *, by: User, kind: Type, subjects: Mapping[UUID, Data], channel: Request.Channel, file: "File[bytes] | None" = None
) -> list[Request]:
    """One request for each subject: all of them, or none."""
    asset_of = _assets_of(by, kind, list(subjects))
    require_role(by, Role.AGENT, Role.PROVIDER, Role.OPERATOR)
    now = execution.bring_up_to_date(asset_of.values())
    # Again, because an asset may have moved away while its lock was awaited.
    _assets_of(by, kind, list(subjects))
    maker = _Maker(by, kind, channel, now, file, batch=uuid4() if len(subjects) > 1 else None)
    made = []
    for row, (subject_id, data) in enumerate(subjects.items()):
        target = execution.target_of(asset_of[subject_id], subject_id if kind in commands.ON_A_LIEN else None)
        is_withheld = by.works_for_provider and not Asset.objects.visible_to(by).filter(pk=target.asset.pk).exists()
        with _naming(str(subject_id if is_withheld else target.asset) if maker.batch else ""):
            made.append(maker.make_withheld(target, data, row) if is_withheld else maker.make(target, data, row))
    return made


def request_update(*, by: User, asset_id: UUID, data: Data, channel: Request.Channel, **signal: object) -> Request:
    """Make a request for an app below this one, which cannot import it."""
    return request_changes(by=by, kind=Type.UPDATE, subjects={asset_id: data}, channel=channel)[0]


def _assets_of(by: User, kind: Type, ids: list[UUID]) -> dict[UUID, UUID]:
    """Each subject's asset. A mandate to ask for changes is enough to name an asset, without one to consult."""
    portfolios = Portfolio.objects.visible_to(by)
    if kind in commands.ON_A_LIEN:
        known = Q(asset__portfolio__in=portfolios) | Q(pk__in=Lien.objects.visible_to(by))
        found = dict(Lien.objects.filter(known, pk__in=ids).values_list("pk", "asset"))
    else:
        found = dict(Asset.objects.filter(portfolio__in=portfolios, pk__in=ids).values_list("pk", "pk"))
    if not ids or len(found) < len(ids):
        raise NotFound
    return found


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """In a selection, says which asset is at fault, unless the fault is in what all of them share."""
    try:
        yield
    except Problem as problem:
        if not name or (isinstance(problem, Invalid) and "amount" not in problem.errors):
            raise
        cause = problem.errors.get("amount", problem.message)
        problem.message, problem.errors = Phrase("%(column)s: %(error)s", column=name, error=cause), {}
        raise


@dataclass
class _Maker:
    """What the requests of one call share."""

    by: User
    kind: Type
    channel: Request.Channel
    now: datetime
    file: "File[bytes] | None"
    batch: UUID | None
    orders: dict[tuple[str, str], Order] = field(default_factory=dict)

    @property
    def notation(self) -> Notation:
        return STRICT if self.channel == Request.Channel.API else typed()

    def make_withheld(self, target: Target, data: Data, row: int) -> Request:
        """For a provider that may not consult the asset."""
        fields = commands.class_for(self.kind, data).FIELDS
        try:
            request = self.make(target, data, row)
        except Problem as problem:
            if isinstance(problem, Forbidden) or problem.code == "registry_closed":
                raise
            unreadable = read_fields(fields, data, self.notation)[1].keys() & data.keys()
            raise withhold(problem, unreadable) from None
        request.is_withheld = True
        return request

    def make(self, target: Target, data: Data, row: int) -> Request:
        asset, by = target.asset, self.by
        self._require_mandate(asset.portfolio)
        command_class = commands.class_for(self.kind, data)
        execution.require_live(target, command_class)
        subject = target.lien or asset
        if data.get("revision") not in (None, "", subject.revision, str(subject.revision)):
            raise execution.outdated()
        command = command_class(Basis.of(target), data, self.notation)
        timetable = steady_timetable()
        self._require_say(target, command)
        if not by.is_staff:
            timetable.require_open(self.now)
        command.check(timezone.localdate(self.now))
        command.refuse_narrowing(data, self.notation)
        at_once = command.is_order or by.acts_alone
        lapses = by.works_for_provider and not (at_once or command.needs_consent)
        contract = command.values.get("contract") or command.basis.lien.get("contract") or ""
        request = Request(
            type=self.kind,
            portfolio=asset.portfolio,
            asset=asset,
            lien=target.lien,
            order=self._cited_by(command),
            data=command.to_json(),
            basis=command.basis.to_json(),
            identifier=asset.identifier,
            amount=command.amount,
            search_text=f"{asset.search_text} {fold(contract)} {fold(command.case_number)}",
            requester=by.participant,
            requested_by=by,
            channel=self.channel,
            batch=self.batch,
            batch_name=(command.case_number or contract or command.title) if self.batch else "",
            row=row,
            created_at=self.now,
            deadline=timetable.deadline(self.now, LAPSE_BUSINESS_DAYS) if lapses else None,
        )
        journal.create(request, Event(Action.MADE, by, effective_at=self.now))
        if at_once:
            execution.apply(request, by=by, at=self.now)
        else:
            execution.try_out(request, Act(by, self.now))
        return request

    def _require_mandate(self, portfolio: Portfolio) -> None:
        is_lien = self.kind == Type.LIEN or self.kind in commands.ON_A_LIEN
        if not is_lien:
            require_role(self.by, Role.AGENT, Role.PROVIDER)
        if not self.by.is_staff:
            require_mandate(self.by.participant, portfolio, Function.LIEN if is_lien else Function.UPDATE)

    def _require_say(self, target: Target, command: Command) -> None:
        # An order binds a suspended participant too.
        if command.is_order:
            return
        if not self.by.is_staff:
            require_authority(self.by.participant, target.asset.portfolio, command.FUNCTION)
        elif not target.lien:
            raise Forbidden("orders_only", Phrase("The operator records only court and administrative orders."))
        if target.lien:
            rules.require_say(self.by, target.lien, cites_order=bool(command.case_number))

    def _cited_by(self, command: Command) -> Order | None:
        case, authority = key = command.case_number, command.values.get("authority", "")
        if case and key not in self.orders:
            self.orders[key] = orders.record(by=self.by, case_number=case, authority=authority, file=self.file)
        return self.orders.get(key)
