"""Single sign-on by OpenID Connect: the authorization code flow, with PKCE. Authlib checks the ID token."""

import logging
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from lastro.access import sessions
from phrases import Problem
from registry.errors import NotFound
from registry.kit.http import local_url
from registry.participants.services import identities

_SIGNATURES = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]

logger = logging.getLogger(__name__)


def _provider() -> tuple[Any, tuple[type[Exception], ...]]:
    """The client, and the ways in which it fails. Imported here, since most registries never need it."""
    if not settings.OIDC_ISSUER:
        raise NotFound
    from authlib.common.errors import AuthlibBaseError
    from authlib.integrations.django_client import OAuth
    from joserfc.errors import JoseError

    client = OAuth().register(
        "sso",
        client_id=settings.OIDC_CLIENT_ID,
        client_secret=settings.OIDC_CLIENT_SECRET,
        server_metadata_url=f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={"scope": "openid email", "code_challenge_method": "S256", "default_timeout": 10},
    )
    # The last four are how a provider that is down, or that answers with something else, shows.
    return client, (Problem, AuthlibBaseError, JoseError, OSError, ValueError, KeyError, RuntimeError)


def _failed(request: HttpRequest, error: Exception) -> HttpResponse:
    logger.warning("Single sign-on failed: %s: %s", type(error).__name__, error)
    plain = _("Single sign-on did not work. Try again, or use your password.")
    messages.error(request, str(error) if isinstance(error, Problem) else plain)
    return redirect("login")


@login_not_required
def start(request: HttpRequest) -> HttpResponse:
    client, failures = _provider()
    request.session["sso_destination"] = local_url(request, request.GET.get("next"), reverse("home"))
    try:
        response: HttpResponse = client.authorize_redirect(request, settings.SITE_URL + reverse("access:sso_return"))
    except failures as error:
        return _failed(request, error)
    return response


@login_not_required
def come_back(request: HttpRequest) -> HttpResponse:
    client, failures = _provider()
    expected = {
        "iss": {"essential": True, "value": settings.OIDC_ISSUER},
        "aud": {"essential": True, "value": settings.OIDC_CLIENT_ID},
    }
    try:
        # Authlib takes whatever the provider lists, an unsigned token included.
        client.load_server_metadata()["id_token_signing_alg_values_supported"] = _SIGNATURES
        answer = client.authorize_access_token(request, claims_options=expected)
        # Without an ID token nothing was checked, whatever else the answer holds.
        claims = answer["userinfo"] if answer["id_token"] else {}
        email = claims.get("email", "") if claims.get("email_verified") is True else ""
        user = identities.recognise(issuer=claims["iss"], subject=claims["sub"], verified_email=email)
    except failures as error:
        return _failed(request, error)
    destination = request.session.pop("sso_destination", reverse("home"))
    # RFC 8176: the provider says that it asked for more than one factor.
    methods = claims.get("amr")
    return sessions.begin(request, user, destination, has_second_factor=isinstance(methods, list) and "mfa" in methods)
