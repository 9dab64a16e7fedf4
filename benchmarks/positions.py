"""Last month's position; then its reconciliation with its own file, in which differences have been planted."""

import sys
from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random

from benchmarks import serving
from benchmarks.figures import Figure, Options
from phrases.formats import SAO_PAULO

ROWS, SECONDS, MEGABYTES = 1_000_000, 60, 1024
#: One row in this many gets each kind of difference.
EVERY = 1000


def run(options: Options) -> Iterator[Figure]:
    for rows in [options.rows] if options.rows else [ROWS // 10, ROWS]:
        month = f"{datetime.now(SAO_PAULO).replace(day=15) - timedelta(30):%Y-%m}"
        with serving.registry(options, rows) as registry:
            agent, which = registry.agent, {"portfolio": registry.portfolio, "month": month}
            with registry.measured() as building:
                position = agent.outcome("positions/", agent.post("positions/", which))
            books, planted = _plant(agent.download(f"positions/{position['id']}/file/?as=assets"))
            with registry.measured() as comparing:
                result = agent.outcome("reconciliations/", agent.upload("reconciliations/", books, **which))
        found = {each["kind"]: each["count"] for each in result["by_kind"] if each["count"]}
        if (position["totals"]["count"], position["totals"]["unvalued"], found) != (rows, 0, planted):
            sys.exit(f"Planted {planted}, and found {found}, in {position['totals']}.")
        for work, cost in (
            (f"Position of {rows:,} assets", building),
            (f"Reconcile it, finding {planted.total():,} planted differences", comparing),
        ):
            measured = Figure(work, f"{cost.seconds:.1f} s, {cost.megabytes:,.0f} MB")
            is_met = cost.seconds <= SECONDS and cost.megabytes <= MEGABYTES
            yield measured._replace(target=f"{SECONDS} s, 1 GB", is_met=is_met) if rows == ROWS else measured


def _plant(content: bytes) -> tuple[list[bytes], Counter[str]]:
    """The file's lines, shuffled, and how many differences of each kind they have."""
    heading, *lines = content.splitlines(keepends=True)
    titles = heading.decode().strip().split(";")

    def changed(line: bytes, title: str, cell: str = "", by: str = "0") -> bytes:
        cells, place = line.decode().split(";"), titles.index(title)
        cells[place] = cell or str(Decimal(cells[place].replace(",", ".")) + Decimal(by)).replace(".", ",")
        return ";".join(cells).encode()

    starts = range(0, len(lines) - 4, EVERY)
    for at in starts:
        lines[at] = changed(lines[at], "Identificador do Ativo", f"NEW-{at}")
        lines[at + 1] = changed(lines[at + 1], "Vencimento", "02/01/2040")
        lines[at + 2] = changed(lines[at + 2], "Documento do Originador", "000.000.300-07")
        lines[at + 3] = changed(lines[at + 3], "Valor Onerado", by="1")
        lines[at + 4] = changed(lines[at + 4], "Valor Atualizado", by="0.02")
    Random(2).shuffle(lines)
    kinds = ("only_in_books", "only_in_registry", "terms", "holder", "lien", "value")
    return [heading, *lines], Counter(dict.fromkeys(kinds, len(starts)))
