"""Gives, corrects and withdraws quotes, corporate events and fixings. A file is taken whole or not at all."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple
from uuid import UUID

from django.core.files import File
from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from phrases import Invalid, Phrase
from pricing import derivatives
from pricing.derivatives import Contract, Term
from pricing.derivatives.description import Faults, read
from pricing.derivatives.quote_files import QUOTE_TERMS, read_events, read_quotes
from pricing.derivatives.quotes import EVENT_TERMS
from pricing.series import CATALOGUE
from registry import inputs, locks
from registry.assets.models import Asset
from registry.assets.registration import as_json
from registry.attachments.services import content_of
from registry.errors import Conflict
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.services import Act
from registry.participants.access import portfolio_for, require_role
from registry.participants.models import Function, Role, User
from registry.quotes.doubts import doubts_about
from registry.quotes.models import Action, CorporateEvent, Fixing, Given, Quote
from registry.quotes.queries import contract_of, market_for, shared_market
from tabular.cells import Notation
from tabular.errors import UnreadableFile
from tabular.fields import Text

Figure = derivatives.Fixing | derivatives.CorporateEvent

SOURCE = inputs.optional("source", Phrase("Source"), Text(200))
_MEGABYTES = 5
#: Sent when a change to a fixing needs the agent's word, or a second user's. Its receiver returns the request it made.
agent_needed = Signal()


@dataclass(frozen=True)
class Layout:
    terms: Sequence[Term]
    make: Callable[..., Figure]
    read_file: Callable[[bytes, str | None], tuple[Sequence[Figure], list[Phrase]]]


_OF_A_QUOTE = Layout(QUOTE_TERMS, derivatives.Fixing, read_quotes)
LAYOUTS: Mapping[type[Given], Layout] = {
    Quote: _OF_A_QUOTE,
    Fixing: _OF_A_QUOTE,
    CorporateEvent: Layout(EVENT_TERMS, derivatives.CorporateEvent, read_events),
}


class Outcome(NamedTuple):
    #: One for each figure, whether it is new, corrected or as it was.
    records: list[Given]
    added: int
    corrected: int
    warnings: Sequence[Phrase] = ()
    #: What looks like a typing mistake.
    doubts: Sequence[Phrase] = ()
    #: The request that was made, if the figures must first be authorized. There are no records then.
    request: Any = None


def give_one(
    *,
    by: User,
    model: type[Given],
    details: Mapping[str, object],
    notation: Notation,
    asset_id: UUID | None = None,
    accept_corrections: bool = False,
    channel: str = "api",
) -> Outcome:
    """`asset_id` is the contract of a fixing."""
    authorize(by, model, asset_id)
    layout = LAYOUTS[model]
    values, errors = read(layout.terms, details, notation)
    if errors:
        raise Invalid(errors)
    source = inputs.read_all([SOURCE], details).get("source", "")
    figures = [layout.make(**values)]
    return give(
        by=by,
        model=model,
        figures=figures,
        source=source,
        asset_id=asset_id,
        accept_corrections=accept_corrections,
        channel=channel,
    )


def upload(
    *,
    by: User,
    model: type[Given],
    file: "File[bytes]",
    underlying: str | None = None,
    asset_id: UUID | None = None,
    accept_corrections: bool = False,
    channel: str = "api",
) -> Outcome:
    """With `underlying`, the file needs no column for it."""
    authorize(by, model, asset_id)
    layout, source = LAYOUTS[model], inputs.file_name(file.name or "")
    name = inputs.read("underlying", underlying, layout.terms[0].type) if underlying else None
    try:
        figures, warnings = layout.read_file(content_of(file, _MEGABYTES), name)
        outcome = give(
            by=by,
            model=model,
            figures=figures,
            source=source,
            asset_id=asset_id,
            accept_corrections=accept_corrections,
            channel=channel,
        )
    except UnreadableFile as problem:
        raise Invalid({"file": problem.message}) from None
    except Invalid as invalid:
        raise Invalid({"file": next(iter(invalid.errors.values()))}) from None
    return outcome._replace(warnings=warnings)


@transaction.atomic
def give(
    *,
    by: User,
    model: type[Given],
    figures: Sequence[Figure],
    source: str,
    asset_id: UUID | None = None,
    accept_corrections: bool = False,
    simulated: bool = False,
    channel: str = "api",
) -> Outcome:
    asset, quotes = _hold(by, model, asset_id), [each for each in figures if isinstance(each, derivatives.Fixing)]
    contract = asset and contract_of(asset)
    market = market_for(asset.pk, contract) if asset and contract else shared_market(each.underlying for each in quotes)
    doubts = doubts_about(quotes, market)
    if asset and not by.acts_alone:
        rows = [{name: as_json(value) for name, value in asdict(each).items()} for each in figures]
        data = {"reason": "fixing", "fixings": rows, "source": source, "accept_corrections": accept_corrections}
        return Outcome([], 0, 0, doubts=doubts, request=_ask_agent(by, asset, data, channel))
    act = Act(by, timezone.now())
    outcome = store(
        model, figures, asset, act, source=source, accept_corrections=accept_corrections, simulated=simulated
    )
    return outcome._replace(doubts=doubts)


def _ask_agent(by: User, asset: Asset, data: Mapping[str, object], channel: str) -> Any:
    ((_, request),) = agent_needed.send(Fixing, by=by, asset_id=asset.pk, data=data, channel=channel)
    return request


def store(
    model: type[Given],
    figures: Sequence[Figure],
    asset: Asset | None,
    act: Act,
    *,
    source: str,
    accept_corrections: bool,
    simulated: bool = False,
) -> Outcome:
    """The caller holds the lock, and has checked who is asking."""
    owner, contract = ({"asset": asset}, contract_of(asset)) if asset else ({}, None)
    for figure in figures:
        if errors := dict(_faults(figure, contract)):
            raise Invalid(errors)

    def key(each: object) -> tuple[object, ...]:
        return tuple(getattr(each, name) for name in model.key)

    nearby = model.objects.filter(
        underlying__in={each.underlying for each in figures}, date__in={each.date for each in figures}, **owner
    )
    known = {key(each): each for each in (nearby.select_related("asset") if asset else nearby)}
    stamp = {"source": source, "given_at": timezone.now(), "withdrawn": False, "simulated": simulated}
    new, revived, corrected = [], {}, {}
    for figure in figures:
        values = asdict(figure)
        if not (record := known.get(key(figure))):
            new.append(known.setdefault(key(figure), model(**values, **stamp, **owner)))
        elif record.withdrawn or (record.simulated and not simulated):
            revived[record] = values | stamp
        elif any(getattr(record, name) != value for name, value in values.items()):
            corrected[record] = values | stamp
    if corrected and not accept_corrections:
        raise _differs(corrected)
    journal.create_all(new, act.event(Action.GIVEN))
    journal.change_all(revived, act.event(Action.GIVEN))
    journal.change_all(corrected, act.event(Action.CORRECTED))
    return Outcome([known[key(each)] for each in figures], len(new) + len(revived), len(corrected))


@transaction.atomic
def withdraw(*, by: User, model: type[Given], pk: UUID, reason: str, channel: str = "api") -> Given:
    """For one given on the wrong date, or that never happened. It stays in the list, and values nothing.

    If that must first be authorized, the record is returned as it was, with the `request` that was made.
    """
    record: Given = model.objects.get_for(by, pk)
    asset, reason = _hold(by, model, getattr(record, "asset_id", None)), inputs.reason(reason)
    if asset and not by.acts_alone:
        record.request = _ask_agent(
            by, asset, {"reason": "fixing_withdrawal", "fixing": str(pk), "note": reason}, channel
        )
        return record
    return mark_withdrawn(record, Act(by, timezone.now(), reason))


def mark_withdrawn(record: Given, act: Act) -> Given:
    """The caller holds the lock, and has checked who is asking."""
    record.refresh_from_db()
    if record.withdrawn:
        raise Conflict("already_withdrawn", Phrase("It has already been withdrawn."))
    return journal.change(record, act.event(Action.WITHDRAWN), withdrawn=True, given_at=timezone.now())


def authorize(by: User, model: type[Given], asset_id: UUID | None) -> Asset | None:
    """The operator gives what all share. Whoever may request a contract's updates gives its fixings."""
    if model is not Fixing:
        require_role(by, Role.OPERATOR)
        return None
    require_role(by, Role.AGENT, Role.PROVIDER)
    if not asset_id:
        raise Invalid({"asset": Phrase("This field is required.")})
    asset = Asset.objects.get_for(by, asset_id)
    portfolio_for(by, asset.portfolio_id, Function.UPDATE)
    require_fixable(asset)
    return asset


def require_fixable(asset: Asset) -> None:
    """A contract that was paid or terminated still is: its amount may be waiting for the fixing."""
    if not contract_of(asset):
        raise Conflict("not_a_derivative", Phrase("Only a derivative has fixings."))
    if asset.status == Asset.Status.CANCELLED:
        raise Conflict("contract_closed", Phrase("The contract is closed, so its fixings no longer change."))


def _hold(by: User, model: type[Given], asset_id: UUID | None) -> Asset | None:
    """Authorizes under the lock that keeps two writers from missing each other's figure."""
    if model is not Fixing:
        authorize(by, model, None)
        locks.hold("quotes")
        return None
    list(Asset.objects.visible_to(by).filter(pk__in=[asset_id]).select_for_update(of=["self"]).values("pk"))
    asset = authorize(by, model, asset_id)
    Timetable.load().require_open(timezone.now())
    return asset


def _faults(figure: Figure, contract: Contract | None) -> Faults:
    name, day = figure.underlying, figure.date
    if contract and isinstance(figure, derivatives.Fixing):
        yield from contract.fixing_faults(figure)
        yield from contract.official_faults(figure)
        # It would be kept, and never used.
        if any((each.underlying, each.date) == (name, day) for each in contract.fixings):
            yield "date", Phrase("The contract’s terms have a fixing for %(date)s. Correct those instead.", date=day)
    elif name in CATALOGUE:
        yield "underlying", Phrase("%(series)s is an official series. It is loaded among the rates.", series=name)
    if day.weekday() > 4:
        yield "date", Phrase("%(name)s: %(date)s falls on a weekend.", name=name, date=day)
    # A corporate event is announced ahead of its date.
    if isinstance(figure, derivatives.Fixing) and day > timezone.localdate():
        yield "date", Phrase("%(name)s can have no quote yet for %(date)s.", name=name, date=day)


def _differs(corrected: Mapping[Given, dict[str, Any]]) -> Conflict:
    record, values = next(iter(corrected.items()))
    return Conflict(
        "quotes_differ",
        Phrase(
            "Figures that differ from those already given: %(count)s. The first is %(first)s: %(old)s here, and "
            "%(new)s now. Accept corrections to replace them.",
            count=len(corrected),
            first=str(record),
            old=record.in_words(vars(record)),
            new=record.in_words(values),
        ),
    )
