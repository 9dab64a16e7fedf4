"""An agent's single registrations, from several clients at once. Each is assessed, and takes effect in its call."""

import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from benchmarks import book, serving
from benchmarks.figures import Figure, Options

ASSETS, CLIENTS, CALLS, A_SECOND = 100_000, 8, 2000, 100
_WARMING = 100


def run(options: Options) -> Iterator[Figure]:
    assets = options.rows or ASSETS
    terms = [each.to_json() for each in book.registrations(_WARMING + CALLS, seed=3)]
    with serving.registry(options, assets) as registry, ThreadPoolExecutor(CLIENTS) as clients:

        def register(data: object) -> object:
            body = {"type": "register", "portfolio": registry.portfolio, "data": data}
            return registry.agent.post("requests/", body)["status"]

        list(clients.map(register, terms[:_WARMING]))
        with registry.measured() as cost:
            statuses = set(clients.map(register, terms[_WARMING:]))
    if statuses != {"authorized"}:
        sys.exit(f"Not all were registered: {statuses}")
    work, rate = f"Single registrations by API, {CLIENTS} clients, beside {assets:,} assets", CALLS / cost.seconds
    yield Figure(work, f"{rate:.0f} a second", f"{A_SECOND} a second", rate >= A_SECOND)
