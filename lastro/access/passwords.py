"""Signing in with a password, and choosing one by an emailed link."""

import logging
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm, SetPasswordForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters

from lastro.access import sessions
from lastro.demo.access import logins
from phrases import Problem
from registry.errors import TooManyCalls
from registry.kit.forms import add_problem
from registry.kit.http import address_of, status_of
from registry.notifications import access_letters
from registry.participants.models import Participant, User
from registry.participants.services import credentials, throttle

logger = logging.getLogger(__name__)


class SignInForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        assert self.request
        name, address = self.cleaned_data["username"], address_of(self.request)
        # The tight limit is on the pair: a stranger must not lock an account, nor one typist a whole office.
        limits = {f"sign in {address} as {name}": 5, f"sign in as {name}": 50, f"sign in {address}": 100}
        try:
            attempts = throttle.admit(limits)
        except TooManyCalls as problem:
            logger.warning("A sign-in was throttled.", extra={"address": address})
            raise forms.ValidationError(str(problem), "throttled") from None
        try:
            super().clean()
        except forms.ValidationError:
            # Without the username, which is often a password typed in the wrong box.
            logger.warning("A sign-in failed.", extra={"address": address})
            self._explain_lack_of_access(name)
            raise
        throttle.forgive(attempts)
        return self.cleaned_data

    def _explain_lack_of_access(self, username: str) -> None:
        """Tell the real cause, but only to someone who knows the password."""
        user = User.objects.filter(username=username).first()
        if user is None or user.has_access or not user.check_password(self.cleaned_data["password"]):
            return
        if not user.is_active:
            cause = gettext("Your user has been deactivated. Ask a manager of your institution’s users.")
        elif user.participant.status == Participant.Status.APPLICANT:
            cause = gettext("Your institution has not been admitted yet. You can sign in once the operator admits it.")
        else:
            cause = gettext("Your institution no longer has access to the registry.")
        raise forms.ValidationError(cause, "no_access")


class SignIn(LoginView):
    template_name = "account/login.html"
    form_class = SignInForm

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(logins=logins(), sso=settings.OIDC_ISSUER and settings.OIDC_NAME, **context)

    def form_valid(self, form: Any) -> HttpResponse:
        return sessions.begin(self.request, form.get_user(), self.get_success_url())

    def form_invalid(self, form: Any) -> HttpResponse:
        response = super().form_invalid(form)
        if form.has_error("__all__", "throttled"):
            response.status_code = 429
        return response


class ForgottenForm(forms.Form):
    who = forms.CharField(
        label=_("Username or email"),
        max_length=254,
        widget=forms.TextInput({"autofocus": True, "autocomplete": "username"}),
    )


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    form, status = ForgottenForm(request.POST or None), 200
    if form.is_valid():
        who = form.cleaned_data["who"]
        try:
            throttle.admit({f"reset of {who}": 3, f"reset from {address_of(request)}": 20})
        except TooManyCalls as problem:
            add_problem(form, problem)
            status = status_of(problem)
        else:
            access_letters.request_reset(who=who)
            messages.success(request, gettext("If that account exists, we have emailed it a link, good for an hour."))
            return redirect("login")
    return render(request, "account/forgotten.html", {"form": form}, status=status)


@login_not_required
@sensitive_post_parameters()
def choose(request: HttpRequest, secret: str) -> HttpResponse:
    """Opening the link does not use it up, since mail filters open links too."""
    try:
        user = credentials.user_of_link(secret)
        form = SetPasswordForm(user, request.POST or None)
        if not form.is_valid():
            return render(request, "account/choose.html", {"form": form, "owner": user})
        credentials.redeem_link(secret=secret, password=form.cleaned_data["new_password1"])
    except Problem as problem:
        # The second of two clicks finds the link used, by the first.
        repeated = credentials.user_just_served(secret, request.POST.get("new_password1", ""))
        if repeated is None:
            messages.error(request, str(problem))
            return redirect("access:forgotten")
        user = repeated
    auth.logout(request)
    messages.success(request, gettext("Your password is set. Sign in as %(username)s.") % {"username": user.username})
    return redirect("login")
