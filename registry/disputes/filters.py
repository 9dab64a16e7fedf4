from typing import Any

import django_filters
from django import forms
from django.utils.translation import gettext_lazy as _

from registry.disputes.models import Dispute, DisputeQuerySet, Origin
from registry.kit.filters import DateFilter, Filters, choice_filter, search_filter
from registry.kit.http import user_of

_VIEWS = [
    ("awaiting", _("Awaiting us")),
    ("ours", _("Opened by us")),
    ("open", _("Not yet closed")),
    ("late", _("Late")),
]


class DisputeFilters(Filters):
    q = search_filter(_("Reference, asset, contract or claimant"))
    show = choice_filter(_("Show"), _VIEWS, method="narrow")
    status = choice_filter(_("Status"), Dispute.Status.choices)
    origin = choice_filter(_("Origin"), Origin.choices)
    opened_from = DateFilter("opened_at", "date__gte", label=_("Opened from"))
    opened_to = DateFilter("opened_at", "date__lte", label=_("Opened until"))
    asset = django_filters.UUIDFilter("asset_id", label=_("Asset"), widget=forms.HiddenInput)
    lien = django_filters.UUIDFilter("lien_id", label=_("Lien"), widget=forms.HiddenInput)
    portfolio = django_filters.UUIDFilter("portfolio_id", label=_("Portfolio"), widget=forms.HiddenInput)

    def narrow(self, rows: DisputeQuerySet, name: str, view: str) -> Any:
        user = user_of(self.request)
        if view == "awaiting":
            return rows.awaiting(user)
        if view == "ours":
            return rows.filter(opener=user.participant_id)
        return rows.late() if view == "late" else rows.open()
