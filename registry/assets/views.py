from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from registry.assets.export import TERMS_COLUMNS
from registry.assets.filters import AssetFilters
from registry.assets.models import Asset, AssetQuerySet
from registry.kit.http import user_of
from registry.kit.lists import ListScreen
from registry.kit.timeline import timeline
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
    total = "issue_value"
    export_name = _("assets")
    export = TERMS_COLUMNS | {
        _("Portfolio"): lambda asset: asset.portfolio.name,
        _("Status"): lambda asset: asset.get_status_display(),
        _("Registered at"): lambda asset: asset.registered_at,
    }

    def rows(self) -> AssetQuerySet:
        return Asset.objects.select_related("portfolio__agent")


def asset_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = user_of(request)
    asset = Asset.objects.select_related("portfolio__agent").get_for(user, pk)
    history = timeline(user, asset.portfolio, list(asset.requests.all()), asset)
    return render(request, "assets/detail.html", {"asset": asset, "timeline": history, **panel_context(request, asset)})
