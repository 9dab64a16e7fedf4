"""A month's usage before it is billed, and the transactions behind any line."""

from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import urlencode
from uuid import UUID

import django_filters
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from phrases import Invalid, Phrase
from registry import inputs
from registry.assets.models import Asset
from registry.billing import months, usage
from registry.billing.filters import TransactionFilters
from registry.billing.lines import Line, total_of
from registry.billing.models import Invoice
from registry.billing.usage import BILLABLE, Transactions
from registry.errors import Forbidden, NotFound
from registry.hours.timetable import Timetable
from registry.journal.models import Entry
from registry.kit.http import user_of
from registry.kit.lists import ListScreen
from registry.liens.models import Lien
from registry.participants.models import Participant
from tabular.fields import REQUIRED


class Usage(NamedTuple):
    agent: Participant
    month: date
    lines: list[Line]

    @property
    def total(self) -> Decimal:
        return total_of(self.lines)

    @property
    def quantity(self) -> int:
        return sum(each.quantity for each in self.lines)

    @property
    def is_example(self) -> bool:
        return any(each.is_example for each in self.lines)

    @property
    def query(self) -> str:
        return urlencode({"agent": self.agent.pk, "month": f"{self.month:%Y-%m}"})


def month_asked(request: HttpRequest) -> date:
    return months.read(text) if (text := request.GET.get("month")) else months.current()


def agents_asked(request: HttpRequest) -> list[Participant]:
    """An agent's is itself. The operator's are all of them, or the one that it names."""
    user = user_of(request)
    if user.works_for_provider:
        raise Forbidden("wrong_role", Phrase("A provider’s use is billed to the agent that it serves."))
    agents = Participant.objects.filter(kind=Participant.Kind.AGENT).exclude(status=Participant.Status.APPLICANT)
    if not user.works_for_operator:
        agents = agents.filter(pk=user.participant_id)
    if named := request.GET.get("agent"):
        agents = agents.filter(pk=UUID(inputs.read("agent", named, inputs.Id())))
        if not agents:
            raise NotFound
    return list(agents)


def agent_asked(request: HttpRequest) -> Participant:
    if user_of(request).works_for_operator and not request.GET.get("agent"):
        raise Invalid({"agent": REQUIRED})
    return agents_asked(request)[0]


def usage_asked(request: HttpRequest) -> list[Usage]:
    month = month_asked(request)
    return [Usage(agent, month, usage.lines_of(agent.pk, month)) for agent in agents_asked(request)]


def usage_page(request: HttpRequest) -> HttpResponse:
    user, month, found = user_of(request), month_asked(request), usage_asked(request)
    one = found[0] if not user.works_for_operator or request.GET.get("agent") else None
    context = {
        "month": month,
        "earlier": months.preceding(month),
        "later": months.following(month) if month < months.current() else None,
        "billed_by": months.billed_by(month, Timetable.load()),
        "usages": found,
        "usage": one,
        "invoice": one and Invoice.objects.visible_to(user).live().filter(agent=one.agent, month=month).first(),
    }
    return render(request, "billing/usage.html", context)


class TransactionList(ListScreen):
    template_name = "billing/transactions.html"
    filters = TransactionFilters
    sortable = {"when": "effective_at"}
    ordering = ("effective_at",)
    export_name = _("transactions")
    export = {
        _("Effective at"): lambda each: each.effective_at,
        _("Service"): lambda each: BILLABLE[each.action].service.label,
        _("What happened"): lambda each: BILLABLE[each.action].title,
        _("Record"): lambda each: each.about,
        _("Portfolio"): lambda each: each.portfolio_name,
        _("Requester"): lambda each: each.requester,
        _("Id"): lambda each: each.subject_id,
    }

    def transactions(self) -> Transactions:
        raise NotImplementedError

    def rows(self) -> Transactions:
        # Described only for an export: the database would describe every row that a late page skips, too.
        return self.transactions().described_for(self.user) if "export" in self.request.GET else self.transactions()

    def annotate(self, page: Any) -> None:
        described = Transactions(Entry).described_for(self.user).in_bulk([each.pk for each in page])
        page.object_list = [described[each.pk] for each in page]
        ids = [each.subject_id for each in page]
        links: dict[UUID, str] = {}
        for model, section in ((Asset, "assets"), (Lien, "liens")):
            seen = model.objects.visible_to(self.user).filter(pk__in=ids).values_list("pk", flat=True)
            links |= {pk: reverse(f"{section}:detail", args=[pk]) for pk in seen}
        for entry in page:
            entry.billable, entry.url = BILLABLE[entry.action], links.get(entry.subject_id)
            entry.reference = entry.subject_id.hex[:8].upper()


class InvoiceTransactions(TransactionList):
    @cached_property
    def invoice(self) -> Invoice:
        return Invoice.objects.get_for(self.user, self.kwargs["pk"])

    def transactions(self) -> Transactions:
        return usage.behind(self.invoice)

    def context(self) -> dict[str, Any]:
        invoice = self.invoice
        back = reverse("billing:detail", args=[invoice.pk])
        return {"back": back, "source": invoice.number, "name": invoice.agent_name, "month": invoice.month}


class UsageFilters(TransactionFilters):
    """The view reads these two. They are here so that the form keeps them."""

    agent = django_filters.CharFilter(method="kept", widget=forms.HiddenInput)
    month = django_filters.CharFilter(method="kept", widget=forms.HiddenInput)

    def kept(self, rows: Transactions, name: str, value: str) -> Transactions:
        return rows


class UsageTransactions(TransactionList):
    filters = UsageFilters

    @cached_property
    def asked(self) -> Usage:
        return Usage(agent_asked(self.request), month_asked(self.request), [])

    def transactions(self) -> Transactions:
        return usage.transactions(self.asked.agent.pk, self.asked.month)

    def context(self) -> dict[str, Any]:
        back = f"{reverse('billing:usage')}?{self.asked.query}"
        return {"back": back, "source": _("Usage"), "name": self.asked.agent.name, "month": self.asked.month}
