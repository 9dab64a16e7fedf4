"""An agent's pages at rest, while a large file is imported, and while it is authorized."""

import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from time import sleep

from benchmarks import book, serving
from benchmarks.figures import Figure, Options, p95

ROWS, ROUNDS_AT_REST, PAUSE_SECONDS, MILLISECONDS = 100_000, 15, 0.1, 250


def run(options: Options) -> Iterator[Figure]:
    rows = options.rows or ROWS
    content = list(book.as_csv(book.registrations(rows, seed=2)))
    with serving.registry(options, rows) as registry, ThreadPoolExecutor(1) as beside:
        from registry.assets.models import Asset

        asset = Asset.objects.earliest("pk")
        paths = ("/assets/", f"/assets/{asset.pk}/", f"/search/?q={asset.identifier}", "/dashboard/processing/")

        def browse(rounds: int = 1) -> Iterator[float]:
            for path in paths * rounds:
                sleep(PAUSE_SECONDS)
                yield registry.agent.milliseconds_for(path)

        # Warms the server up.
        list(browse(ROUNDS_AT_REST))
        yield _figure("at rest", list(browse(ROUNDS_AT_REST)))
        file = registry.provider.upload("imports/", content, portfolio=registry.portfolio)
        for when, work in (
            (f"while {rows:,} rows are imported", lambda: registry.provider.outcome("imports/", file)["accepted"]),
            (
                "while they are authorized",
                lambda: registry.agent.post(f"imports/{file['id']}/authorize/")["authorized"],
            ),
        ):
            job, times = beside.submit(work), list(browse())
            while not job.done():
                times += browse()
            if job.result() != rows:
                sys.exit(f"Only {job.result()} rows went through.")
            yield _figure(when, times)


def _figure(when: str, times: list[float]) -> Figure:
    return Figure(
        f"Pages {when}",
        f"p95 {p95(times):,.0f} ms, at worst {max(times):,.0f} ms, in {len(times)} calls",
        f"{MILLISECONDS} ms",
        p95(times) <= MILLISECONDS,
    )
