from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from registry.dashboard import health
from registry.kit.filters import DateFilter, Filters, choice_filter, search_filter


class QueuedJobFilters(Filters):
    # What a job is, is inside its signed payload, where the database cannot search.
    q = None
    state = choice_filter(_("Status"), health.State.choices, method="in_state")

    def in_state(self, rows: QuerySet[Any], name: str, state: str) -> Any:
        return rows.alias(stands=health.state()).filter(stands=state)


class FailedJobFilters(Filters):
    q = search_filter(_("Job"))
    job = django_filters.CharFilter(label=_("Job"), field_name="func", widget=forms.HiddenInput)
    since = DateFilter(label=_("From"), field_name="stopped", lookup_expr="date__gte")
    until = DateFilter(label=_("Until"), field_name="stopped", lookup_expr="date__lte")

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return rows.filter(func__icontains=text)
