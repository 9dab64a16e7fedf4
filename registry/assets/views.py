from typing import Any
from uuid import UUID

from django.db.models import Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from registry.assessments.models import Assessment
from registry.assets.export import FURTHER_COLUMNS, TERMS_COLUMNS
from registry.assets.filters import AssetFilters
from registry.assets.models import Asset, AssetQuerySet
from registry.dashboard.models import Intake, Stock
from registry.kit.filters import Filters
from registry.kit.http import user_of
from registry.kit.lists import ListScreen
from registry.kit.timeline import Timeline
from registry.liens.models import with_encumbered
from registry.requests.models import Request
from registry.valuations.views import panel_context


class AssetList(ListScreen):
    template_name = "assets/list.html"
    filters = AssetFilters
    sortable = {
        "identifier": "identifier_key",
        "holder": "holder_document",
        "issued": "issue_date",
        "maturity": "maturity_date",
        "amount": "issue_value",
        "index": "index",
    }
    ordering = ("-registered_at", "identifier")
    total = Sum("issue_value", filter=Q(status=Asset.Status.ACTIVE))
    is_by_portfolio = True
    export_name = _("assets")
    export = {
        **TERMS_COLUMNS,
        _("Portfolio"): lambda asset: asset.portfolio.name,
        _("Status"): lambda asset: asset.get_status_display(),
        _("Encumbered"): lambda asset: asset.encumbered,
        _("Registered at"): lambda asset: asset.registered_at,
        **FURTHER_COLUMNS,
    }

    def rows(self) -> AssetQuerySet:
        return with_encumbered(Asset.objects.select_related("portfolio__agent"))

    def tally(self, filters: Filters) -> dict[str, Any]:
        """The dashboards' counts answer for whole portfolios, without reading their assets."""
        if not filters.is_valid() or {*filters.form.changed_data} - {"portfolio"}:
            return super().tally(filters)
        portfolio = filters.form.cleaned_data["portfolio"]
        chosen = Q(portfolio=portfolio) if portfolio else Q()
        every, active = (model.objects.visible_to(self.user).filter(chosen) for model in (Intake, Stock))
        return every.aggregate(count=Sum("rows", default=0)) | active.aggregate(total=Sum("issue_value"))


def asset_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = user_of(request)
    asset = with_encumbered(Asset.objects.select_related("portfolio__agent")).get_for(user, pk)
    family = Asset.objects.visible_to(user).filter(Q(origin=asset) | Q(pk=asset.origin_id))
    context = {
        "asset": asset,
        "assessment": Assessment.objects.visible_to(user).of_asset(asset.pk).order_by("assessed_at").last(),
        "liens": asset.liens.in_order(),
        "relatives": family.order_by("part"),
        "pending": Request.objects.visible_to(user).pending().filter(asset=asset).order_by("created_at"),
        "timeline": Timeline(user).of_asset(asset),
    }
    return render(request, "assets/detail.html", context | panel_context(request, asset))
