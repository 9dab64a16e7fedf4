"""Filters that serve a screen's list and its API route alike."""

from collections.abc import Iterable
from datetime import date, datetime, time
from functools import cache
from typing import Any
from uuid import UUID

import django_filters
from django import forms
from django.db.models import Model, QuerySet
from django.utils.translation import gettext_lazy as _

from phrases.formats import SAO_PAULO
from registry.kit.forms import DateField
from registry.kit.http import user_of
from registry.participants.models import Portfolio
from registry.searching import few_containing, narrowed_to


class DateFilter(django_filters.DateFilter):
    field_class = DateField

    def filter(self, rows: QuerySet[Any], day: date | None) -> QuerySet[Any]:
        """A column of instants is compared with an instant, and not by its date, so that an index can serve."""
        edge = {"date__gte": time.min, "date__lte": time.max}.get(self.lookup_expr)
        if day is None or edge is None:
            return super().filter(rows, day)  # type: ignore[no-any-return]
        # Where summer time ended, the day's last hour came twice.
        instant = datetime.combine(day, edge, SAO_PAULO).replace(fold=edge == time.max)
        return rows.filter(**{f"{self.field_name}__{self.lookup_expr.removeprefix('date__')}": instant})


def choice_filter(label: Any, choices: Iterable[tuple[Any, Any]], **options: Any) -> Any:
    return django_filters.ChoiceFilter(label=label, choices=list(choices), empty_label=_("All"), **options)


def search_filter(placeholder: Any) -> Any:
    """Every word must be there, whatever its case, accents and punctuation."""
    widget = forms.SearchInput({"placeholder": placeholder, "autocomplete": "off"})
    return django_filters.CharFilter(label=_("Search"), method="search", widget=widget)


class Filters(django_filters.FilterSet):
    q = search_filter(_("Identifier, CPF or CNPJ"))

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        for word in text.split():
            rows = rows.filter(narrowed_to(word, self.few_containing(rows.model, word)))
        return rows

    def few_containing(self, model: type[Model], word: str) -> list[UUID] | None:
        """The search box asks several lists, and they share what the index found during that one call."""
        call: Any = self.request or self
        find = call.__dict__.setdefault("_few_containing", cache(few_containing))
        return find(model, word)  # type: ignore[no-any-return]


class PortfolioFilters(Filters):
    # An id, not a choice: another's portfolio gives an empty list, just as one that does not exist.
    portfolio = django_filters.UUIDFilter(label=_("Portfolio"), field_name="portfolio_id", widget=forms.Select)

    def get_form_class(self) -> Any:
        form_class = super().get_form_class()
        form_class.base_fields["portfolio"].widget.choices = cache(self._portfolios)
        return form_class

    def _portfolios(self) -> list[tuple[object, object]]:
        user = user_of(self.request)
        portfolios = Portfolio.objects.visible_to(user).select_related("agent")
        own = user.participant_id
        return [("", _("All")), *((each.pk, each.name if each.agent_id == own else each) for each in portfolios)]
