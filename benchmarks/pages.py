"""An agent's pages, one call at a time, in a registry and in one with a tenth of its assets."""

from collections.abc import Iterator

from benchmarks import book, serving
from benchmarks.figures import Figure, Options, p95

ASSETS, MILLISECONDS, GROWTH = 1_000_000, 150, 2
CALLS, PENDING = 60, 2000

#: These read a whole table, and are called only a few times.
_SLOW = {
    "Asset list’s count and total, by its second call": "/assets/?tally=1",
    "Search for four letters that nothing has": "/search/?q=qqqq",
}
_SLOW_CALLS = 3
_BOARDS = ("business", "transactions", "usage", "processing")


def run(options: Options) -> Iterator[Figure]:
    assets = options.rows or ASSETS
    small, large = (_measure(options, each) for each in (assets // 10, assets))
    for page, (first, usual) in large.items():
        growth = usual / small[page][1]
        yield Figure(
            f"{page}, {assets:,} assets",
            f"p95 {usual:.0f} ms, {growth:.1f} times that with {assets // 10:,}; first call {first:,.0f} ms",
            f"{MILLISECONDS} ms, {GROWTH} times",
            usual < MILLISECONDS and growth <= GROWTH,
        )


def _measure(options: Options, assets: int) -> dict[str, tuple[float, float]]:
    """Each page's first call, and the 95th percentile of its next ones, in milliseconds."""
    with serving.registry(options, assets) as registry:
        content = book.as_csv(book.registrations(PENDING, seed=4))
        file = registry.provider.upload("imports/", content, portfolio=registry.portfolio)
        registry.provider.outcome("imports/", file)
        time_of = registry.agent.milliseconds_for

        # Each of the server's threads opens its connection, and each process compiles the frame's templates.
        for _ in range(CALLS):
            time_of("/portfolios/")
        times = {page: [time_of(paths[call % len(paths)]) for call in range(CALLS + 1)] for page, paths in _pages()}
        times |= {page: [time_of(path) for _ in range(_SLOW_CALLS)] for page, path in _SLOW.items()}
    return {page: (first, p95(rest)) for page, (first, *rest) in times.items()}


def _pages() -> Iterator[tuple[str, list[str]]]:
    from registry.assets.models import Asset

    # Ids are random, so these are spread over the whole table.
    some = list(Asset.objects.order_by("pk")[: CALLS + 1])
    sorts = ("identifier", "holder", "issued", "maturity", "amount", "index")
    filters = ("kind=RDB", "index=PRE", "status=active", "status=unpaid", "liens=encumbered", "liens=free")
    yield "Asset list", [f"/assets/?page={page}" for page in range(1, 11)]
    yield "Asset list, sorted", [f"/assets/?sort={sign}{each}" for each in sorts for sign in ("", "-")]
    yield "Asset list, filtered", [f"/assets/?{each}" for each in filters]
    yield "Request list", [f"/requests/?page={page}" for page in range(1, 11)]
    yield "Search for an identifier", [f"/search/?q={each.identifier}" for each in some]
    yield "Search for its last eight digits", [f"/search/?q={each.identifier[-8:]}" for each in some]
    yield "Search for a holder", [f"/search/?q={each.holder_document}" for each in some]
    yield f"Inbox, {PENDING:,} pending", ["/"]
    yield "Asset page", [f"/assets/{each.pk}/" for each in some]
    yield from ((f"Dashboard: {name}", [f"/dashboard/{name}/"]) for name in _BOARDS)
