import logging
import re
import secrets
import time
from http import HTTPMethod
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from lastro.monitoring import metrics
from lastro.monitoring.logs import request_id
from registry.kit.http import Handler, address_of
from registry.participants.models import User

#: Asked every few seconds, by machines.
_PROBES = ("/healthz", "/metrics")

logger = logging.getLogger("lastro.requests")


def observe(get_response: Handler) -> Handler:
    """Gives each request an id, and logs and counts its answer."""
    answers = metrics.answers() if settings.METRICS_TOKEN else None

    def middleware(request: Any) -> HttpResponse:
        started, request.id = time.perf_counter(), _id_of(request)
        mark = request_id.set(request.id)
        try:
            response = get_response(request)
            response["X-Request-ID"] = request.id
            seconds = time.perf_counter() - started
            # The pattern, never the path or its query: those can hold a secret or a CPF.
            route = f"/{request.resolver_match.route}" if request.resolver_match else "unknown"
            method = request.method if request.method in HTTPMethod.__members__ else "other"
            if answers:
                answers.labels(method, route, response.status_code).observe(seconds)
            if route not in _PROBES:
                about = {"method": method, "route": route, "status": response.status_code}
                logger.info("Answered.", extra=about | {"milliseconds": round(seconds * 1000)} | _caller(request))
            return response
        finally:
            request_id.reset(mark)

    return middleware


def _id_of(request: HttpRequest) -> str:
    """Our own proxy's, if it made one, so that its log and ours can be joined."""
    given = request.headers.get("X-Request-ID", "")
    return given if settings.PROXIES and re.fullmatch("[0-9a-fA-F-]{32,36}", given) else secrets.token_hex(8)


def _caller(request: HttpRequest) -> dict[str, Any]:
    # Only a user that is already loaded: the database may be down.
    known = vars(request)
    user = next((each for each in (known.get("user"), known.get("_cached_user")) if type(each) is User), None)
    return {
        "address": address_of(request),
        "user": user and user.pk,
        "participant": user and user.participant_id,
        "token": getattr(known.get("auth"), "pk", None),
    }
