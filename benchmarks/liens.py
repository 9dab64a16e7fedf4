"""An agent pledges selections of one holder's assets, and then blocks all that the holder has."""

import sys
from collections.abc import Iterator
from dataclasses import replace

from benchmarks import book, serving
from benchmarks.figures import Figure, Options
from registry.assets.layout import Nature

ASSETS, HELD, SELECTED, SELECTIONS, MILLISECONDS = 100_000, 25_000, 1000, 3, 1
_HOLDER = "00000011800"


def run(options: Options) -> Iterator[Figure]:
    held = options.rows or HELD
    holder = {"holder_document": _HOLDER, "holder_nature": Nature.PERSON}
    content = book.as_csv(replace(each, **holder) for each in book.registrations(held, seed=5))  # type: ignore[arg-type]
    with serving.registry(options, ASSETS) as registry:
        from registry.assets.models import Asset

        agent = registry.agent
        agent.outcome("imports/", agent.upload("imports/", content, portfolio=registry.portfolio))
        subjects = [{"id": str(pk)} for pk in Asset.objects.held_by(_HOLDER).values_list("pk", flat=True)[:SELECTED]]
        pledge = {"kind": "pledge", "creditor_document": "00000020460", "amount": "1"}
        with registry.measured() as pledging:
            for number in range(SELECTIONS):
                data = pledge | {"contract": f"K-{number}"}
                agent.post("requests/selection/", {"type": "lien", "subjects": subjects, "data": data})
        with registry.measured() as blocking:
            order = {"kind": "court_order", "case_number": "C-1"}
            blocked = agent.post("liens/block/", {"holder_document": _HOLDER, "data": order})["results"]
    if len(blocked) != held:
        sys.exit(f"Only {len(blocked)} assets were blocked.")
    for work, milliseconds in (
        (f"A lien in a selection of {SELECTED:,}", 1000 * pledging.seconds / (SELECTED * SELECTIONS)),
        (f"A lien in a block of {held:,} assets", 1000 * blocking.seconds / held),
    ):
        yield Figure(work, f"{milliseconds:.2f} ms", f"{MILLISECONDS} ms", milliseconds <= MILLISECONDS)
