"""The pages that ask for a lien, or for a change to one."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.db.models import Count, Sum
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from phrases import Invalid, Phrase
from registry.assets.models import Asset, AssetQuerySet
from registry.kit.forms import ServiceForm
from registry.kit.layouts import LayoutForm, as_typed
from registry.liens.cases import case_warnings
from registry.liens.layout import AUTHORITY, CASE_NUMBER, FIELDS, KIND, ORDERS, RANK, TERMS, Kind, needed_by
from registry.liens.models import Lien, with_encumbered
from registry.participants.models import Role
from registry.requests.commands import Type
from registry.requests.commands.liens import REASON, Reduction
from registry.requests.models import Request
from registry.requests.services.blocks import block_holder, holdings, pending_for, record_block
from registry.requests.services.storing import is_large
from registry.requests.views.asking import Ask, order_file_field
from tabular.fields import Field

HOLDINGS_SHOWN = 200

_PRINTED = _("This is printed on certificates, as all of a lien’s terms are.")
_WITH_OPERATOR = (Role.AGENT, Role.PROVIDER, Role.OPERATOR)
_AMOUNT = FIELDS["amount"]
_ORDER_FIELDS = (KIND, CASE_NUMBER, AUTHORITY, FIELDS["creditor_document"], FIELDS["creditor_name"])


def _offer_kinds(form: LayoutForm, *, orders: bool) -> None:
    form.fields[KIND.name].widget.choices = [(each.value, each.label) for each in Kind if (each in ORDERS) == orders]


class Encumber(Ask):
    kind = Type.LIEN
    heading = _("Record a lien")
    effect = _(
        "While it stands, the part that it covers cannot be redeemed, paid, corrected or given to another holder."
    )
    needed: ClassVar[tuple[str, ...]] = ("creditor_document", "contract")
    takes_several = True
    hints = {
        "amount": _("Of the issue value."),
        "obligation": _PRINTED,
        "guarantor_document": _("The holder, if left empty."),
        "ends_on": _("For information: the lien stands until it is released."),
        "rank": _("If you give one, the request fails rather than take a lower rank."),
    }

    def layout(self) -> Sequence[Field]:
        return [KIND, *(each for each in TERMS if self.only or each != _AMOUNT), RANK]

    def suggested(self, asset: Asset) -> object:
        return asset.free

    def present(self) -> Mapping[str, object]:
        return {"amount": (self.suggested(self.only) or None) if self.only else None}

    def get_form(self, form_class: type[LayoutForm] | None = None) -> LayoutForm:
        form = super().get_form()
        _offer_kinds(form, orders=self.is_immediate)
        if self.only:
            return form
        for asset in self.subjects:
            widget = forms.TextInput({"inputmode": "decimal", "form": "ask", "aria-label": f"{_AMOUNT.label}: {asset}"})
            initial = as_typed(_AMOUNT, self.suggested(asset) or None)
            form.fields[f"amount-{asset.pk}"] = forms.CharField(initial=initial, widget=widget)
            asset.amount_field = form[f"amount-{asset.pk}"]
        return form

    def data_for(self, subject: Asset, typed: Mapping[str, Any]) -> dict[str, Any]:
        return {"amount": typed.get(f"amount-{subject.pk}"), **typed}


class RecordOrder(Encumber):
    roles = _WITH_OPERATOR
    heading = _("Record an order")
    effect = _("It takes effect at once, however little is free. Only another order changes or lifts it.")
    needed = ()
    is_immediate = True

    def layout(self) -> Sequence[Field]:
        return [KIND, *([_AMOUNT] if self.only else []), *_ORDER_FIELDS[1:]]

    def suggested(self, asset: Asset) -> object:
        return asset.issue_value


class OnLien(Ask):
    roles = _WITH_OPERATOR

    def citation(self) -> Sequence[Field]:
        takes_order = self.user.is_staff or any(each.is_order for each in self.subjects)
        return (CASE_NUMBER, AUTHORITY) if takes_order else ()

    def data_for(self, subject: Lien, typed: Mapping[str, Any]) -> dict[str, Any]:
        # A pledge that is selected beside an order is not released by that order.
        uncited = {} if subject.is_order or self.user.is_staff else {CASE_NUMBER.name: "", AUTHORITY.name: ""}
        return {**typed, **uncited}


class Amend(OnLien):
    kind = Type.AMENDMENT
    heading = _("Amend a lien")
    effect = _("The creditor is told, if it is a participant. The earlier terms stay in the lien’s history.")
    hints = {"obligation": _PRINTED}

    def layout(self) -> Sequence[Field]:
        own = [_AMOUNT, FIELDS["obligation_amount"], *_ORDER_FIELDS[3:]] if self.only.is_order else [*TERMS, RANK]
        return [*own, *self.citation(), REASON]

    def present(self) -> Mapping[str, object]:
        lien: Lien = self.only
        return {each.name: lien.terms[each.name] for each in TERMS} | {"rank": lien.rank}

    def get_form(self, form_class: type[LayoutForm] | None = None) -> LayoutForm:
        form = super().get_form()
        for name in needed_by(self.only.kind):
            form.fields[name].required = True
        return form

    def data_for(self, subject: Lien, typed: Mapping[str, Any]) -> dict[str, Any]:
        # Another lien's release moves this one up. A rank that the user left alone must not move it back.
        typed = super().data_for(subject, typed)
        return {name: text for name, text in typed.items() if name != "rank" or text != self.request.POST.get("was")}

    def stored_values(self) -> Any:
        return {name: value for name, value in super().stored_values().items() if name != "rank"}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(was=self.request.POST.get("was", self.only.rank), **context)


class Reduce(OnLien):
    hints = {"amount": _("Of the issue value. It opens with all that the lien covers. Type less for a part.")}

    def present(self) -> Mapping[str, object]:
        return {"amount": self.only.amount} if self.only else {}

    def layout(self) -> Sequence[Field]:
        return [*Reduction.FIELDS[: 1 if self.only else 0], *self.citation(), REASON]


class Release(Reduce):
    kind = Type.RELEASE
    heading = _("Release a lien")
    effect = _("What is released becomes free. This cannot be undone: a new lien would rank last.")
    takes_several = True


class Enforce(Reduce):
    kind = Type.ENFORCEMENT
    heading = _("Enforce a lien")
    effect = _("The creditor becomes the holder of that much of the asset. This cannot be undone.")


class BlockHolder(ServiceForm[LayoutForm]):
    """Finds the assets of the CPF or CNPJ in `?holder=`, and blocks them all."""

    template_name = "liens/block.html"
    form_class = LayoutForm
    roles = (Role.AGENT, Role.OPERATOR)

    @cached_property
    def holder(self) -> str:
        return self.request.GET.get("holder", "")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"layout": _ORDER_FIELDS, "needed": ["case_number"]}

    def get_form(self, form_class: type[LayoutForm] | None = None) -> LayoutForm:
        form = super().get_form()
        _offer_kinds(form, orders=True)
        form.fields["file"] = order_file_field()
        return form

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        if self.holder:
            try:
                context |= _summary(holdings(self.user, self.holder))
                pending = pending_for(self.user, self.holder)
                context |= {"pending": pending.with_parties()[:HOLDINGS_SHOWN], "pending_count": pending.count()}
            except Invalid as invalid:
                context["problem"] = invalid
        return super().get_context_data(holder=self.holder, **context)

    def perform(self, data: dict[str, Any]) -> str:
        order = {"holder_document": self.holder, "data": data, "channel": Request.Channel.FORM, "file": data["file"]}
        self.confirm(case_warnings(data["case_number"]))
        if is_large(holdings(self.user, self.holder)):
            return reverse("requests:decision", args=[record_block(by=self.user, **order).pk])
        made = block_holder(by=self.user, **order)
        messages.success(self.request, str(Phrase("Assets blocked: %(count)s.", count=len(made))))
        if count := pending_for(self.user, self.holder).count():
            left = Phrase(
                "Pending requests in this holder’s name, which the order does not block: %(count)s.", count=count
            )
            messages.warning(self.request, str(left))
        return f"{reverse('liens:list')}?{urlencode({'q': data['case_number']})}"


def _summary(found: AssetQuerySet) -> dict[str, Any]:
    shown = with_encumbered(found).select_related("portfolio__agent").order_by("registered_at")
    return {"assets": shown[:HOLDINGS_SHOWN], **found.aggregate(count=Count("*"), total=Sum("issue_value"))}
