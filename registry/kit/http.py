import re
from collections.abc import Callable, Iterable, Sequence
from ipaddress import ip_address, ip_network
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.middleware.common import CommonMiddleware
from django.shortcuts import render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRedirect

from phrases import Problem
from pricing import MissingRate
from registry import inputs
from registry.attachments.models import Attachment
from registry.errors import Conflict, Forbidden, NotFound, TooManyCalls
from registry.kit.once import KeyReused
from registry.participants.models import User
from tabular.writing import CONTENT_TYPES, write_table

Handler = Callable[[HttpRequest], HttpResponse]

_STATUSES = {Forbidden: 403, NotFound: 404, Conflict: 409, MissingRate: 409, KeyReused: 422, TooManyCalls: 429}


def status_of(problem: Problem) -> int:
    return next((status for kind, status in _STATUSES.items() if isinstance(problem, kind)), 400)


def user_of(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def is_htmx(request: HttpRequest) -> bool:
    return bool(getattr(request, "htmx", False))


def address_of(request: HttpRequest) -> str:
    # Each proxy of ours appends one address. Whatever stands before those is the caller's own say.
    hops = [*request.headers.get("X-Forwarded-For", "").split(","), request.META.get("REMOTE_ADDR", "")]
    try:
        address = ip_address(hops[-min(settings.PROXIES + 1, len(hops))].strip())
    except ValueError:
        return "unknown"
    address = getattr(address, "ipv4_mapped", None) or address
    # One subscriber has a whole /64.
    return str(ip_network((int(address), 64), strict=False) if int(address) >> 32 else address)


def local_url(request: HttpRequest, url: str | None, default: str) -> str:
    return url if url and url_has_allowed_host_and_scheme(url, {request.get_host()}) else default


def as_download(name: str) -> str:
    """A Content-Disposition whose name, whoever wrote it, can be neither a path nor another header."""
    return content_disposition_header(True, re.sub(r"[/\\]", "-", inputs.file_name(name)).lstrip(". ")) or ""


def download(name: str, extension: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> HttpResponseBase:
    if extension not in CONTENT_TYPES:
        raise NotFound
    response = StreamingHttpResponse(write_table(extension, headings, rows), content_type=CONTENT_TYPES[extension])
    response["Content-Disposition"] = as_download(f"{name}.{extension}")
    return response


def send(attachment: Attachment, content_type: str = "application/octet-stream") -> HttpResponse:
    """Always as a download: what a user uploaded must not run as a page of ours."""
    return HttpResponse(attachment.content, content_type, headers={"Content-Disposition": as_download(attachment.name)})


def problem_page(request: HttpRequest, problem: Problem) -> HttpResponse:
    template = "problem.html#cause" if is_htmx(request) else "problem.html"
    return render(request, template, {"problem": problem}, status=status_of(problem))


def _sign_in_again(request: HttpRequest) -> HttpResponse:
    """Says why, and afterwards returns to the page, not to the fragment or step that it asked for."""
    messages.warning(request, _("Your session had ended, so that last step was not taken. Sign in again."))
    page = local_url(request, request.headers.get("Referer"), "/")
    try:
        page = urlsplit(request.headers.get("HX-Current-URL", page))._replace(scheme="", netloc="").geturl()
    except ValueError:
        page = "/"
    return redirect_to_login(page)


class SlashMiddleware(CommonMiddleware):
    """Adds a missing last slash with 308. A client follows the usual 301 with a GET, and takes its 200 for success."""

    def process_response(self, request: HttpRequest, response: Any) -> Any:
        was_missing = response.status_code == 404
        response = super().process_response(request, response)
        if was_missing and response.status_code == 301 and request.method not in ("GET", "HEAD"):
            response.status_code = 308
        return response


class ScreenMiddleware:
    """Shows a service's refusal as a page, and makes an htmx call follow a redirect with the whole window."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if response.status_code == 302:
            is_step = is_htmx(request) or request.method == "POST"
            if is_step and response["Location"].startswith(f"{reverse('login')}?"):
                response = _sign_in_again(request)
            if is_htmx(request):
                response = HttpResponseClientRedirect(response["Location"])
        # Back must not show a request as pending once it is decided, nor anything after signing out.
        add_never_cache_headers(response)
        return response

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        return problem_page(request, exception) if isinstance(exception, Problem) else None
