from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Phrase, formats
from registry.billing import months
from registry.billing.lines import Service
from registry.billing.models import Tariff
from registry.billing.services import tariffs
from registry.billing.views.invoices import ReasonForm
from registry.kit.forms import ServiceForm
from registry.kit.http import user_of
from registry.kit.layouts import LayoutForm, as_typed
from registry.participants.models import Role
from tabular.cells import typed


def tariff_table(request: HttpRequest) -> HttpResponse:
    known = Tariff.objects.visible_to(user_of(request))
    standing = list(known.standing().reverse())
    context = {
        "tariffs": standing,
        "current": known.on(timezone.localdate()),
        "prices": [(service, [each.price_of(service) for each in standing]) for service in Service],
        "withdrawn": known.exclude(withdrawn_at=None).order_by("-withdrawn_at"),
    }
    return render(request, "billing/tariffs.html", context)


class Publish(ServiceForm[LayoutForm]):
    template_name = "billing/publish.html"
    form_class = LayoutForm
    roles = (Role.OPERATOR,)

    def get_form_kwargs(self) -> dict[str, Any]:
        # An example's prices are not offered: one click would make them real.
        latest = Tariff.objects.standing().filter(is_example=False).last()
        prices = {each.name: as_typed(each, latest.prices.get(each.name)) for each in tariffs.PRICE_FIELDS if latest}
        initial = {"starts_on": formats.day(months.following(months.current())), **prices}
        return super().get_form_kwargs() | {"layout": tariffs.FIELDS, "initial": initial}

    def perform(self, data: dict[str, Any]) -> str:
        tariffs.publish(by=self.user, details=data, notation=typed())
        messages.success(self.request, _("It is on record."))
        return reverse("billing:tariffs")


class Withdraw(ServiceForm[ReasonForm]):
    template_name = "kit/step.html"
    form_class = ReasonForm
    roles = (Role.OPERATOR,)
    extra_context = {
        "heading": _("Withdraw the tariff"),
        "effect": _("The tariff before it then covers its days. If there is none, they are not billed."),
    }

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        tariff = Tariff.objects.get_for(self.user, self.kwargs["pk"])
        subject = Phrase("The tariff from %(date)s", date=tariff.starts_on)
        return super().get_context_data(subject=subject, back=reverse("billing:tariffs"), **context)

    def perform(self, data: dict[str, Any]) -> str:
        tariffs.withdraw(by=self.user, tariff_id=self.kwargs["pk"], **data)
        messages.success(self.request, _("It is on record."))
        return reverse("billing:tariffs")
