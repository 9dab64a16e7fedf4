"""A session's life. Whoever still owes a second factor is not signed in at all, so no page has to ask about it."""

import logging
from datetime import timedelta

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from phrases import Phrase
from registry.kit.http import Handler
from registry.participants.models import User

_SECONDS_FOR_SECOND_STEP = 10 * 60
#: Activity is noted no more finely, so that not every call writes.
_SECONDS_BETWEEN_NOTES = 30

logger = logging.getLogger(__name__)


def _now() -> float:
    return timezone.now().timestamp()


def begin(request: HttpRequest, user: User, destination: str, *, has_second_factor: bool = False) -> HttpResponse:
    """For a user whom a password or the provider vouches for."""
    if has_second_factor or not (user.second_factor_since or settings.REQUIRE_SECOND_FACTOR):
        admit(request, user, has_second_factor=has_second_factor)
        return redirect(destination)
    auth.logout(request)
    request.session["candidate"] = {
        "user": str(user.pk),
        "hash": user.get_session_auth_hash(),
        "until": _now() + _SECONDS_FOR_SECOND_STEP,
        "destination": destination,
    }
    return redirect("access:code" if user.second_factor_since else "access:enrol")


def candidate(request: HttpRequest) -> User | None:
    """Who is halfway in, unless time, a new password or a loss of access has ended that."""
    noted = request.session.get("candidate")
    if not noted or _now() >= noted["until"]:
        return None
    user = User.objects.filter(pk=noted["user"]).first()
    return user if user and user.has_access and user.get_session_auth_hash() == noted["hash"] else None


def finish(request: HttpRequest, user: User) -> str:
    """Signs in the candidate who gave a right code, and returns where it was going."""
    destination: str = request.session.pop("candidate")["destination"]
    admit(request, user, has_second_factor=True)
    return destination


def admit(request: HttpRequest, user: User, *, has_second_factor: bool) -> None:
    auth.login(request, user)
    request.session.update({"has_second_factor": has_second_factor, "active_at": _now()})
    # A moment, not a span, which each note of activity would start afresh.
    request.session.set_expiry(timezone.now() + timedelta(seconds=settings.SESSION_COOKIE_AGE))
    logger.info("Signed in.", extra={"user": user.pk, "second_factor": has_second_factor})


def guard(get_response: Handler) -> Handler:
    """Ends a session that was left alone, or that began before a second factor was required."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if auth.SESSION_KEY in request.session:
            if settings.REQUIRE_SECOND_FACTOR and not request.session.get("has_second_factor"):
                auth.logout(request)
            elif settings.IDLE_MINUTES:
                _watch_idleness(request)
        return get_response(request)

    return middleware


def _watch_idleness(request: HttpRequest) -> None:
    active_at = request.session.setdefault("active_at", _now())
    if _now() - active_at > settings.IDLE_MINUTES * 60:
        auth.logout(request)
        message = Phrase("You were signed out after %(minutes)s min without activity.", minutes=settings.IDLE_MINUTES)
        messages.warning(request, str(message))
    # A page that polls is not a person at work. static/lastro.js marks such calls.
    elif _now() - active_at > _SECONDS_BETWEEN_NOTES and "Lastro-Unattended" not in request.headers:
        request.session["active_at"] = _now()


def forget_expired() -> None:
    SessionStore.clear_expired()
