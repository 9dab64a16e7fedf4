from typing import Any
from uuid import UUID

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from registry import documents
from registry.assets.models import Asset
from registry.kit.filters import DateFilter, Filters, choice_filter, search_filter
from registry.kit.http import user_of
from registry.kit.occasional import Occasional, subjects_of_step
from registry.liens.layout import Kind
from registry.liens.models import Lien, Petition
from registry.participants.models import Function, Portfolio
from tabular.cells import fold


class LienFilters(Occasional, Filters):
    q = search_filter(_("Contract, case, party or asset"))
    kind = choice_filter(_("Kind"), Kind.choices)
    status = choice_filter(_("Status"), Lien.Status.choices)
    side = choice_filter(
        _("Whose"), [("creditor", _("In our favour")), ("others", _("In favour of others"))], method="on_side"
    )
    asset = django_filters.UUIDFilter(label=_("Asset"), field_name="asset_id", widget=forms.HiddenInput)
    portfolio = django_filters.UUIDFilter(label=_("Portfolio"), method="in_portfolio", widget=forms.HiddenInput)
    constituted_from = DateFilter(label=_("Constituted from"), field_name="constituted_at", lookup_expr="date__gte")
    constituted_until = DateFilter(label=_("Constituted until"), field_name="constituted_at", lookup_expr="date__lte")
    ended_from = DateFilter(label=_("Ended from"), field_name="ended_at", lookup_expr="date__gte")
    ended_until = DateFilter(label=_("Ended until"), field_name="ended_at", lookup_expr="date__lte")

    step = django_filters.CharFilter(label=_("Notification"), method="of_step", widget=forms.HiddenInput)

    occasional = ("constituted_from", "constituted_until", "ended_from", "ended_until")

    def of_step(self, rows: QuerySet[Any], name: str, step: str) -> QuerySet[Any]:
        subjects = subjects_of_step(step)
        # A creditor also hears of what happens to the asset, and to the other liens on it.
        of_others = Lien.objects.filter(pk__in=subjects).exclude(pk__in=rows.values("pk")).values("asset")
        return rows.filter(Q(pk__in=subjects) | Q(asset__in=subjects) | Q(asset__in=of_others))

    def in_portfolio(self, rows: QuerySet[Any], name: str, portfolio_id: UUID) -> QuerySet[Any]:
        # A creditor must not learn which of another's portfolios holds the asset.
        known = Portfolio.objects.visible_to(user_of(self.request)).filter(pk=portfolio_id)
        return rows.filter(asset__portfolio__in=known)

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        consulted = Portfolio.objects.open_to(user_of(self.request), Function.CONSULT)
        # A former creditor must not learn who holds the asset now.
        known = Q(status=Lien.Status.ACTIVE) | Q(asset__portfolio__in=consulted)
        for word in text.split():
            of_asset = Q(asset__identifier_key__contains=word.casefold()) | known & Q(
                asset__search_text__contains=fold(word)
            )
            own = Q(search_text__contains=fold(word))
            rows = rows.filter(own | of_asset)
            # No more than that says, but it spares reading the asset of every lien.
            if (assets := self.few_containing(Asset, word)) is not None:
                rows = rows.filter(own | Q(asset__in=assets))
        return rows

    def on_side(self, rows: QuerySet[Any], name: str, side: str) -> QuerySet[Any]:
        ours = Q(creditor_root=documents.root(user_of(self.request).participant.document)) & ~Q(creditor_root="")
        return rows.filter(ours if side == "creditor" else ~ours)


class PetitionFilters(django_filters.FilterSet):
    status = choice_filter(_("Status"), Petition.Status.choices)
    lien = django_filters.UUIDFilter(field_name="lien_id")
