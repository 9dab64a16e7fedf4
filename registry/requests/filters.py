from typing import Any
from uuid import UUID

import django_filters
from django import forms
from django.utils.translation import gettext_lazy as _

from registry.assessments.findings import Result
from registry.kit.filters import DateFilter, PortfolioFilters, choice_filter
from registry.kit.http import user_of
from registry.kit.occasional import Occasional, subjects_of_step
from registry.requests.models import Decision, Request, RequestQuerySet
from registry.requests.outcomes import Outcome, outcome


class InboxFilters(PortfolioFilters):
    file = django_filters.UUIDFilter(label=_("File"), field_name="batch", widget=forms.HiddenInput)

    step = django_filters.CharFilter(label=_("Notification"), method="of_step", widget=forms.HiddenInput)

    def of_step(self, rows: RequestQuerySet, name: str, step: str) -> RequestQuerySet:
        return rows.filter(pk__in=subjects_of_step(step))


class AgentsFilters(InboxFilters):
    assessed = choice_filter(_("Assessment"), Result.choices, field_name="assessment__result")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # The filter would tell a provider what the agent's assessment found.
        if user_of(self.request).works_for_provider:
            del self.filters["assessed"]


class RequestFilters(Occasional, InboxFilters):
    status = choice_filter(_("Status"), Request.Status.choices)
    type = choice_filter(_("Type"), Request.Type.choices)
    channel = choice_filter(_("Channel"), Request.Channel.choices)
    made_from = DateFilter(label=_("Made from"), field_name="created_at", lookup_expr="date__gte")
    made_until = DateFilter(label=_("Made until"), field_name="created_at", lookup_expr="date__lte")
    asset = django_filters.UUIDFilter(label=_("Asset"), field_name="asset_id", widget=forms.HiddenInput)
    decision = django_filters.UUIDFilter(label=_("Decision"), method="of_decision", widget=forms.HiddenInput)
    requester = django_filters.UUIDFilter(label=_("Requester"), field_name="requester_id")
    user = django_filters.UUIDFilter(label=_("User"), field_name="requested_by_id")
    hour = choice_filter(
        _("Hour"), ((each, f"{each:02}h") for each in range(24)), field_name="created_at", lookup_expr="hour"
    )
    outcome = choice_filter(_("Decision"), Outcome.choices, method="by_outcome")
    due_from = DateFilter(label=_("Deadline from"), field_name="deadline", lookup_expr="date__gte")
    due_until = DateFilter(label=_("Deadline until"), field_name="deadline", lookup_expr="date__lte")
    lapses = choice_filter(_("Deadline"), [("never", _("Without a deadline"))], method="without_deadline")

    occasional = ("hour", "outcome", "due_from", "due_until", "lapses")
    named_by = {"requester": "requester__name", "user": "requested_by__name"}

    def of_decision(self, rows: RequestQuerySet, name: str, pk: UUID) -> RequestQuerySet:
        decision = Decision.objects.visible_to(user_of(self.request)).filter(pk=pk).first()
        return (
            rows.filter(decided_at=decision.decided_at, decided_by=decision.decided_by_id) if decision else rows.none()
        )

    def by_outcome(self, rows: RequestQuerySet, name: str, wanted: str) -> RequestQuerySet:
        return rows.alias(outcome=outcome()).filter(outcome=wanted)

    def without_deadline(self, rows: RequestQuerySet, name: str, wanted: str) -> RequestQuerySet:
        return rows.filter(deadline=None)
