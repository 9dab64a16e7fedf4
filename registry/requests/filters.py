import django_filters
from django import forms
from django.utils.translation import gettext_lazy as _

from registry.kit.filters import DateFilter, PortfolioFilters, choice_filter
from registry.requests.models import Request


class InboxFilters(PortfolioFilters):
    file = django_filters.UUIDFilter(label=_("File"), field_name="batch", widget=forms.HiddenInput)


class RequestFilters(InboxFilters):
    status = choice_filter(_("Status"), Request.Status.choices)
    type = choice_filter(_("Type"), Request.Type.choices)
    channel = choice_filter(_("Channel"), Request.Channel.choices)
    made_from = DateFilter(label=_("Made from"), field_name="created_at", lookup_expr="date__gte")
    made_until = DateFilter(label=_("Made until"), field_name="created_at", lookup_expr="date__lte")
    asset = django_filters.UUIDFilter(label=_("Asset"), field_name="asset_id", widget=forms.HiddenInput)
