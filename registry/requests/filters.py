import django_filters
from django import forms
from django.utils.translation import gettext_lazy as _

from registry.kit.filters import DateFilter, PortfolioFilters, choice_filter
from registry.kit.occasional import Occasional
from registry.requests.models import Request, RequestQuerySet
from registry.requests.outcomes import Outcome, outcome


class InboxFilters(PortfolioFilters):
    file = django_filters.UUIDFilter(label=_("File"), field_name="batch", widget=forms.HiddenInput)


class RequestFilters(Occasional, InboxFilters):
    status = choice_filter(_("Status"), Request.Status.choices)
    type = choice_filter(_("Type"), Request.Type.choices)
    channel = choice_filter(_("Channel"), Request.Channel.choices)
    made_from = DateFilter(label=_("Made from"), field_name="created_at", lookup_expr="date__gte")
    made_until = DateFilter(label=_("Made until"), field_name="created_at", lookup_expr="date__lte")
    asset = django_filters.UUIDFilter(label=_("Asset"), field_name="asset_id", widget=forms.HiddenInput)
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

    def by_outcome(self, rows: RequestQuerySet, name: str, wanted: str) -> RequestQuerySet:
        return rows.alias(outcome=outcome()).filter(outcome=wanted)

    def without_deadline(self, rows: RequestQuerySet, name: str, wanted: str) -> RequestQuerySet:
        return rows.filter(deadline=None)
