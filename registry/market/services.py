"""Takes figures in: at once if nothing in them is doubtful, and otherwise when the operator has seen why."""

import re
from collections.abc import Sequence
from uuid import UUID

from django.core.files import File
from django.db import transaction
from django.utils import timezone

from phrases import Invalid, Phrase
from pricing import Series
from pricing.series import CATALOGUE, Frequency
from pricing.series_files import Reading, read_file
from pricing.series_review import Review
from registry import inputs, locks
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.market.models import Delivery, RateLoad, stored
from registry.market.queries import current_market, market_with_numbers, review_of
from registry.participants.access import require_role
from registry.participants.models import Role, User
from tabular.cells import fold
from tabular.errors import UnreadableFile

MAX_FILE_MEGABYTES = 20
#: In the journal's entry of an acceptance. The series' history has them all.
_REVISIONS_NOTED = 20
_SPELLINGS = {fold(name): name for name in CATALOGUE} | {"cdi": "DI", "ptax": "USD"}


@transaction.atomic
def load_series(*, by: User, series: Series, source: str, accept_corrections: bool = False) -> RateLoad | None:
    """For a caller that vouches for the figures. Returns None if they bring nothing new."""
    require_role(by, Role.OPERATOR)
    found = admit(series)
    current = current_market().get(series.name)
    if series.simulated and current and current.rates and not current.simulated:
        return None
    if found.revisions and not accept_corrections:
        first = found.revisions[0]
        raise Conflict(
            "rates_differ",
            Phrase(
                "Rates that differ from those already loaded: %(count)s. The first is on %(date)s: %(old)s here, "
                "%(new)s in the file. Check that it is the right series, and accept corrections to replace them.",
                count=len(found.revisions),
                date=first.day,
                old=first.old,
                new=first.new,
            ),
        )
    return _load(by, found, source)


def upload(*, by: User, name: str, file: "File[bytes]") -> Delivery:
    require_role(by, Role.OPERATOR)
    name = series_name(name)
    if (file.size or 0) > MAX_FILE_MEGABYTES * 2**20:
        raise Invalid(
            {"file": Phrase("A series takes less than %(limit)s MB. Is it the right file?", limit=MAX_FILE_MEGABYTES)}
        )
    try:
        reading = read_file(name, file.read())
    except UnreadableFile as problem:
        raise Invalid({"file": problem.message}) from None
    return deliver(by, reading, file.name or "")


def series_name(text: str) -> str:
    """One of the catalogue however it is spelt, or else a quote's own, in capitals."""
    name = _SPELLINGS.get(fold(text)) or text.strip().upper()
    if not re.fullmatch(r"[A-Z0-9][A-Z0-9_.-]{0,29}", name):
        raise Invalid({"name": Phrase("Name the series with up to 30 letters and digits, such as PETR4 or EUR.")})
    return name


@transaction.atomic
def deliver(by: User | None, reading: Reading, source: str, *, synced: bool = False) -> Delivery:
    """The caller has checked who is asking."""
    found = admit(reading.series)
    load = None if found.is_doubtful else _load(by, found, source)
    status = (
        Delivery.Status.HELD if found.is_doubtful else Delivery.Status.LOADED if load else Delivery.Status.UNCHANGED
    )
    delivery = Delivery(
        series=reading.series.name,
        source=inputs.file_name(source),
        synced=synced,
        rates=stored(found.news) if found.is_doubtful else {},
        remarks=[each.to_json() for each in reading.notes],
        reading=[each.to_json() for each in reading.understood],
        status=status,
        load=load,
    )
    return journal.create(delivery, Event("rates.received", by))


@transaction.atomic
def accept(*, by: User, delivery_id: UUID, seen: int | None = None) -> Delivery:
    """`seen` is the number of the series' newest load when the operator looked at what this would change."""
    delivery = _held(by, delivery_id)
    if seen is not None and seen != market_with_numbers()[1].get(delivery.series, 0):
        raise Conflict("series_changed", Phrase("The series has changed meanwhile. Look at what this would do now."))
    found = admit(delivery.figures)
    load = _load(by, found, delivery.source)
    revised = "; ".join(f"{each.day}: {each.old} → {each.new}" for each in found.revisions[:_REVISIONS_NOTED])
    status = Delivery.Status.LOADED if load else Delivery.Status.UNCHANGED
    return journal.change(delivery, Event("rates.accepted", by, revised), status=status, load=load)


@transaction.atomic
def discard(*, by: User, delivery_id: UUID) -> Delivery:
    return journal.change(_held(by, delivery_id), Event("rates.discarded", by), status=Delivery.Status.DISCARDED)


def set_aside(by: User | None, deliveries: Sequence[Delivery]) -> None:
    changes = {each: {"status": Delivery.Status.REPLACED} for each in deliveries}
    journal.change_all(changes, Event("rates.replaced", by))


def admit(series: Series) -> Review:
    """Takes the series' lock, which also guards its deliveries, and tells what these figures would do to it."""
    last = max([*series.days[-1:], *(start for start, _ in series.short_periods)], default=None)
    if last and last > series.horizon(timezone.localdate()):
        when = f"{last:%m/%Y}" if series.about.frequency is Frequency.MONTHLY else last
        raise Conflict("future_rate", Phrase("No rate can have been published yet for %(date)s.", date=when))
    locks.hold(f"series {series.name}")
    return review_of(series)


def _held(by: User, delivery_id: UUID) -> Delivery:
    delivery = Delivery.objects.get_for(by, delivery_id)
    require_role(by, Role.OPERATOR)
    locks.hold(f"series {delivery.series}")
    delivery.refresh_from_db()
    if delivery.status != Delivery.Status.HELD:
        raise Conflict("not_held", Phrase("These figures no longer await a decision."))
    return delivery


def _load(by: User | None, found: Review, source: str) -> RateLoad | None:
    if not found.count:
        return None
    load = RateLoad(
        series=found.news.name,
        number=RateLoad.objects.filter(series=found.news.name).count() + 1,
        source=inputs.file_name(source),
        simulated=found.news.simulated,
        rates=stored(found.news),
        added=found.added,
        corrected=len(found.revisions),
    )
    return journal.create(load, Event("rates.loaded", by))
