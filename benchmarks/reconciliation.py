"""Reconciles a seeded portfolio in a throwaway database: `python -m benchmarks.reconciliation [ROWS]`."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import time_machine

from lastro.runtime.environment import configured, start_django
from lastro.runtime.home import Home
from phrases.formats import SAO_PAULO


@contextmanager
def timed(what: str) -> Iterator[None]:
    start = perf_counter()
    yield
    print(f"{what}: {perf_counter() - start:.1f} s", flush=True)


def main(rows: int) -> None:
    from django.core.files.base import ContentFile
    from django.core.management import call_command
    from django.db import connection

    from benchmarks import planting
    from lastro.demo.series import simulated_market
    from lastro.demo.stage import Stage
    from reconciliation import jobs
    from reconciliation.positions import services as positions
    from reconciliation.services import uploads
    from registry.market.services import load_series

    call_command("migrate", verbosity=0)
    with time_machine.travel(datetime(2026, 9, 1, tzinfo=SAO_PAULO).timestamp()) as clock:
        stage = Stage(clock)
        stage.found(date(2026, 9, 1))
        planting.fill(stage.retail, rows)
        stage.at(date(2026, 10, 5), 10)
        load_series(by=stage.operator, series=simulated_market(date(2026, 10, 5))["DI"], source="benchmark")
        connection.cursor().execute("ANALYZE")
        content, planted = planting.books(stage.retail, date(2026, 9, 30))
        month = {"by": stage.agent, "portfolio_id": stage.retail.pk, "month": "2026-09"}
        with timed(f"Stored, read, valued and compared {rows} assets, and saved the differences"):
            run = uploads.upload(**month, file=ContentFile(content, "books.csv"))
            jobs.compare(run.pk)
        found = list(run.differences.values_list("identifier", "kind"))
        print(f"Planted {len(planted)}, found {len(found)}")
        if sorted(found) != sorted(planted):
            sys.exit("They are not the same.")
        with timed("Built their position's six files"):
            jobs.build_position(positions.ask(**month).pk)
    connection.close()


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        os.environ.pop("DATABASE_URL", None)
        with configured(Home(Path(folder))):
            start_django()
            main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
