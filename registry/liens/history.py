"""Liens' past, from the journal: the same steps for their pages and for certificates."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from uuid import UUID

from phrases import Phrase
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

    @property
    def title(self) -> str:
        return str(Action(self.entry.action).label)

    @property
    def changes(self) -> list[Change]:
        before, after = self.entry.before, self.entry.after
        if self.entry.action == Action.CONSTITUTED:
            return [Change(TERMS[0].label, None, shown(TERMS[0], after["amount"]))]
        found = changes(TERMS, before, after)
        if "priority" in after:
            way = Phrase("moved up") if after["priority"] < before["priority"] else Phrase("moved down")
            found.append(Change(RANK.label, None, str(way)))
        return found


def steps_of(liens: Iterable[Lien]) -> dict[UUID, list[Step]]:
    """Oldest first, by lien."""
    entries = Entry.objects.filter(subject_id__in=[lien.pk for lien in liens]).order_by("revision")
    cited = {entry: UUID(pk) for entry in entries if (pk := entry.after.get("order_id"))}
    orders = Order.objects.prefetch_related("file").in_bulk(set(cited.values()))
    steps = defaultdict(list)
    for entry in entries:
        steps[entry.subject_id].append(Step(entry, orders[cited[entry]] if entry in cited else None))
    return steps


def orders_of(lien: Lien) -> list[Order]:
    return [step.order for step in steps_of([lien])[lien.pk] if step.order]


def order_for(user: User, lien_id: UUID, order_id: UUID) -> Order:
    """Whoever sees a lien sees the orders that it has cited."""
    for order in orders_of(Lien.objects.get_for(user, lien_id)):
        if order.pk == order_id:
            return order
    raise NotFound
