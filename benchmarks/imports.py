"""A provider uploads a file, and its agent authorizes all of it, in a registry that already holds as many assets."""

import sys
from collections.abc import Iterator

from benchmarks import book, serving
from benchmarks.figures import Figure, Options

ROWS, SECONDS = 100_000, 30


def run(options: Options) -> Iterator[Figure]:
    rows = options.rows or ROWS
    content = list(book.as_csv(book.registrations(rows, seed=2)))
    with serving.registry(options, rows) as registry:
        with registry.measured() as sending:
            file = registry.provider.upload("imports/", content, portfolio=registry.portfolio)
            file = registry.provider.outcome("imports/", file)
        with registry.measured() as deciding:
            tally = registry.agent.post(f"imports/{file['id']}/authorize/")
    if (file["accepted"], tally["authorized"]) != (rows, rows):
        sys.exit(f"Not every row was registered: {file}, {tally}")
    for work, measured, cost in (
        (f"Import {rows:,} rows, with checks, assessment and journal", f", {sending.megabytes:,.0f} MB", sending),
        ("Authorize them all", "", deciding),
    ):
        is_met = cost.seconds <= SECONDS if rows == ROWS else None
        yield Figure(work, f"{cost.seconds:.1f} s{measured}", f"{SECONDS} s" if rows == ROWS else "", is_met)
