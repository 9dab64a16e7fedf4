from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from registry.assets.models import Asset
from registry.billing import months
from registry.billing.lines import Service
from registry.billing.models import Invoice, InvoiceQuerySet
from registry.billing.usage import Transactions
from registry.kit.filters import DateFilter, Filters, choice_filter, search_filter
from registry.kit.http import user_of
from registry.liens.models import Lien
from tabular.cells import fold


class InvoiceFilters(Filters):
    q = search_filter(_("Number, NFS-e, name or CNPJ"))
    status = choice_filter(_("Status"), Invoice.Status.choices, method="standing")
    tax_invoice = choice_filter("NFS-e", [("missing", _("Not yet recorded"))], method="untaxed")
    month = django_filters.CharFilter(label=_("Month"), method="of_month", widget=forms.HiddenInput)
    agent = django_filters.UUIDFilter(label=_("Agent"), field_name="agent_id", widget=forms.HiddenInput)

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return super().search(rows, name, text) | rows.filter(tax_number__in=[text, fold(text) or text])

    def standing(self, rows: InvoiceQuerySet, name: str, status: str) -> InvoiceQuerySet:
        if status == Invoice.Status.OVERDUE:
            return rows.overdue()
        return rows.filter(status=status).exclude(pk__in=Invoice.objects.overdue())

    def untaxed(self, rows: InvoiceQuerySet, name: str, wanted: str) -> InvoiceQuerySet:
        return rows.without_tax_invoice()

    def of_month(self, rows: InvoiceQuerySet, name: str, text: str) -> InvoiceQuerySet:
        return rows.filter(month=months.read(text))


class TransactionFilters(Filters):
    service = choice_filter(_("Service"), Service.choices, method="of_service")
    since = DateFilter(label=_("From"), field_name="effective_at", lookup_expr="date__gte")
    until = DateFilter(label=_("Until"), field_name="effective_at", lookup_expr="date__lte")

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        assets = super().search(Asset.objects.visible_to(user_of(self.request)), name, text).values("pk")
        return rows.filter(subject_id__in=assets.union(Lien.objects.filter(asset__in=assets).values("pk")))

    def of_service(self, rows: Transactions, name: str, service: str) -> Transactions:
        return rows.of(service)
