"""The rows that a viewer's dashboards are drawn from, each scoped just as its list is."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import Q, Sum

from phrases import Phrase
from registry.assets.models import Asset
from registry.dashboard.figures import Dated, Listing, Source
from registry.dashboard.models import Activity, Demand, Intake, Stock
from registry.dashboard.periods import Period
from registry.imports.models import Import
from registry.liens.models import Lien
from registry.participants.models import Portfolio, Scoped, User
from registry.requests.models import Request


@dataclass(frozen=True)
class Viewpoint:
    user: User
    period: Period
    portfolio_id: UUID | None = None

    @property
    def assets(self) -> Source:
        return self._assets(Asset.objects.all())

    @property
    def active_assets(self) -> Source:
        return self._assets(Stock.objects.all()).where(Q(), status=Asset.Status.ACTIVE)

    @property
    def assets_registered(self) -> Dated:
        bounds = ("registered_from", "registered_until")
        return self._assets(Intake.objects.all()).during(self.period, "registered_at", *bounds)

    def _assets(self, rows: Scoped[Any]) -> Source:
        amount = Sum("issue_value")
        listing = Listing("assets:list", "assets/")
        return self._narrowed(Source(rows.visible_to(self.user), listing, Phrase("Assets"), amount))

    @property
    def liens(self) -> Source:
        amount = Sum("amount")
        source = Source(Lien.objects.visible_to(self.user), Listing("liens:list", "liens/"), Phrase("Liens"), amount)
        return self._narrowed(source, "asset__portfolio")

    @property
    def requests(self) -> Source:
        return self._requests(Request.objects.all())

    @property
    def requests_made(self) -> Dated:
        return self._requests(Demand.objects.all()).during(self.period, "created_at", "made_from", "made_until")

    def _requests(self, rows: Scoped[Any]) -> Source:
        listing = Listing("requests:list", "requests/")
        return self._narrowed(Source(rows.visible_to(self.user), listing, Phrase("Requests")))

    @property
    def files(self) -> Source:
        listing = Listing("imports:list", "imports/")
        return self._narrowed(Source(Import.objects.visible_to(self.user), listing, Phrase("Files")))

    @property
    def own_entries(self) -> Dated:
        """What the viewer's institution did; for the operator, the whole journal."""
        source = Source(Activity.objects.all(), Listing("audit", "journal/"), Phrase("Entries"))
        if not self.user.works_for_operator:
            here = Q(portfolio_id=None) | Q(portfolio_id__in=Portfolio.objects.visible_to(self.user).values("pk"))
            source = source.where(here & Q(participant_id=self.user.participant_id), author="ours")
        return self._narrowed(source).during(self.period, "effective_at", "since", "until")

    def _narrowed(self, source: Source, column: str = "portfolio_id") -> Source:
        if not self.portfolio_id:
            return source
        return source.where(Q(**{column: self.portfolio_id}), portfolio=self.portfolio_id)
