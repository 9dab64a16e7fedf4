"""What was done to a portfolio's assets and liens between two instants, from the journal."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import OuterRef, Q, QuerySet, Subquery

from registry.assets.models import Action as AssetAction
from registry.assets.models import Asset
from registry.journal.models import Entry
from registry.liens.models import Action as LienAction
from registry.liens.models import Lien
from registry.locks import one_snapshot
from registry.participants.models import Portfolio
from registry.parts.packing import Bundle
from registry.valuations.snapshot import moves_out_of


class Operation(NamedTuple):
    at: datetime
    action: AssetAction | LienAction
    identifier: str
    #: Of issue value: how much it changed by, or else all that it was about.
    amount: Decimal


def entries_in(portfolio: Portfolio, start: datetime, end: datetime) -> QuerySet[Entry]:
    subjects = [each._meta.label_lower for each in (Asset, Lien)]
    moved_out = list(moves_out_of(portfolio).values_list("pk", flat=True))
    here = Q(portfolio_id=portfolio.pk, subject_type__in=subjects) | Q(pk__in=moved_out)
    return Entry.objects.filter(here, effective_at__gte=start, effective_at__lt=end)


@one_snapshot()
def operations_in(portfolio: Portfolio, start: datetime, end: datetime) -> Bundle[Operation]:
    entries = entries_in(portfolio, start, end)
    subjects = entries.values("subject_id")
    charged = Lien.objects.filter(pk__in=subjects)
    liens: dict[UUID, list[Any]] = {
        pk: facts for pk, *facts in charged.values_list("pk", "asset", "asset__identifier", "amount")
    }
    changes: dict[UUID, list[tuple[int, dict[str, Any]]]] = defaultdict(list)
    changed = Asset.objects.filter(pk__in=subjects, revision__gt=1).values("pk")
    later = Entry.objects.filter(subject_id__in=changed.union(charged.values("pk"), charged.values("asset")))
    for pk, subject, before in later.filter(revision__gt=1).order_by("pk").values_list("pk", "subject_id", "before"):
        changes[subject].append((pk, before))

    def just_after(entry: int, subject: UUID, name: str, present: Any) -> Any:
        """So that a later correction does not rewrite the month."""
        return next((before[name] for pk, before in changes.get(subject, ()) if pk > entry and name in before), present)

    its_asset = Asset.objects.filter(pk=OuterRef("subject_id"))
    now = {f"{name}_now": Subquery(its_asset.values(name)) for name in ("identifier", "issue_value")}
    rows = entries.order_by("effective_at", "pk").annotate(**now)
    operations = Bundle[Operation]()
    for pk, subject, action, at, before, *facts in rows.values_list(
        "pk", "subject_id", "action", "effective_at", "before", *now
    ).iterator():
        asset, identifier, present = liens.get(subject) or (subject, *facts)
        name, kind = ("amount", LienAction) if subject in liens else ("issue_value", AssetAction)
        after = Decimal(just_after(pk, subject, name, present))
        amount = abs(Decimal(before[name]) - after) if name in before else after
        operations.append(Operation(at, kind(action), just_after(pk, asset, "identifier", identifier), amount))
    return operations
