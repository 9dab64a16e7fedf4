from collections.abc import Callable, Mapping
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from phrases import Phrase
from registry.assets.drafts import Draft
from registry.kit.forms import ServiceForm
from registry.kit.http import user_of
from registry.kit.terms import Redrawn, as_answers
from registry.participants.models import Role
from registry.requests.forms import RegistrationForm
from registry.requests.models import Request
from registry.requests.services.submission import request_registration
from registry.requests.views.asking import whereabouts


class Register(Redrawn, ServiceForm[RegistrationForm]):
    template_name = "requests/register.html"
    form_class = RegistrationForm
    roles = (Role.AGENT, Role.PROVIDER)

    #: As on `Ask`.
    prefill: Mapping[str, object] = {}
    doubts: Callable[[Request], list[Phrase]] | None = None
    then: Callable[[Request], str] | None = None

    def get_initial(self) -> dict[str, Any]:
        """From an earlier request, to correct a refused one or to make its like."""
        if "pk" not in self.kwargs:
            query = self.request.GET
            return {name: query[name] for name in ("portfolio", "kind") if name in query} | as_answers(self.prefill)
        earlier = Request.objects.filter(type=Request.Type.REGISTER).get_for(self.user, self.kwargs["pk"])
        terms = as_answers(earlier.data)
        if terms.get("methodology") == earlier.portfolio.methodology:
            terms["methodology"] = ""
        if earlier.asset_id:
            terms["identifier"] = ""
        return {"portfolio": earlier.portfolio_id, **terms}

    def perform(self, data: dict[str, Any]) -> str:
        earlier = Request.objects.correctable_by(self.user).filter(pk=self.kwargs.get("pk")).first()
        made = request_registration(
            by=self.user,
            portfolio_id=data["portfolio"].pk,
            terms=data,
            channel=Request.Channel.FORM,
            corrects_id=earlier.pk if earlier else None,
        )
        self.confirm(self.doubts(made) if self.doubts else ())
        messages.success(self.request, _("The asset is registered.") if made.asset_id else whereabouts(made))
        for warning in made.assessment.warnings if made.assessment and self.user.is_agent else ():
            messages.warning(self.request, str(warning.message))
        if self.then:
            return self.then(made)
        return (
            reverse("assets:detail", args=[made.asset_id])
            if made.asset_id
            else reverse("requests:detail", args=[made.pk])
        )


@require_POST
def preview(request: HttpRequest) -> HttpResponse:
    """What has been typed so far: in words, and as a schedule."""
    form = RegistrationForm(request.POST, user=user_of(request))
    return render(request, "requests/register.html#preview", {"draft": Draft(form.record, form.methodology)})
