import django_filters
from django.utils.translation import gettext_lazy as _

from registry.kit.filters import DateFilter


class PeriodFilters(django_filters.FilterSet):
    since = DateFilter(label=_("From"), field_name="date", lookup_expr="gte")
    until = DateFilter(label=_("Until"), field_name="date", lookup_expr="lte")


class QuoteFilters(PeriodFilters):
    underlying = django_filters.CharFilter(label=_("Underlying"), lookup_expr="iexact")


class FixingFilters(QuoteFilters):
    asset = django_filters.UUIDFilter(field_name="asset_id")
