"""Keeps the series up to date from their publishers: when the operator asks, or daily once it has said so."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django_q.tasks import async_task

from phrases import Phrase, Problem
from pricing import Series, feeds
from pricing.series_files import Reading
from registry import locks
from registry.errors import Conflict
from registry.journal import services as journal
from registry.journal.services import Event
from registry.market import services
from registry.market.models import Delivery, Outcome, Result, Sync, SyncSchedule, stored
from registry.market.queries import current_market, review_of
from registry.participants.access import require_role
from registry.participants.models import Role, User

JOB = "registry.market.jobs.run"


def is_demo() -> bool:
    return bool(settings.DEMO_ACCESS_FILE)


def demo_refusal() -> Conflict:
    return Conflict(
        "demo_calls_nobody",
        Phrase(
            "The demo never calls outside services. In a real registry, this fetches the series from BCB, IBGE and "
            "Ipeadata. Here you can upload their files, or start the demo with --rates DIR."
        ),
    )


def _require_operator(by: User) -> None:
    require_role(by, Role.OPERATOR)
    if is_demo():
        raise demo_refusal()


@transaction.atomic
def ask(*, by: User) -> Sync:
    _require_operator(by)
    return begin(by)


def begin(by: User | None) -> Sync:
    """The sync that is under way, or else a new one."""
    locks.hold("sync of rates")
    if running := Sync.objects.filter(finished_at=None).first():
        return running
    sync = journal.create(Sync(automatic=by is None), Event("rates.sync_asked", by))
    async_task(JOB, sync.pk)
    return sync


@transaction.atomic
def finish(sync: Sync, outcomes: Iterable[Outcome]) -> None:
    remarks = [[each.series, each.result.value, each.message.to_json()] for each in outcomes]
    journal.change(sync, Event("rates.synced", None), finished_at=timezone.now(), remarks=remarks)


@transaction.atomic
def set_daily(*, by: User, daily: bool) -> None:
    _require_operator(by)
    locks.hold("sync of rates")
    schedule, event = SyncSchedule.objects.first(), Event("rates.sync_scheduled", by)
    if not schedule:
        journal.create(SyncSchedule(daily=daily), event)
    elif schedule.daily != daily:
        journal.change(schedule, event, daily=daily)


def fetch_all(names: Iterable[str] = feeds.FEEDS, since: date | None = None) -> Iterator[Outcome]:
    """Each series has a transaction of its own, opened once its publisher has answered. One failure stops no other."""
    if is_demo():
        raise demo_refusal()
    for name in names:
        try:
            known = current_market()[name]
            first = since or feeds.overlap(known)
            reading = feeds.fetch(name, first, timezone.localdate())
            if reading.series.rates:
                yield _take(reading)
            elif known.last and known.last >= first and not known.simulated:
                fault = Phrase(
                    "The publisher sent no figures from %(date)s on, though some are loaded here.", date=first
                )
                yield Outcome(name, Result.FAILED, fault)
            else:
                yield Outcome(
                    name, Result.UNCHANGED, Phrase("The publisher has no figures from %(date)s on.", date=first)
                )
        except Problem as problem:
            yield Outcome(name, Result.FAILED, problem.message)


@transaction.atomic
def _take(reading: Reading) -> Outcome:
    name, added = reading.series.name, 0
    source, found = str(feeds.FEEDS[name]), services.admit(reading.series)
    # A revised figure must not keep today's from those who value on it.
    fresh = _without(found.news, {each.day for each in found.revisions})
    if (alone := review_of(fresh)).count and not alone.is_doubtful:
        services.deliver(None, Reading(fresh, reading.notes), source, synced=True)
        added, found = alone.count, review_of(reading.series)
    earlier, rest = Delivery.objects.filter(series=name, synced=True), stored(found.news)
    services.set_aside(None, list(earlier.filter(status=Delivery.Status.HELD).exclude(rates=rest)))
    # The operator is asked about the same figures once.
    if found.count and not earlier.filter(status=Delivery.Status.DISCARDED, rates=rest).exists():
        if not earlier.filter(status=Delivery.Status.HELD).exists():
            services.deliver(None, reading, source, synced=True)
        held = Phrase("Figures added: %(added)s. Held for the operator: %(held)s.", added=added, held=found.count)
        return Outcome(name, Result.HELD, held)
    if added:
        return Outcome(name, Result.LOADED, Phrase("Figures added: %(added)s.", added=added))
    return Outcome(name, Result.UNCHANGED, Phrase("The publisher has nothing new."))


def _without(series: Series, days: set[date]) -> Series:
    return replace(
        series,
        rates={day: rate for day, rate in series.rates.items() if day not in days},
        short_periods={key: rate for key, rate in series.short_periods.items() if key[0] not in days},
    )
