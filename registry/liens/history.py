"""Liens' past, from the journal: the same steps for their pages and for certificates."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from uuid import UUID

from registry.errors import NotFound
from registry.journal.models import Entry
from registry.liens.layout import RANK, TERMS
from registry.liens.models import Action, Lien, Order
from registry.participants.models import User
from registry.words import Change, changes, shown


@dataclass(frozen=True)
class Step:
    entry: Entry
    #: The order that it cited.
    order: Order | None
    rank: Change | None

    @property
    def title(self) -> str:
        return str(Action(self.entry.action).label)

    @property
    def changes(self) -> list[Change]:
        before, after = self.entry.before, self.entry.after
        if self.entry.action == Action.CONSTITUTED:
            found = [Change(TERMS[0].label, None, shown(TERMS[0], after["amount"]))]
        else:
            found = changes(TERMS, before, after)
        return [*found, self.rank] if self.rank else found


def steps_of(asset_id: UUID) -> dict[UUID, list[Step]]:
    """Of each of the asset's liens, oldest first."""
    entries = Entry.objects.filter(subject_id__in=Lien.objects.filter(asset=asset_id).values("pk")).order_by("pk")
    cited = {entry: UUID(pk) for entry in entries if (pk := entry.after.get("order_id"))}
    orders = Order.objects.prefetch_related("file").in_bulk(set(cited.values()))
    steps = defaultdict(list)
    for entry, rank in zip(entries, _ranks(entries), strict=True):
        steps[entry.subject_id].append(Step(entry, orders[cited[entry]] if entry in cited else None, rank))
    return steps


def _ranks(entries: Iterable[Entry]) -> Iterator[Change | None]:
    """The rank with which a lien began or ended, or how an amendment changed it."""
    priorities: dict[UUID, int] = {}
    # An amendment only shuffles these among the liens in force.
    taken: list[int] = []

    def rank(priority: int) -> str:
        return str(taken.index(priority) + 1)

    for entry in entries:
        old = priorities.get(entry.subject_id)
        new = priorities[entry.subject_id] = entry.after.get("priority", old)
        if old is None:
            taken.append(new)
        if old is None or entry.after.get("ended_at"):
            yield Change(RANK.label, None, rank(new))
        else:
            yield Change(RANK.label, rank(old), rank(new)) if new != old else None
        if entry.after.get("ended_at"):
            taken.remove(new)


def orders_of(lien: Lien) -> list[Order]:
    return [step.order for step in steps_of(lien.asset_id)[lien.pk] if step.order]


def order_for(user: User, lien_id: UUID, order_id: UUID) -> Order:
    """Whoever sees a lien sees the orders that it has cited."""
    for order in orders_of(Lien.objects.get_for(user, lien_id)):
        if order.pk == order_id:
            return order
    raise NotFound
