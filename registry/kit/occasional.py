"""Filters that a link sets, such as a dashboard's. A list shows one only while it is in use."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any, ClassVar
from uuid import UUID

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from registry.journal.models import Entry
from registry.participants.models import Portfolio


def subjects_of_step(step: str) -> QuerySet[Any, Any]:
    """Return the ids of the records that one action changed at one instant. A notification's link names these."""
    action, _, instant = step.partition("@")
    try:
        entries = Entry.objects.filter(action=action, effective_at=datetime.fromisoformat(instant).astimezone())
    except (ValueError, OverflowError):
        entries = Entry.objects.none()
    # The index on the instant begins with the portfolio.
    return entries.filter(portfolio_id__in=Portfolio.objects.values("pk")).values("subject_id")


class Occasional(django_filters.FilterSet):
    occasional: ClassVar[tuple[str, ...]] = ()
    #: Those that take an id, each with the column that names it.
    named_by: ClassVar[Mapping[str, str]] = {}

    def get_form_class(self) -> Any:
        form_class = super().get_form_class()
        for name in (*self.occasional, *self.named_by):
            if not self.data.get(name):
                form_class.base_fields[name].widget = forms.HiddenInput()
            elif name in self.named_by:
                form_class.base_fields[name].widget = forms.Select(choices=[("", _("All")), self._named(name)])
        return form_class

    def _named(self, name: str) -> tuple[str, str]:
        """By the list's own rows, so that an id tells nothing that they do not."""
        asked, found = self.data[name], None
        with suppress(ValueError):
            rows = self.queryset.filter(**{self.filters[name].field_name: UUID(asked)})
            found = next(iter(rows.order_by().values_list(self.named_by[name], flat=True)[:1]), None)
        return asked, found or "—"
