"""Invoices, and the operator's steps on one."""

from functools import cached_property
from typing import Any, ClassVar
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import Q, Sum
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from phrases import formats
from registry.billing import documents, months
from registry.billing.filters import InvoiceFilters
from registry.billing.models import Action, Invoice, InvoiceQuerySet, Tariff
from registry.billing.services import invoices, issuing
from registry.documents import punctuated
from registry.errors import NotFound
from registry.kit.forms import ServiceForm
from registry.kit.http import download, send, user_of
from registry.kit.layouts import LayoutForm
from registry.kit.lists import ListScreen
from registry.kit.timeline import Timeline
from registry.participants.models import Proposal, Role
from tabular.cells import typed


class InvoiceList(ListScreen):
    template_name = "billing/list.html"
    filters = InvoiceFilters
    sortable = {"number": "number", "agent": "agent_name", "month": "month", "due": "due_on", "total": "total"}
    ordering = ("-month", "agent_name", "-number")
    total = Sum("total", filter=Q(status=Invoice.Status.OPEN))
    export_name = _("invoices")
    export = {
        _("Invoice"): lambda each: each.number,
        _("Agent"): lambda each: each.agent_name,
        "CNPJ": lambda each: punctuated(each.agent_document),
        _("Month"): lambda each: months.label(each.month),
        _("Issued at"): lambda each: each.issued_at,
        _("Due on"): lambda each: each.due_on,
        _("Total"): lambda each: each.total,
        _("Status"): lambda each: each.standing.label,
        "NFS-e": lambda each: each.tax_number,
        _("Paid on"): lambda each: each.paid_on,
        _("Note"): lambda each: documents.EXAMPLE if each.is_example else "",
    }

    def rows(self) -> InvoiceQuerySet:
        return Invoice.objects.all()

    def context(self) -> dict[str, Any]:
        mine = Invoice.objects.visible_to(self.user)
        return {
            "has_tariff": Tariff.objects.on(timezone.localdate()) is not None,
            "overdue": mine.overdue().count(),
            "untaxed": mine.without_tax_invoice().count(),
            "proposals": Proposal.objects.visible_to(self.user)
            .open()
            .filter(participant__in=mine.exclude(warned_at=None).values("agent")),
        }


def invoice_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = user_of(request)
    invoice = Invoice.objects.get_for(user, pk)
    others = Invoice.objects.visible_to(user).filter(agent=invoice.agent_id, month=invoice.month).exclude(pk=pk)
    context = {
        "invoice": invoice,
        "successor": others.live().first(),
        "transactions": reverse("billing:transactions", args=[pk]),
        "timeline": Timeline(user).of_record(invoice, Action),
    }
    return render(request, "billing/detail.html", context)


def invoice_file(request: HttpRequest, pk: UUID, extension: str) -> HttpResponseBase:
    invoice = Invoice.objects.get_for(user_of(request), pk)
    name = documents.file_name(invoice)
    if extension != "pdf":
        return download(name, extension, documents.headings(), documents.rows(invoice))
    disposition = content_disposition_header(True, f"{name}.pdf") or ""
    return HttpResponse(documents.pdf(invoice), "application/pdf", headers={"Content-Disposition": disposition})


def tax_invoice_file(request: HttpRequest, pk: UUID) -> HttpResponse:
    if not (file := Invoice.objects.get_for(user_of(request), pk).tax_file):
        raise NotFound
    return send(file)


class OnInvoice(ServiceForm[Any]):
    template_name = "kit/step.html"
    roles = (Role.OPERATOR,)
    heading: ClassVar[Any]
    effect: ClassVar[Any]

    def act(self, data: dict[str, Any]) -> Invoice:
        raise NotImplementedError

    @cached_property
    def this(self) -> dict[str, Any]:
        return {"by": self.user, "invoice_id": self.kwargs["pk"]}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        invoice = Invoice.objects.get_for(self.user, self.kwargs["pk"])
        amount = formats.money(invoice.total) + (f" ({_('example')})" if invoice.is_example else "")
        return super().get_context_data(
            heading=self.heading,
            effect=self.effect,
            subject=" · ".join([invoice.number, invoice.agent_name, months.label(invoice.month), amount]),
            back=reverse("billing:detail", args=[invoice.pk]),
            **context,
        )

    def perform(self, data: dict[str, Any]) -> str:
        invoice = self.act(data)
        messages.success(self.request, _("It is on record."))
        return reverse("billing:detail", args=[invoice.pk])


class TaxInvoiceForm(forms.Form):
    number = forms.CharField(label=_("Number of the NFS-e"))
    file = forms.FileField(label=_("File"), help_text=_("The PDF or the XML, as it was issued."))


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), widget=forms.Textarea({"rows": 3}))


class RecordTaxInvoice(OnInvoice):
    form_class = TaxInvoiceForm
    heading = _("Record the NFS-e")
    effect = _("The agent is told, and can download it. It takes the place of any that was recorded before.")

    def act(self, data: dict[str, Any]) -> Invoice:
        return invoices.record_tax_invoice(**self.this, **data)


class RecordPayment(OnInvoice):
    form_class = LayoutForm
    heading = _("Record the payment")
    effect = _("The invoice is settled in full. It does not lift a suspension, which is a decision of its own.")

    def get_form_kwargs(self) -> dict[str, Any]:
        initial = {"paid_on": formats.day(timezone.localdate())}
        return super().get_form_kwargs() | {"layout": invoices.PAYMENT_FIELDS, "initial": initial}

    def act(self, data: dict[str, Any]) -> Invoice:
        return invoices.record_payment(**self.this, details=data, notation=typed())


class ReversePayment(OnInvoice):
    form_class = ReasonForm
    heading = _("Reverse the payment")
    effect = _("The invoice is owed again, with the same due date. The agent is told.")

    def act(self, data: dict[str, Any]) -> Invoice:
        return invoices.reverse_payment(**self.this, **data)


class Cancel(OnInvoice):
    form_class = ReasonForm
    heading = _("Cancel the invoice")
    effect = _("This cannot be undone. The month stays unbilled unless you issue it again. Cancel its NFS-e elsewhere.")

    def act(self, data: dict[str, Any]) -> Invoice:
        return invoices.cancel(**self.this, **data)


class IssueAgain(OnInvoice):
    form_class = forms.Form
    heading = _("Issue again")
    effect = _("The month is counted and priced afresh, under a new number, and is due in ten business days.")

    def act(self, data: dict[str, Any]) -> Invoice:
        return issuing.issue_again(**self.this)
