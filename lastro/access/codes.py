"""The second factor's screens: giving a code, setting up the app, and renewing the recovery codes."""

import logging
from base64 import b32encode
from typing import Any

import segno
from django import forms
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from lastro.access import sessions
from phrases import Problem
from registry.kit.forms import add_problem
from registry.kit.http import user_of
from registry.participants.models import User
from registry.participants.services import second_factor

logger = logging.getLogger(__name__)


class _CodeInput(forms.TextInput):
    def format_value(self, value: Any) -> None:
        """A refused code is of no more use, so it is not shown again."""


def _code_field(label: Any, help_text: Any = "", **attributes: Any) -> forms.CharField:
    widget = _CodeInput({"autocomplete": "one-time-code", "spellcheck": "false", **attributes})
    return forms.CharField(label=label, help_text=help_text, max_length=40, widget=widget)


class CodeForm(forms.Form):
    code = _code_field(_("Code"), _("The six digits in your authenticator app, or a recovery code."), autofocus=True)


class EnrolmentForm(forms.Form):
    code = _code_field(_("The code that the app now shows"), inputmode="numeric", autofocus=True)


class ReplacementForm(EnrolmentForm):
    old_code = _code_field(_("A code from the old app, or a recovery code"))


def _start_over(request: HttpRequest) -> HttpResponse:
    if request.user.is_authenticated:
        return redirect("home")
    messages.warning(request, gettext("This sign-in has expired, or was already completed. Sign in again."))
    return redirect("login")


def _passes(form: forms.Form, user: User, field: str = "code") -> bool:
    if form.is_valid():
        try:
            second_factor.check(user=user, code=form.cleaned_data[field], field=field)
        except Problem as problem:
            logger.warning("A second factor was refused.", extra={"user": user.pk})
            add_problem(form, problem)
    return form.is_valid()


@login_not_required
def give_code(request: HttpRequest) -> HttpResponse:
    if (user := sessions.candidate(request)) is None:
        return _start_over(request)
    form = CodeForm(request.POST or None)
    if not _passes(form, user):
        return render(request, "account/code.html", {"form": form, "owner": user})
    destination = sessions.finish(request, user)
    if (left := second_factor.recovery_codes_left(user)) < 3:
        warning = gettext("Recovery codes left: %(count)s. Get new ones on your account page.")
        messages.warning(request, warning % {"count": left})
    return redirect(destination)


@login_not_required
def enrol_at_sign_in(request: HttpRequest) -> HttpResponse:
    user = sessions.candidate(request)
    # Once there is a second factor, a password alone cannot set another.
    return _start_over(request) if user is None or user.second_factor_since else _enrol(request, user, request.POST)


def enrol(request: HttpRequest) -> HttpResponse:
    return _enrol(request, user_of(request), request.POST)


def _enrol(request: HttpRequest, user: User, typed: QueryDict) -> HttpResponse:
    # In the session until it is confirmed, so that nobody else who has the password is shown the same key.
    key = request.session.setdefault("new_key", default_key())
    form = (ReplacementForm if user.second_factor_since else EnrolmentForm)(typed or None)
    if _passes(form, user, "old_code") if user.second_factor_since else form.is_valid():
        try:
            codes = second_factor.enrol(user=user, key=key, code=form.cleaned_data["code"])
        except Problem as problem:
            add_problem(form, problem)
        else:
            del request.session["new_key"]
            return _show(request, codes, _carry_on(request, user))
    device = TOTPDevice(user=user, key=key)
    letters = b32encode(device.bin_key).decode()
    context = {
        "form": form,
        "owner": user,
        "picture": segno.make(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "key": " ".join(letters[start : start + 4] for start in range(0, len(letters), 4)),
    }
    return render(request, "account/enrol.html", context)


def _carry_on(request: HttpRequest, user: User) -> str:
    """A change of second factor ends the user's sessions, but for this one. Returns where to go next."""
    user.refresh_from_db()
    if not request.user.is_authenticated:
        return sessions.finish(request, user)
    auth.update_session_auth_hash(request, user)
    request.session["has_second_factor"] = bool(user.second_factor_since)
    return reverse("account:detail")


def _show(request: HttpRequest, codes: list[str], destination: str) -> HttpResponse:
    # Not a redirect: the codes are in this one answer, and stored nowhere.
    return render(request, "account/recovery_codes.html", {"codes": codes, "destination": destination})


def manage(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not user.second_factor_since:
        return redirect("access:set_up")
    form = CodeForm(request.POST or None)
    if not _passes(form, user):
        context = {"form": form, "is_required": settings.REQUIRE_SECOND_FACTOR}
        return render(request, "account/second_factor.html", context)
    if "turn_off" not in request.POST:
        return _show(request, second_factor.renew_recovery_codes(user=user), reverse("account:detail"))
    second_factor.turn_off(user=user)
    messages.success(request, gettext("Two-factor sign-in is off."))
    return redirect(_carry_on(request, user))
