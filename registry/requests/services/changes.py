"""Making requests about registered assets: liens and updates, on one asset or on a selection."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID, uuid4

from django.core.files import File
from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone

from phrases import Invalid, Phrase, Problem
from registry import documents, inputs
from registry.assets.models import Asset, AssetQuerySet
from registry.errors import Conflict, Forbidden, NotFound
from registry.hours.services import steady_timetable
from registry.journal import services as journal
from registry.journal.services import Act, Event
from registry.liens import layout, rules
from registry.liens.models import Lien, Order
from registry.liens.services import orders
from registry.participants.access import require_authority, require_mandate, require_role
from registry.participants.models import Function, Portfolio, Role, User
from registry.requests import commands
from registry.requests.commands import Type
from registry.requests.commands.base import Basis, Command, Target
from registry.requests.models import Action, Request
from registry.requests.services import execution
from registry.requests.services.deadlines import LAPSE_BUSINESS_DAYS
from tabular.cells import STRICT, fold, typed

Data = Mapping[str, object]


def request_change(
    *, by: User, kind: Type, subject_id: UUID, data: Data, channel: Request.Channel, file: "File[bytes] | None" = None
) -> Request:
    """The subject is an asset or a lien, as the kind requires. `file` is that of the order that the data cites."""
    return request_changes(by=by, kind=kind, subjects={subject_id: data}, channel=channel, file=file)[0]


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
        with _naming(target.asset if maker.batch else None):
            made.append(maker.make(target, data, row))
    return made


@transaction.atomic
def rehearse(*, by: User, kind: Type, subject_id: UUID, data: Data, channel: Request.Channel) -> Command:
    """What such a request would do, or why it would be refused. Nothing is kept."""
    command = request_change(by=by, kind=kind, subject_id=subject_id, data=data, channel=channel).command
    transaction.set_rollback(True)
    return command


def holdings(user: User, holder_document: object) -> AssetQuerySet:
    """The active assets of a CPF or CNPJ that the user could block."""
    require_role(user, Role.AGENT, Role.OPERATOR)
    document = inputs.read("holder_document", holder_document, documents.A_CPF_OR_CNPJ)
    return Asset.objects.visible_to(user).active().debts().held_by(document)


@transaction.atomic
def block_holder(
    *, by: User, holder_document: str, data: Data, channel: Request.Channel, file: "File[bytes] | None" = None
) -> list[Request]:
    """One order on the whole of each holding. Those that this case already blocks whole are passed over."""
    found = holdings(by, holder_document)
    cited = inputs.read_all([layout.KIND, layout.CASE_NUMBER], data)
    if cited["kind"] not in layout.ORDERS:
        raise Invalid({"kind": Phrase("Only an order can block a holder’s assets.")})
    execution.carry_out_lapsed_for(inputs.read("holder_document", holder_document, documents.A_CPF_OR_CNPJ))
    locked = list(found.values_list("pk", flat=True))
    execution.bring_up_to_date(locked)
    same_case = Lien.objects.active().filter(kind__in=layout.ORDERS, case_number=cited.get("case_number", ""))
    if by.is_staff:
        # An agent can lift a participant's order, so that does not stand in for the operator's.
        same_case = same_case.filter(held_by_operator=True)
    blocked = same_case.filter(amount__gte=F("asset__issue_value")).values("asset")
    ids = found.filter(pk__in=locked).exclude(pk__in=blocked).order_by("registered_at").values_list("pk", flat=True)
    if not ids:
        raise Conflict("nothing_to_block", Phrase("This holder has no active asset that the order does not yet block."))
    whole = {**data, "amount": None}
    return request_changes(by=by, kind=Type.LIEN, subjects=dict.fromkeys(ids, whole), channel=channel, file=file)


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
def _naming(asset: Asset | None) -> Iterator[None]:
    """In a selection, says which asset is at fault, unless the fault is in what all of them share."""
    try:
        yield
    except Problem as problem:
        if asset is None or (isinstance(problem, Invalid) and "amount" not in problem.errors):
            raise
        cause = problem.errors.get("amount", problem.message)
        problem.message, problem.errors = Phrase("%(column)s: %(error)s", column=str(asset), error=cause), {}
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

    def make(self, target: Target, data: Data, row: int) -> Request:
        asset, by = target.asset, self.by
        self._require_mandate(asset.portfolio)
        execution.require_live(target)
        subject = target.lien or asset
        if data.get("revision") not in (None, "", subject.revision, str(subject.revision)):
            raise execution.outdated()
        notation = STRICT if self.channel == Request.Channel.API else typed()
        command = commands.class_for(self.kind, data)(Basis.of(target), data, notation)
        timetable = steady_timetable()
        self._require_say(target, command)
        if not by.is_staff:
            timetable.require_open(self.now)
        command.check(timezone.localdate(self.now))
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
