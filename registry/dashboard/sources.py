"""The rows that a viewer's dashboards are drawn from, each scoped just as its list is."""

from dataclasses import dataclass
from uuid import UUID

from django.db.models import Q, Sum

from phrases import Phrase
from registry.assets.models import Asset
from registry.dashboard.figures import Dated, Listing, Source
from registry.dashboard.periods import Period
from registry.imports.models import Import
from registry.journal.models import Entry
from registry.liens.models import Lien
from registry.participants.models import Portfolio, User
from registry.requests.models import Request

#: What they keep as an issue value is a notional, which is no debt, and may not be in reais.
DERIVATIVES = ("NDF", "OPTION", "SWAP")


@dataclass(frozen=True)
class Viewpoint:
    user: User
    period: Period
    portfolio_id: UUID | None = None

    @property
    def assets(self) -> Source:
        amount = Sum("issue_value", filter=~Q(kind__in=DERIVATIVES))
        listing = Listing("assets:list", "assets/")
        return self._narrowed(Source(Asset.objects.visible_to(self.user), listing, Phrase("Assets"), amount))

    @property
    def liens(self) -> Source:
        amount = Sum("amount", filter=~Q(asset__kind__in=DERIVATIVES))
        source = Source(Lien.objects.visible_to(self.user), Listing("liens:list", "liens/"), Phrase("Liens"), amount)
        return self._narrowed(source, "asset__portfolio")

    @property
    def requests(self) -> Source:
        listing = Listing("requests:list", "requests/")
        return self._narrowed(Source(Request.objects.visible_to(self.user), listing, Phrase("Requests")))

    @property
    def requests_made(self) -> Dated:
        return self.requests.during(self.period, "created_at", "made_from", "made_until")

    @property
    def files(self) -> Source:
        listing = Listing("imports:list", "imports/")
        return self._narrowed(Source(Import.objects.visible_to(self.user), listing, Phrase("Files")))

    @property
    def own_entries(self) -> Dated:
        """What the viewer's institution did; for the operator, the whole journal."""
        source = Source(Entry.objects.all(), Listing("audit", "journal/"), Phrase("Entries"))
        if not self.user.works_for_operator:
            here = Q(portfolio_id=None) | Q(portfolio_id__in=Portfolio.objects.visible_to(self.user).values("pk"))
            source = source.where(here & Q(participant_id=self.user.participant_id), author="ours")
        return self._narrowed(source).during(self.period, "effective_at", "since", "until")

    def _narrowed(self, source: Source, column: str = "portfolio_id") -> Source:
        if not self.portfolio_id:
            return source
        return source.where(Q(**{column: self.portfolio_id}), portfolio=self.portfolio_id)
