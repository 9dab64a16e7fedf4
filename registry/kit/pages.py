"""Pages of a list that may be too long to count while the user waits."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import Count, QuerySet, Sum

PAGE_SIZE = 50
#: How many rows are counted at once. A longer list gets its count and total by a second call.
COUNTED = 1000


def tally(rows: QuerySet[Any], total: Sum | None = None, limit: int | None = None) -> dict[str, Any]:
    """Their `count`, and any `total`. Where there are more rows than `limit`, it stops at one more."""
    some = rows.order_by() if limit is None else rows.order_by()[: limit + 1]
    return some.aggregate(count=Count("*"), **({"total": total} if total else {}))


class Pages(Paginator[Any]):
    """It counts only as far as it needs to show the page asked for, and to know that another follows."""

    def __init__(self, rows: QuerySet[Any], asked: str, total: Sum | None) -> None:
        super().__init__(rows, PAGE_SIZE)
        self.number = int(asked) if asked.isdecimal() and len(asked) < 12 else 1
        self.limit = max(COUNTED, self.number * PAGE_SIZE)
        sums = tally(rows, total, self.limit)
        self.count = sums["count"]
        self.is_counted = self.count <= self.limit
        self.total = sums.get("total") if self.is_counted else None
