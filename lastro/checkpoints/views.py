from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from lastro.checkpoints.services import take
from lastro.models import Checkpoint
from phrases import Phrase
from registry.kit.forms import ServiceForm
from registry.kit.http import send, user_of
from registry.kit.pages import PAGE_SIZE
from registry.participants.access import require_role
from registry.participants.models import Role


class Checkpoints(ServiceForm[forms.Form]):
    """Those taken so far, and the button that takes another."""

    template_name = "checkpoints.html"
    form_class = forms.Form
    roles = (Role.OPERATOR,)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        rows = Checkpoint.objects.visible_to(self.user).select_related("taken_by").order_by("-taken_at")
        page = Paginator(rows, PAGE_SIZE).get_page(self.request.GET.get("page"))
        return super().get_context_data(page=page, **context)

    def perform(self, data: dict[str, Any]) -> str:
        take(by=self.user)
        messages.success(self.request, str(Phrase("Checkpoint taken. Download it, and keep it outside the registry.")))
        return reverse("checkpoints:list")


def checkpoint_file(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = user_of(request)
    require_role(user, Role.OPERATOR)
    return send(Checkpoint.objects.get_for(user, pk).file, "application/json")
