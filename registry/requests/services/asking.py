"""Reads and checks the requests of one call about registered assets."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any
from uuid import UUID, uuid4

from django.core.files import File
from django.db.models import Q
from django.utils import timezone

from phrases import Invalid, Phrase, Problem
from registry.assets.models import Asset
from registry.assets.services import atomic_with_retry
from registry.errors import Forbidden, NotFound
from registry.journal import services as journal
from registry.liens import rules
from registry.liens.models import Lien, Order
from registry.liens.services import orders
from registry.participants.access import require_mandate, require_role, require_standing
from registry.participants.models import Function, Portfolio, Role, User
from registry.requests import commands
from registry.requests.commands import Type
from registry.requests.commands.base import Basis, Command, Target, outdated, require_live
from registry.requests.discretion import withhold
from registry.requests.models import Request
from registry.requests.services import applying, execution
from registry.requests.services.making import Maker, Origin, notation_of, timetable_for
from tabular.fields import read_fields

Data = Mapping[str, object]


@atomic_with_retry
def request_changes(
    *, by: User, kind: Type, subjects: Mapping[UUID, Data], channel: Request.Channel, file: "File[bytes] | None" = None
) -> list[Request]:
    """One request for each subject: all of them, or none."""
    asset_of = _assets_of(by, kind, list(subjects))
    require_role(by, Role.AGENT, Role.PROVIDER, Role.OPERATOR)
    timetable = timetable_for(by)
    now = execution.bring_up_to_date(asset_of.values())
    # Again, because an asset may have moved away while its lock was awaited.
    _assets_of(by, kind, list(subjects))
    maker = Maker(by, Origin(channel, uuid4() if len(subjects) > 1 else None), now, timetable)
    return Asker(maker, kind, file).ask(subjects, asset_of)


def request_update(*, by: User, asset_id: UUID, data: Data, channel: Request.Channel, **signal: object) -> Request:
    """Make a request for an app below this one, which cannot import it."""
    return request_changes(by=by, kind=Type.UPDATE, subjects={asset_id: data}, channel=channel)[0]


def _assets_of(by: User, kind: Type, ids: list[UUID]) -> dict[UUID, UUID]:
    """Each subject's asset. A mandate to ask for changes is enough to name an asset, without one to consult."""
    portfolios = Portfolio.objects.visible_to(by)
    if kind in commands.ON_A_LIEN:
        known = Q(asset__portfolio__in=portfolios) | Q(pk__in=Lien.objects.visible_to(by).filter(pk__any=ids))
        found = dict(Lien.objects.filter(known, pk__any=ids).values_list("pk", "asset"))
    else:
        found = dict(Asset.objects.filter(portfolio__in=portfolios, pk__any=ids).values_list("pk", "pk"))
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


class Asker:
    """The caller has locked the assets, and brought them up to date."""

    def __init__(self, maker: Maker, kind: Type, file: "File[bytes] | None") -> None:
        self.maker, self.by, self.kind, self.file = maker, maker.by, kind, file
        self.notation, self.today = notation_of(maker.origin.channel), timezone.localdate(maker.now)
        # Each of these has one answer for the whole call.
        self._may_consult = cache(self._find_consult)
        self._require_mandate = cache(self._check_mandate)
        self._require_open = cache(maker.timetable.require_open)
        self._order = cache(self._record_order)

    def ask(self, subjects: Mapping[UUID, Data], asset_of: Mapping[UUID, UUID]) -> list[Request]:
        made: list[Request] = []
        for chunk in applying.chunks(subjects, asset_of.__getitem__):
            assets, asked_for = applying.load_assets([asset_of[pk] for pk in chunk]), defaultdict(list)
            pending = Request.objects.pending().filter(type=Type.LIEN, asset__id__any=assets)
            for asset_id, terms in pending.values_list("asset", "data"):
                asked_for[asset_id].append(terms)
            with journal.batch():
                for pk in chunk:
                    target = applying.target_in(assets[asset_of[pk]], pk)
                    is_withheld = not self._may_consult(target.asset.portfolio_id)
                    name = str(pk if is_withheld else target.asset) if self.maker.origin.batch else ""
                    with _naming(name), self._withholding(subjects[pk], is_withheld):
                        made.append(self._ask(target, subjects[pk], asked_for[target.asset.pk], len(made)))
                    made[-1].is_withheld = is_withheld
        return made

    @contextmanager
    def _withholding(self, data: Data, is_withheld: bool) -> Iterator[None]:
        """Keeps the record's figures out of the errors of a provider that may not consult the asset."""
        fields = commands.class_for(self.kind, data).FIELDS if is_withheld else ()
        try:
            yield
        except Problem as problem:
            if not is_withheld or isinstance(problem, Forbidden) or problem.code == "registry_closed":
                raise
            raise withhold(problem, read_fields(fields, data, self.notation)[1].keys() & data.keys()) from None

    def _ask(self, target: Target, data: Data, asked_for: list[Any], row: int) -> Request:
        self._require_mandate(target.asset.portfolio)
        command_class, subject = commands.class_for(self.kind, data), target.lien or target.asset
        require_live(target, command_class)
        if data.get("revision") not in (None, "", subject.revision, str(subject.revision)):
            raise outdated()
        command = command_class(Basis.of(target, asked_for), data, self.notation)
        self._require_say(target, command)
        if not self.by.is_staff:
            self._require_open(self.maker.now)
        command.check(self.today)
        command.refuse_narrowing(data, self.notation)
        if command.case_number:
            target = target._replace(order=self._order(command.case_number, command.values.get("authority", "")))
        return self.maker.make_change(self.kind, command, target, row)

    def _find_consult(self, portfolio_id: UUID) -> bool:
        consulted = Portfolio.objects.open_to(self.by, Function.CONSULT)
        return not self.by.works_for_provider or consulted.filter(pk=portfolio_id).exists()

    def _check_mandate(self, portfolio: Portfolio) -> None:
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
            require_standing(target.asset.portfolio.agent)
            require_standing(self.by.participant)
        elif not target.lien:
            raise Forbidden("orders_only", Phrase("The operator records only court and administrative orders."))
        if target.lien:
            rules.require_say(self.by, target.lien, cites_order=bool(command.case_number))

    def _record_order(self, case_number: str, authority: str) -> Order:
        return orders.record(by=self.by, case_number=case_number, authority=authority, file=self.file)
