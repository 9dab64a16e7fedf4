import django_filters
from django import forms
from django.utils.translation import gettext_lazy as _

from registry.kit.filters import DateFilter, Filters, choice_filter, search_filter
from registry.webhooks.models import Delivery, Webhook


class WebhookFilters(Filters):
    q = search_filter(_("Name or URL"))
    status = choice_filter(_("Status"), Webhook.Status.choices)


class DeliveryFilters(Filters):
    q = search_filter(_("Event, identifier or message id"))
    status = choice_filter(_("Status"), Delivery.Status.choices)
    created_from = DateFilter("created_at", "date__gte", label=_("From"))
    created_to = DateFilter("created_at", "date__lte", label=_("Until"))
    webhook = django_filters.UUIDFilter("webhook_id", label="Webhook", widget=forms.HiddenInput)
