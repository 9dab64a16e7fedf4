from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from registry.kit.forms import ServiceForm
from registry.kit.http import user_of
from registry.participants.models import Role
from registry.webhooks import allowances
from registry.webhooks.forms import AllowanceForm
from registry.webhooks.models import Allowance


def allowance_list(request: HttpRequest) -> HttpResponse:
    rows = Allowance.objects.visible_to(user_of(request)).select_related("participant")
    return render(request, "webhooks/allowances.html", {"allowances": rows.order_by("-revoked_at", "-granted_at")})


class Grant(ServiceForm[AllowanceForm]):
    template_name = "kit/step.html"
    form_class = AllowanceForm
    roles = (Role.OPERATOR,)
    extra_context = {
        "heading": _("Allow a network"),
        "effect": _("This participant will be able to make the registry send requests there, even without HTTPS."),
        "subject": None,
        "back": reverse_lazy("webhooks:allowances"),
    }

    def perform(self, data: dict[str, Any]) -> str:
        allowances.grant(by=self.user, details=data)
        messages.success(self.request, _("It is on record."))
        return reverse("webhooks:allowances")


@require_POST
def revoke(request: HttpRequest, pk: UUID) -> HttpResponse:
    allowances.revoke(by=user_of(request), allowance_id=pk)
    messages.success(request, _("It is on record."))
    return redirect("webhooks:allowances")
