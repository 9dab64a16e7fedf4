"""What a caller is told when no view answers."""

import sys

from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from lastro.monitoring.logs import request_id
from phrases import Phrase, Problem
from registry.errors import Forbidden, NotFound
from registry.kit.api import problems
from registry.kit.http import problem_page, status_of


def _refusal(request: HttpRequest, problem: Problem) -> HttpResponse:
    if request.path.startswith("/api/v1/"):
        return JsonResponse(problems.details_of(problem), status=status_of(problem), content_type=problems.CONTENT_TYPE)
    return problem_page(request, problem)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _refusal(request, NotFound())


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _refusal(request, Forbidden("wrong_role", Phrase("Your role does not allow this.")))


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = Phrase("This page was out of date, so nothing was done. Reload it and try again.")
    return _refusal(request, Forbidden("stale_form", message))


def _is_outage(error: BaseException | None) -> bool:
    """Of the database as a whole, unlike a deadlock or a cancelled query. See PostgreSQL's table of error codes."""
    state = getattr(error and error.__cause__, "sqlstate", None)
    return isinstance(error, OperationalError | InterfaceError) and (not state or state.startswith(("08", "53", "57P")))


def server_error(request: HttpRequest) -> HttpResponse:
    """Reads nothing from the database, which may be the cause."""
    if _is_outage(sys.exception()):
        status, code, heading = 503, "database_unavailable", Phrase("The registry is unavailable")
        cause = Phrase(
            "Its database is not answering. What was confirmed is safe. Try again in a minute, and check whether your "
            "last step took effect before you repeat it."
        )
    else:
        status, code, heading = 500, "server_error", Phrase("That could not be done")
        cause = Phrase("Something went wrong on our side. Check whether the step took effect before you repeat it.")
    message = Phrase("%(cause)s If you report it, quote %(id)s.", cause=cause, id=request_id.get())
    response = _bare(request, status, heading, Problem(code, message))
    if status == 503:
        response["Retry-After"] = "30"
    return response


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    match exception:
        case RequestDataTooBig() | TooManyFieldsSent() | TooManyFilesSent():
            problem = Problem("too_large", Phrase("That is more than a form can take. Go back, and send it as a file."))
        case DisallowedHost():
            message = Phrase("The registry does not answer under this name. Its operator sets LASTRO_PUBLIC_URL.")
            problem = Problem("unknown_host", message)
        case _:
            problem = Problem("malformed", Phrase("What was sent could not be read."))
    return _bare(request, 400, Phrase("That could not be done"), problem)


def _bare(request: HttpRequest, status: int, heading: Phrase, problem: Problem) -> HttpResponse:
    """Without the frame, which needs the database and a readable request."""
    headers = {"Cache-Control": "no-store"}
    if request.path.startswith("/api/v1/"):
        body = problems.details(status, problem.code, problem)
        return JsonResponse(body, status=status, headers=headers, content_type=problems.CONTENT_TYPE)
    template = "problem.html#cause" if "HX-Request" in request.headers else "500.html"
    page = render_to_string(template, {"heading": heading, "problem": problem})
    return HttpResponse(page, status=status, headers=headers)
