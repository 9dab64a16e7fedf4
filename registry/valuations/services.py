"""Stores each day's totals."""

from datetime import date, timedelta
from time import monotonic

from django.db import transaction
from django.utils import timezone

from pricing.calendars import national
from registry import locks
from registry.journal import services as journal
from registry.journal.services import Event
from registry.market.queries import Revisions
from registry.participants.models import Portfolio
from registry.parts.services import wait_until_complete
from registry.quotes.queries import Editions
from registry.requests.services.deadlines import authorize_lapsed
from registry.valuations.appraisal import Appraiser
from registry.valuations.models import DailyTotal
from registry.valuations.snapshot import start_of

#: A long catch-up stops here, well within the job's time limit, and goes on at the next run.
_SECONDS_A_RUN = timedelta(minutes=5).total_seconds()
#: Among a total's sources, for the quotes, events and fixings together. No series can have this name.
_QUOTES = "(quotes)"


def store_daily_totals() -> None:
    """The job. After midnight it finds yesterday missing; after new rates or quotes, the days that those change."""
    with locks.claim("daily totals") as claimed:
        if not claimed:
            return
        today, stop = timezone.localdate(), monotonic() + _SECONDS_A_RUN
        wait_until_complete(start_of(today))
        authorize_lapsed()
        revisions, appraiser = Revisions(), Appraiser()
        # Read before any quote is, so that one given meanwhile leaves the total outdated, and never the reverse.
        editions = {each: Editions(each) for each in Portfolio.objects.all()}
        due = [(day, each) for each in editions for day in _days_due(each, today, revisions, editions[each])]
        for day, portfolio in sorted(due, key=lambda pair: pair[0], reverse=True):
            if monotonic() > stop:
                return
            _store(appraiser, portfolio, day, editions[portfolio].on(day))


def _days_due(portfolio: Portfolio, today: date, revisions: Revisions, editions: Editions) -> list[date]:
    stored = dict(portfolio.daily_totals.current().values_list("date", "sources"))
    days = national().days(timezone.localdate(portfolio.opened_at), today)
    return [
        day
        for day in days
        if day not in stored
        or revisions.since(stored[day], day)
        or stored[day].get(_QUOTES, [0])[0] != editions.on(day)
    ]


def _store(appraiser: Appraiser, portfolio: Portfolio, day: date, edition: int) -> None:
    appraisal, now = appraiser.outline(portfolio, day), timezone.now()
    total = DailyTotal(
        portfolio=portfolio,
        date=day,
        simulated=appraisal.simulated,
        sources=appraisal.sources | ({_QUOTES: (edition, day.isoformat())} if edition else {}),
        computed_at=now,
        **vars(appraisal.totals),
    )
    with transaction.atomic():
        for old in portfolio.daily_totals.current().filter(date=day):
            journal.change(old, Event("total.superseded", None), superseded_at=now)
        journal.create(total, Event("total.stored", None))
