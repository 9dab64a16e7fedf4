from dataclasses import replace
from datetime import timedelta

from django.db.models import Case, Q, Sum, Value, When
from django.utils import timezone

from phrases import Phrase
from registry.dashboard import health
from registry.dashboard.figures import Listing, Panel, Source, headline, matching
from registry.dashboard.sources import Viewpoint
from registry.imports.models import Import
from registry.requests.models import Request
from registry.requests.outcomes import Outcome
from registry.valuations.snapshot import end_of

_UNDER_WAY = (Import.Status.CHECKING, Import.Status.READY, Import.Status.APPLYING)


def panels(view: Viewpoint) -> list[Panel]:
    today = timezone.localdate()
    pending = view.requests.where(Q(status=Request.Status.PENDING), status=Request.Status.PENDING)
    urgency = Case(
        When(deadline__lt=end_of(today), then=Value("today")),
        When(deadline=None, then=Value("never")),
        default=Value("later"),
    )
    waiting, files = pending.tally("type", urgency=urgency), view.files.tally("status")
    last_day = pending.figure("today", Phrase("Lapse today"), matching(waiting, urgency="today"), due_until=today)
    failed = view.requests_made.where(Q(status=Request.Status.FAILED), status=Request.Status.FAILED)
    return [
        *(_of_jobs(view) if view.user.works_for_operator else []),
        headline(
            "pending",
            Phrase("Pending requests, now"),
            pending.figure("all", Phrase("Total"), waiting),
            replace(last_day, is_alarming=True),
            pending.figure(
                "later", Phrase("Lapse later"), matching(waiting, urgency="later"), due_from=today + timedelta(1)
            ),
            pending.figure("never", Phrase("Without a deadline"), matching(waiting, urgency="never"), lapses="never"),
        ),
        headline(
            "files",
            Phrase("Files under way, now"),
            *(view.files.figure(each, each.label, matching(files, status=each), status=each) for each in _UNDER_WAY),
        ),
        pending.bars("types", Phrase("Pending requests by type"), waiting, "type", lambda key: Request.Type(key).label),
        _waits(view),
        failed.columns("failed", Phrase("Requests that could not be carried out"), failed.tally_by_step()),
    ]


def _waits(view: Viewpoint) -> Panel:
    made = view.requests_made
    tally = list(made.rows.values("outcome").annotate(count=Sum("rows"), wait=Sum("seconds")).exclude(count=0))
    waits = {each["outcome"]: timedelta(seconds=float(each["wait"] / each["count"])) for each in tally}
    figures = [
        replace(
            made.figure(each, each.label, matching(tally, outcome=each), outcome=each),
            note=_on_average(waits.get(each)),
        )
        for each in Outcome
    ]
    return Panel("outcomes", Phrase("How the period’s requests were decided"), "bars", made.unit, figures)


def _on_average(wait: timedelta | None) -> str:
    if not wait:
        return ""
    hours, minutes = divmod(round(wait / timedelta(minutes=1)), 60)
    return str(Phrase("After %(hours)s h %(minutes)s min, on average", hours=hours, minutes=minutes))


def _of_jobs(view: Viewpoint) -> list[Panel]:
    """Jobs belong to no portfolio, so the choice of one leaves these as they are."""
    unit = Phrase("Jobs")
    queued = Source(health.queued_jobs().visible_to(view.user), Listing("dashboard:queued", "jobs/queued/"), unit)
    failures = Source(health.failed_jobs().visible_to(view.user), Listing("dashboard:failed", "jobs/failed/"), unit)
    failed = failures.during(view.period, "stopped", "since", "until")
    states, by_job = queued.tally(state=health.state()), failed.tally("func")
    summary = headline(
        "jobs",
        unit,
        *(queued.figure(each, each.label, matching(states, state=each), state=each) for each in health.State),
        replace(failed.figure("failed", Phrase("Failed in the period"), by_job), is_alarming=True),
    )
    return [summary, failed.bars("failed_jobs", Phrase("Failed jobs"), by_job, "func", str, "job")]
