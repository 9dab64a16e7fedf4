"""What can be disputed: the journal's entries of an asset and of its liens."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

from phrases import Invalid, Phrase
from phrases.formats import display
from registry.assets.models import Action as AssetAction
from registry.assets.models import Asset
from registry.assets.words import asset_changes
from registry.disputes.models import Dispute
from registry.journal.models import Entry
from registry.liens.history import steps_of
from registry.liens.models import Action as LienAction
from registry.liens.models import Lien
from registry.participants.models import User
from registry.words import Change


@dataclass(frozen=True)
class Transaction:
    entry: Entry
    asset: Asset
    lien: Lien | None

    def __str__(self) -> str:
        about = f" · {self.lien.title}" if self.lien else ""
        return f"{display(self.entry.effective_at)} · {self.title}{about}"

    @property
    def title(self) -> str:
        return title_of(self.entry)

    @property
    def portfolio_id(self) -> UUID:
        """A move is the act of the portfolio that the asset left."""
        return UUID(str(self.entry.before.get("portfolio_id") or self.entry.portfolio_id))


def title_of(entry: Entry) -> str:
    if entry.action == AssetAction.REGISTERED:
        return str(Phrase("Registration of the asset"))
    return str((LienAction if entry.action in LienAction.values else AssetAction)(entry.action).label)


def changes_of(dispute: Dispute) -> Sequence[Change]:
    """What the disputed transaction did."""
    if dispute.lien_id is None:
        return asset_changes(dispute.entry.before, dispute.entry.after)
    return next(step.changes for step in steps_of(dispute.asset_id)[dispute.lien_id] if step.entry == dispute.entry)


def subject_for(user: User, asset_id: UUID | str | None, lien_id: UUID | str | None) -> Asset | Lien:
    """A creditor sees its lien, and not the asset."""
    if lien_id:
        return Lien.objects.select_related("asset").get_for(user, UUID(str(lien_id)))
    if asset_id:
        return Asset.objects.get_for(user, UUID(str(asset_id)))
    raise Invalid({"asset": Phrase("Name an asset or a lien.")})


def transactions_of(subject: Asset | Lien) -> list[Transaction]:
    """Oldest first, so the first is its registration or constitution. An asset's include those of its liens."""
    if isinstance(subject, Lien):
        asset, liens = subject.asset, {subject.pk: subject}
    else:
        asset, liens = subject, subject.liens.in_bulk()
    # Maturity is nobody's act.
    entries = Entry.objects.filter(subject_id__in={subject.pk, *liens}).exclude(action=AssetAction.MATURED)
    return [Transaction(each, asset, liens.get(each.subject_id)) for each in entries.order_by("pk")]
