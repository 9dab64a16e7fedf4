"""An agent's pages at rest, while a large file is imported, and while it is authorized."""

import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from statistics import quantiles
from time import sleep

from benchmarks import book, serving
from benchmarks.figures import Figure, Options

ROWS, CALLS_AT_REST, PAUSE_SECONDS = 100_000, 60, 0.1


def run(options: Options) -> Iterator[Figure]:
    rows = options.rows or ROWS
    content = list(book.as_csv(book.registrations(rows, seed=2)))
    with serving.registry(options, rows) as registry, ThreadPoolExecutor(1) as beside:
        from registry.assets.models import Asset

        asset = Asset.objects.earliest("pk")
        paths = ("/assets/", f"/assets/{asset.pk}/", f"/search/?q={asset.identifier}", "/dashboard/processing/")

        def browse() -> Iterator[float]:
            for path in paths:
                sleep(PAUSE_SECONDS)
                yield registry.agent.milliseconds_for(path)

        def figure(when: str, times: list[float]) -> Figure:
            usual = quantiles(times, n=20, method="inclusive")[-1]
            return Figure(f"Pages {when}", f"p95 {usual:,.0f} ms, at worst {max(times):,.0f} ms, in {len(times)} calls")

        # The first half warms the server up.
        yield figure("at rest", [each for _ in range(CALLS_AT_REST // 2) for each in browse()][CALLS_AT_REST:])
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
            yield figure(when, times)
