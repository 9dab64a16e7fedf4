from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from registry import documents
from registry.assets.models import Asset
from registry.kit.filters import Filters, choice_filter, search_filter
from registry.kit.http import user_of
from registry.liens.layout import Kind
from registry.liens.models import Lien, Petition
from tabular.cells import fold


class LienFilters(Filters):
    q = search_filter(_("Contract, case, party or asset"))
    kind = choice_filter(_("Kind"), Kind.choices)
    status = choice_filter(_("Status"), Lien.Status.choices)
    side = choice_filter(
        _("Whose"), [("creditor", _("In our favour")), ("others", _("In favour of others"))], method="on_side"
    )
    asset = django_filters.UUIDFilter(label=_("Asset"), field_name="asset_id", widget=forms.HiddenInput)

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        # A former creditor must not learn who holds the asset now.
        known = Q(status=Lien.Status.ACTIVE) | Q(asset__in=Asset.objects.visible_to(user_of(self.request)))
        for word in text.split():
            of_asset = Q(asset__identifier_key__contains=word.casefold()) | known & Q(
                asset__search_text__contains=fold(word)
            )
            rows = rows.filter(Q(search_text__contains=fold(word)) | of_asset)
        return rows

    def on_side(self, rows: QuerySet[Any], name: str, side: str) -> QuerySet[Any]:
        ours = Q(creditor_root=documents.root(user_of(self.request).participant.document)) & ~Q(creditor_root="")
        return rows.filter(ours if side == "creditor" else ~ours)


class PetitionFilters(django_filters.FilterSet):
    status = choice_filter(_("Status"), Petition.Status.choices)
    lien = django_filters.UUIDFilter(field_name="lien_id")
