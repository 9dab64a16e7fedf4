from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry import words
from registry.assets.models import Asset
from registry.documents import punctuated
from registry.errors import NotFound
from registry.kit.forms import ServiceForm
from registry.kit.http import send, user_of
from registry.kit.layouts import LayoutForm
from registry.kit.lists import ListScreen
from registry.kit.timeline import Timeline
from registry.liens import history, rules
from registry.liens.filters import LienFilters
from registry.liens.layout import FIELDS
from registry.liens.models import Lien, LienQuerySet, Petition
from registry.liens.services import orders, petitions
from registry.market.queries import current_market
from registry.participants.access import require_role
from registry.participants.forms import ReasonForm
from registry.participants.models import Role
from registry.requests.models import Request
from registry.requests.views.asking import order_file_field
from registry.valuations.queries import cover_value


class LienList(ListScreen):
    template_name = "liens/list.html"
    filters = LienFilters
    sortable = {
        "asset": "asset__identifier_key",
        "creditor": "creditor_name",
        "amount": "amount",
        "constituted": "constituted_at",
        "term": "ends_on",
    }
    ordering = ("-constituted_at",)
    total = Sum("amount", filter=Q(status=Lien.Status.ACTIVE))
    export_name = _("liens")
    export = {
        _("Asset"): lambda lien: lien.asset.name,
        _("Kind"): lambda lien: lien.get_kind_display(),
        _("Status"): lambda lien: lien.get_status_display(),
        _("Contract or case"): lambda lien: lien.title,
        _("Creditor’s CPF or CNPJ"): lambda lien: punctuated(lien.creditor_document),
        _("Creditor’s name"): lambda lien: lien.creditor_name,
        _("Guarantor’s CPF or CNPJ"): lambda lien: punctuated(lien.guarantor_document),
        _("Amount covered"): lambda lien: lien.amount,
        _("Rank"): lambda lien: lien.rank,
        _("Cover"): lambda lien: lien.covered,
        _("End of the term"): lambda lien: lien.ends_on,
        _("Constituted at"): lambda lien: lien.constituted_at,
        _("Ended at"): lambda lien: lien.ended_at,
    }

    def rows(self) -> LienQuerySet:
        return Lien.objects.ranked().select_related("asset")

    def annotate(self, page: Any) -> None:
        market = current_market()
        for lien in page:
            lien.worth = cover_value(lien, market)


def lien_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = user_of(request)
    lien = Lien.objects.ranked().select_related("asset__portfolio__agent").get_for(user, pk)
    # A creditor sees its lien and what it covers, and nothing else of the portfolio. Once it ends, only the lien.
    sees_asset = Asset.objects.visible_to(user).filter(pk=lien.asset_id).exists()
    acts = sees_asset and (user.can_request or user.is_staff)
    context = {
        "lien": lien,
        "facts": words.facts(FIELDS.values(), lien.facts()),
        "worth": cover_value(lien, current_market()),
        "sees_asset": sees_asset,
        "may_change": acts and lien.is_active and rules.may_change(user, lien),
        "shows_asset": sees_asset or lien.is_active,
        "may_certify": user.can_request
        and (sees_asset or lien.is_active)
        and lien.asset.status != Asset.Status.CANCELLED,
        "orders": (cited := history.orders_of(lien)),
        "attachable": [each for each in cited if orders.may_attach(user, each)],
        "petitions": Petition.objects.visible_to(user).filter(lien=lien).order_by("logged_at"),
        "pending": Request.objects.visible_to(user).pending().filter(lien=lien).order_by("created_at"),
        "timeline": Timeline(user).of_liens([lien]),
    }
    return render(request, "liens/detail.html", context)


def order_file(request: HttpRequest, pk: UUID, order_id: UUID) -> HttpResponse:
    if file := history.order_for(user_of(request), pk, order_id).file:
        return send(file)
    raise NotFound


class OnLien(ServiceForm[Any]):
    """A short form that leads back to its lien."""

    template_name = "kit/step.html"

    def lien(self) -> Lien:
        return Lien.objects.get_for(self.user, self.kwargs["pk"])

    def done(self, message: Any) -> str:
        messages.success(self.request, message)
        return reverse("liens:detail", args=[self.lien().pk])

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        lien = self.lien()
        return super().get_context_data(subject=lien, back=reverse("liens:detail", args=[lien.pk]), **context)


class AttachmentForm(forms.Form):
    file = order_file_field()


class AttachOrder(OnLien):
    form_class = AttachmentForm
    roles = (Role.AGENT, Role.PROVIDER, Role.OPERATOR)
    extra_context = {"heading": _("Attach the order"), "effect": _("It cannot be replaced afterwards.")}

    def perform(self, data: dict[str, Any]) -> str:
        orders.attach(by=self.user, lien_id=self.kwargs["pk"], order_id=self.kwargs["order_id"], file=data["file"])
        return self.done(_("It is on record."))


class LogPetition(OnLien):
    form_class = LayoutForm
    roles = (Role.OPERATOR,)
    extra_context = {
        "heading": _("Log a request for release"),
        "effect": _("The agent decides it, unless the operator holds the order. Only another order lifts an order."),
    }

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"layout": petitions.FIELDS}

    def perform(self, data: dict[str, Any]) -> str:
        petition = petitions.log(by=self.user, lien_id=self.kwargs["pk"], details=data)
        if petition.deciding_role == Role.OPERATOR:
            return self.done(_("The operator holds this order, so the request is for its staff to decide."))
        return self.done(_("The request is with the agent."))


class DeclinePetition(OnLien):
    form_class = ReasonForm
    roles = (Role.AGENT, Role.OPERATOR)
    extra_context = {"heading": _("Keep the lien"), "effect": _("The operator is told why, and answers whoever asked.")}

    def lien(self) -> Lien:
        petition = Petition.objects.get_for(self.user, self.kwargs["pk"])
        require_role(self.user, petition.deciding_role)
        return petition.lien

    def perform(self, data: dict[str, Any]) -> str:
        petitions.decline(by=self.user, petition_id=self.kwargs["pk"], reason=data["reason"])
        return self.done(_("It is on record."))
