import json
from collections.abc import Callable
from functools import cached_property
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from registry.kit.forms import ServiceForm
from registry.kit.http import user_of
from registry.kit.lists import ListScreen
from registry.kit.timeline import Timeline
from registry.participants.models import User
from registry.webhooks import catalogue, services, signing
from registry.webhooks.filters import DeliveryFilters, WebhookFilters
from registry.webhooks.forms import WebhookForm
from registry.webhooks.models import Action, Delivery, DeliveryQuerySet, Webhook, WebhookQuerySet

#: In the session: the webhook whose secret the next page shows. The secret itself is never put there.
_TO_REVEAL = "webhook_to_reveal"
_HISTORY_SHOWN = 20
_COUNTS = {status: Count("deliveries", filter=Q(deliveries__status=status)) for status in Delivery.Status.values}
_SENDING = _("It is being sent. Reload the page to see the result.")


class WebhookList(ListScreen):
    template_name = "webhooks/list.html"
    filters = WebhookFilters
    sortable = {"name": "name"}
    ordering = ("status", "name")

    def rows(self) -> WebhookQuerySet:
        return Webhook.objects.select_related("participant").annotate(**_COUNTS)


def _keeps(user: User, webhook: Webhook) -> bool:
    is_own = webhook.participant_id == user.participant_id
    return is_own and user.role in services.KEEPERS and webhook.status != Webhook.Status.REMOVED


class WebhookDetail(ListScreen):
    """A webhook, over the log of its deliveries."""

    template_name = "webhooks/detail.html"
    filters = DeliveryFilters
    sortable = {"created": "created_at", "type": "type"}
    ordering = ("-entry_id",)

    @cached_property
    def webhook(self) -> Webhook:
        return Webhook.objects.annotate(**_COUNTS).get_for(self.user, self.kwargs["pk"])

    def rows(self) -> DeliveryQuerySet:
        return Delivery.objects.filter(webhook=self.webhook).prefetch_related("attempts")

    def annotate(self, page: Any) -> None:
        for delivery in page:
            delivery.identifier = json.loads(delivery.body)["data"]["identifier"]

    def context(self) -> dict[str, Any]:
        webhook, keeps = self.webhook, _keeps(self.user, self.webhook)
        is_new = keeps and self.request.session.pop(_TO_REVEAL, None) == str(webhook.pk)
        return {
            "webhook": webhook,
            "keeps": keeps,
            "may_stop": keeps or (self.user.is_staff and webhook.status != Webhook.Status.REMOVED),
            "secret": signing.unseal(webhook.sealed_secret) if is_new else None,
            "timeline": Timeline(self.user).of_record(webhook, Action)[-_HISTORY_SHOWN:],
        }


class Subscribe(ServiceForm[WebhookForm]):
    template_name = "webhooks/form.html"
    form_class = WebhookForm
    roles = services.KEEPERS
    extra_context = {"topics": catalogue.TOPICS, "heading": _("Create a webhook")}

    def perform(self, data: dict[str, Any]) -> str:
        webhook = services.subscribe(by=self.user, **data)
        self.request.session[_TO_REVEAL] = str(webhook.pk)
        return reverse("webhooks:detail", args=[webhook.pk])


class Amend(Subscribe):
    extra_context = {"topics": catalogue.TOPICS, "heading": _("Change the webhook")}

    def get_initial(self) -> dict[str, Any]:
        return Webhook.objects.get_for(self.user, self.kwargs["pk"]).facts()

    def perform(self, data: dict[str, Any]) -> str:
        services.amend(by=self.user, webhook_id=self.kwargs["pk"], **data)
        messages.success(self.request, _("It is on record."))
        return reverse("webhooks:detail", kwargs=self.kwargs)


def _button(service: Callable[..., object], done: Any) -> Callable[..., HttpResponse]:
    @require_POST
    def view(request: HttpRequest, pk: UUID) -> HttpResponse:
        service(by=user_of(request), webhook_id=pk)
        messages.success(request, done)
        return redirect("webhooks:detail", pk)

    return view


pause = _button(services.pause, _("It is on record."))
resume = _button(services.resume, _("The webhook is active again, and what was waiting is being sent."))
remove = _button(services.remove, _("It is on record."))
send_test = _button(services.send_test, _SENDING)
resend_failed = _button(services.resend_failed, _SENDING)


@require_POST
def rotate(request: HttpRequest, pk: UUID) -> HttpResponse:
    services.rotate(by=user_of(request), webhook_id=pk)
    request.session[_TO_REVEAL] = str(pk)
    return redirect("webhooks:detail", pk)


def delivery_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    delivery = Delivery.objects.select_related("webhook").get_for(user_of(request), pk)
    context = {
        "delivery": delivery,
        "body": json.dumps(json.loads(delivery.body), indent=2, ensure_ascii=False),
        "may_resend": _keeps(user_of(request), delivery.webhook) and delivery.webhook.status == Webhook.Status.ACTIVE,
    }
    return render(request, "webhooks/delivery.html", context)


@require_POST
def resend(request: HttpRequest, pk: UUID) -> HttpResponse:
    services.resend(by=user_of(request), delivery_id=pk)
    messages.success(request, _SENDING)
    return redirect("webhooks:delivery", pk)
