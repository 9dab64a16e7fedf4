from functools import cached_property
from typing import Any
from uuid import UUID, uuid4

from django.contrib import messages
from django.contrib.auth.views import PasswordChangeView
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from phrases import Problem
from pricing import Methodology
from registry import documents
from registry.assets.models import Asset
from registry.kit.forms import ServiceForm, add_problem, submission_key
from registry.kit.http import user_of
from registry.kit.once import once
from registry.participants.forms import MandateForm, PasswordChangeForm, PortfolioForm, TokenForm
from registry.participants.models import Function, Mandate, Portfolio, Role
from registry.participants.services import credentials, portfolios, second_factor
from tabular.cells import fold


def portfolio_list(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    mandates = Mandate.objects.visible_to(user).in_force().select_related("provider")
    rows = Portfolio.objects.visible_to(user).select_related("agent").prefetch_related(Prefetch("mandates", mandates))
    totals = Asset.objects.visible_to(user).totals_by_portfolio()
    consulted = set(Portfolio.objects.open_to(user, Function.CONSULT).values_list("pk", flat=True))
    context = {"portfolios": [(each, totals.get(each.pk)) for each in rows], "consulted": consulted}
    return render(request, "portfolios/list.html", context)


def portfolio_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = user_of(request)
    portfolio = Portfolio.objects.get_for(user, pk)
    mandates = Mandate.objects.visible_to(user).filter(portfolio=portfolio).select_related("provider")
    context = {
        "portfolio": portfolio,
        "methodology": Methodology(portfolio.methodology),
        "totals": Asset.objects.visible_to(user).filter(portfolio=portfolio).totals_by_portfolio().get(pk),
        "mandates": mandates.order_by("-revoked_at", "-granted_at"),
    }
    return render(request, "portfolios/detail.html", context)


class OpenPortfolio(ServiceForm[PortfolioForm]):
    template_name = "portfolios/open.html"
    form_class = PortfolioForm
    roles = (Role.AGENT,)

    def perform(self, data: dict[str, Any]) -> str:
        portfolio = portfolios.open_portfolio(by=self.user, agent=self.user.participant, **data)
        messages.success(self.request, _("The portfolio is open."))
        return reverse("portfolios:detail", args=[portfolio.pk])


class GrantMandate(ServiceForm[MandateForm]):
    """With `?provider=`, a CNPJ, it changes the mandate that the provider has."""

    template_name = "portfolios/grant.html"
    form_class = MandateForm
    roles = (Role.AGENT,)

    def mandate_of(self, document: str) -> Mandate | None:
        in_force = Mandate.objects.visible_to(self.user).in_force().filter(portfolio=self.kwargs["pk"])
        root = documents.root(fold(document).upper())
        return next((each for each in in_force if documents.root(each.provider.document) == root), None)

    @cached_property
    def edited(self) -> Mandate | None:
        return self.mandate_of(self.request.GET.get("provider", ""))

    def get_initial(self) -> dict[str, Any]:
        if provider := self.request.GET.get("provider"):
            functions = self.edited.functions if self.edited else []
            return {"provider_document": documents.punctuated(provider), "functions": functions}
        return {"functions": [Function.CONSULT, Function.REGISTER]}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        portfolio = Portfolio.objects.get_for(self.user, self.kwargs["pk"])
        return super().get_context_data(portfolio=portfolio, edited=self.edited, **context)

    def perform(self, data: dict[str, Any]) -> str:
        present = self.mandate_of(data["provider_document"])
        if present and present != self.edited and set(present.functions) - set(data["functions"]):
            # The user meant to add functions, and has not seen the ones that the provider would lose.
            notice = _("%(provider)s already has a mandate here, so nothing was done. You can change it below.")
            messages.warning(self.request, notice % {"provider": present.provider})
            return f"{self.request.path}?provider={present.provider.document}"
        mandate = portfolios.grant_mandate(by=self.user, portfolio_id=self.kwargs["pk"], **data)
        messages.success(self.request, _("%(provider)s now has this mandate.") % {"provider": mandate.provider})
        return reverse("portfolios:detail", args=[mandate.portfolio_id])


@require_POST
def revoke_mandate(request: HttpRequest, pk: UUID) -> HttpResponse:
    mandate = portfolios.revoke_mandate(by=user_of(request), mandate_id=pk)
    messages.success(request, _("The mandate is revoked."))
    return redirect("portfolios:detail", mandate.portfolio_id)


def account(request: HttpRequest) -> HttpResponse:
    user, secrets = user_of(request), list[str]()
    form = TokenForm(request.POST or None)
    # Not a redirect: the secret is shown in this one answer, and stored nowhere, not even in the receipt.
    if form.is_valid():
        key = submission_key(request)
        try:
            once(user, key, key, lambda: secrets.append(credentials.issue_token(by=user, **form.cleaned_data)))
        except Problem as problem:
            add_problem(form, problem)
        else:
            form = TokenForm()
            if not secrets:
                lost = _("This token had already been created. If you did not copy it, revoke it and create another.")
                messages.warning(request, lost)
    context = {
        "form": form,
        "once": uuid4(),
        "secret": secrets[0] if secrets else None,
        "tokens": user.tokens.order_by("-revoked_at", "-created_at"),
        "codes_left": second_factor.recovery_codes_left(user),
    }
    return render(request, "account/detail.html", context)


class ChangePassword(PasswordChangeView):
    template_name = "account/password.html"
    form_class = PasswordChangeForm

    def get_success_url(self) -> str:
        messages.success(self.request, _("Your password is changed."))
        return reverse("account:detail")


@require_POST
def revoke_token(request: HttpRequest, pk: UUID) -> HttpResponse:
    token = credentials.revoke_token(by=user_of(request), token_id=pk)
    messages.success(request, _("The token is revoked."))
    return redirect("account:detail" if token.user_id == user_of(request).pk else "access:users")
