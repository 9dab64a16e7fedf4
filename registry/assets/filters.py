from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from pricing import Index, Kind
from registry.kit.filters import DateFilter, PortfolioFilters, choice_filter


class AssetFilters(PortfolioFilters):
    kind = choice_filter(_("Kind"), ((each.value, each.value) for each in Kind))
    index = choice_filter(_("Index"), ((each.value, each.value) for each in Index))
    matures_from = DateFilter(label=_("Matures from"), field_name="maturity_date", lookup_expr="gte")
    matures_until = DateFilter(label=_("Matures until"), field_name="maturity_date", lookup_expr="lte")
    identifier = django_filters.CharFilter(label=_("Identifier"), method="same_identifier", widget=forms.HiddenInput)

    def same_identifier(self, rows: QuerySet[Any], name: str, identifier: str) -> QuerySet[Any]:
        return rows.filter(identifier_key=identifier.casefold())
