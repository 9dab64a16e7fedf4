from collections.abc import Callable, Iterable, Sequence
from urllib.parse import urlsplit

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django_htmx.http import HttpResponseClientRedirect

from phrases import Problem
from pricing import MissingRate
from registry.attachments.models import Attachment
from registry.errors import Conflict, Forbidden, NotFound, TooManyCalls
from registry.kit.once import KeyReused
from registry.participants.models import User
from tabular.writing import CONTENT_TYPES, write_table

_STATUSES = {Forbidden: 403, NotFound: 404, Conflict: 409, MissingRate: 409, KeyReused: 422, TooManyCalls: 429}


def status_of(problem: Problem) -> int:
    return _STATUSES.get(type(problem), 400)


def user_of(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def is_htmx(request: HttpRequest) -> bool:
    return bool(getattr(request, "htmx", False))


def local_url(request: HttpRequest, url: str | None, default: str) -> str:
    return url if url and url_has_allowed_host_and_scheme(url, {request.get_host()}) else default


def download(name: str, extension: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> HttpResponseBase:
    if extension not in CONTENT_TYPES:
        raise NotFound
    response = StreamingHttpResponse(write_table(extension, headings, rows), content_type=CONTENT_TYPES[extension])
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.{extension}") or ""
    return response


def send(attachment: Attachment, content_type: str = "application/octet-stream") -> HttpResponse:
    """Always as a download: what a user uploaded must not run as a page of ours."""
    disposition = content_disposition_header(True, attachment.name) or ""
    return HttpResponse(attachment.content, content_type, headers={"Content-Disposition": disposition})


def problem_page(request: HttpRequest, problem: Problem) -> HttpResponse:
    template = "problem.html#cause" if is_htmx(request) else "problem.html"
    return render(request, template, {"problem": problem}, status=status_of(problem))


class ScreenMiddleware:
    """Shows a service's refusal as a page, and makes an htmx call follow a redirect with the whole window."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if response.status_code == 302 and is_htmx(request):
            if not request.user.is_authenticated:
                # After signing in again, return to the page, not to the fragment that it asked for.
                page = urlsplit(request.headers.get("HX-Current-URL", "/"))._replace(scheme="", netloc="")
                response = redirect_to_login(page.geturl())
            response = HttpResponseClientRedirect(response["Location"])
        # Back must not show a request as pending once it is decided, nor anything after signing out.
        add_never_cache_headers(response)
        return response

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        return problem_page(request, exception) if isinstance(exception, Problem) else None
