"""A provider uploads a file, and its agent authorizes all of it, in a registry that already holds as many assets."""

import sys
import time
from collections.abc import Iterator

from django.db import connection

from benchmarks import book, serving
from benchmarks.figures import Figure, Options

ROWS, SECONDS, MEGABYTES, KILOBYTES = 100_000, 30, 700, 7


def run(options: Options) -> Iterator[Figure]:
    rows = options.rows or ROWS
    content = list(book.as_csv(book.registrations(rows, seed=2)))
    with serving.registry(options, rows) as registry:
        before = _bytes_on_disk()
        with registry.measured() as sending:
            file = registry.provider.upload("imports/", content, portfolio=registry.portfolio)
            file = registry.provider.outcome("imports/", file)
        with registry.measured() as deciding:
            tally = registry.agent.post(f"imports/{file['id']}/authorize/")
        kilobytes = (_bytes_on_disk() - before) / rows / 1024
    if (file["accepted"], tally["authorized"]) != (rows, rows):
        sys.exit(f"Not every row was registered: {file}, {tally}")
    for work, cost in (
        (f"Import {rows:,} rows, with checks, assessment and journal", sending),
        ("Authorize them all", deciding),
    ):
        measured = f"{cost.seconds:.1f} s, {cost.largest_megabytes:,.0f} MB in the largest process"
        if rows == ROWS:
            yield Figure(work, measured, f"{SECONDS} s", cost.seconds <= SECONDS)
        else:
            yield Figure(work, measured, f"{MEGABYTES} MB", cost.largest_megabytes <= MEGABYTES)
    yield Figure("Disk for each of them", f"{kilobytes:.1f} KB", f"{KILOBYTES} KB", kilobytes <= KILOBYTES)


def _bytes_on_disk() -> int:
    """Return the size of every table and index, once the notifications are made and a plain VACUUM has run."""
    from registry.notifications.models import Backlog

    while Backlog.objects.exists():
        time.sleep(0.5)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM")
        cursor.execute("SELECT pg_database_size(current_database())")
        return int(cursor.fetchone()[0])
