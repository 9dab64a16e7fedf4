from typing import Any

import django_filters
from django import forms
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from pricing import Index
from registry import inputs
from registry.assets.layout import KINDS, Nature
from registry.assets.models import Asset, AssetQuerySet
from registry.documents import A_CPF_OR_CNPJ
from registry.kit.filters import DateFilter, PortfolioFilters, choice_filter
from registry.kit.occasional import Occasional
from registry.liens.models import Lien


class AssetFilters(Occasional, PortfolioFilters):
    kind = choice_filter(_("Kind"), ((each.value, each.label) for each in KINDS))
    index = choice_filter(_("Index"), ((each.value, each.label) for each in Index))
    status = choice_filter(_("Status"), [*Asset.Status.choices, ("unpaid", _("Matured, not paid"))], method="in_status")
    liens = choice_filter(_("Liens"), [("encumbered", _("Encumbered")), ("free", _("Free"))], method="by_liens")
    matures_from = DateFilter(label=_("Matures from"), field_name="maturity_date", lookup_expr="gte")
    matures_until = DateFilter(label=_("Matures until"), field_name="maturity_date", lookup_expr="lte")
    identifier = django_filters.CharFilter(label=_("Identifier"), method="same_identifier", widget=forms.HiddenInput)
    holder = django_filters.CharFilter(label=_("Holder"), method="same_holder", widget=forms.HiddenInput)
    nature = choice_filter(_("Holder"), ((each.value, each.value) for each in Nature), field_name="holder_nature")
    registered_from = DateFilter(label=_("Registered from"), field_name="registered_at", lookup_expr="date__gte")
    registered_until = DateFilter(label=_("Registered until"), field_name="registered_at", lookup_expr="date__lte")
    closed_from = DateFilter(label=_("Closed from"), field_name="closed_on", lookup_expr="gte")
    closed_until = DateFilter(label=_("Closed until"), field_name="closed_on", lookup_expr="lte")

    occasional = ("nature", "registered_from", "registered_until", "closed_from", "closed_until")

    def in_status(self, rows: AssetQuerySet, name: str, status: str) -> AssetQuerySet:
        return rows.unpaid() if status == "unpaid" else rows.filter(status=status)

    def by_liens(self, rows: AssetQuerySet, name: str, wanted: str) -> AssetQuerySet:
        has_lien = Exists(Lien.objects.active().filter(asset=OuterRef("pk")))
        return rows.active().debts().filter(has_lien if wanted == "encumbered" else ~has_lien)

    def same_holder(self, rows: AssetQuerySet, name: str, document: str) -> AssetQuerySet:
        return rows.held_by(inputs.read(name, document, A_CPF_OR_CNPJ))

    def same_identifier(self, rows: QuerySet[Any], name: str, identifier: str) -> QuerySet[Any]:
        return rows.filter(identifier_key=identifier.casefold())
