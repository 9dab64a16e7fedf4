"""Pages of a list that may be too long to count while the user waits."""

from functools import cached_property
from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet

PAGE_SIZE = 50
#: How many rows are counted at once. A longer list gets its count and total by a second call.
COUNTED = 1000


def count_up_to(rows: QuerySet[Any], limit: int) -> int:
    """One more than the limit, if there are more."""
    return rows.order_by().values("pk")[: limit + 1].count()


class Pages(Paginator[Any]):
    """It counts only as far as it needs to show the page asked for, and to know that another follows."""

    def __init__(self, rows: QuerySet[Any], asked: str) -> None:
        super().__init__(rows, PAGE_SIZE)
        self.rows, self.number = rows, int(asked) if asked.isdecimal() and len(asked) < 12 else 1
        self.limit = max(COUNTED, self.number * PAGE_SIZE)

    @cached_property
    def count(self) -> int:
        return count_up_to(self.rows, self.limit)

    @property
    def is_counted(self) -> bool:
        return self.count <= self.limit
