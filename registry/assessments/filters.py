from uuid import UUID

import django_filters
from django import forms
from django.utils.translation import gettext_lazy as _

from registry.assessments.findings import Result
from registry.assessments.models import Assessment, AssessmentQuerySet
from registry.kit.filters import DateFilter, PortfolioFilters, choice_filter


class AssessmentFilters(PortfolioFilters):
    result = choice_filter(_("Result"), Result.choices)
    occasion = choice_filter(_("Occasion"), Assessment.Occasion.choices)
    made_from = DateFilter(label=_("Made from"), field_name="assessed_at", lookup_expr="date__gte")
    made_until = DateFilter(label=_("Made until"), field_name="assessed_at", lookup_expr="date__lte")
    asset = django_filters.UUIDFilter(label=_("Asset"), method="of_asset", widget=forms.HiddenInput)
    file = django_filters.UUIDFilter(label=_("File"), field_name="batch", widget=forms.HiddenInput)

    def of_asset(self, rows: AssessmentQuerySet, name: str, asset_id: UUID) -> AssessmentQuerySet:
        return rows.of_asset(asset_id)
