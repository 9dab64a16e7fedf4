"""The pages that belong to no one subject."""

import sys
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.db import Error, InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string

from certificates.desk_views import Queue
from lastro.jobs import workers_are_alive
from lastro.monitoring.logs import request_id
from phrases import Phrase, Problem
from registry.disputes.models import Dispute
from registry.errors import Forbidden, NotFound
from registry.kit.api import problems
from registry.kit.http import problem_page, status_of, user_of
from registry.market.views import reach
from registry.notifications.models import Letter
from registry.participants.models import Participant, Proposal, Role
from registry.requests.views.lists import Inbox


def home(request: HttpRequest) -> Any:
    """The first page is the user's work."""
    user = user_of(request)
    if not user.works_for_operator:
        return Inbox.as_view()(request)
    if user.role == Role.DESK:
        return Queue.as_view()(request)
    if not user.is_staff:
        return redirect("assets:list")
    context = {
        "reach": reach(),
        "workers_are_alive": workers_are_alive(),
        "stuck_letters": Letter.objects.exclude(due_at=None).exclude(error="").count(),
        "proposals": Proposal.objects.visible_to(user).open().select_related("participant"),
        "waiting": Participant.objects.exclude(status=Participant.Status.EXCLUDED).exclude(
            status=Participant.Status.ADMITTED, is_connected=True
        ),
        "disputes": Dispute.objects.awaiting(user).with_parties().order_by("deadline"),
        "is_empty": not Participant.objects.filter(kind=Participant.Kind.AGENT).exists(),
    }
    return render(request, "operator.html", context)


@login_not_required
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        checks = {"database": True, "workers": workers_are_alive()}
    except Error:
        checks = {"database": False, "workers": False}
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)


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
    headers = {"Cache-Control": "no-store"} | ({"Retry-After": "30"} if status == 503 else {})
    if request.path.startswith("/api/v1/"):
        body = problems.details(status, code, message)
        return JsonResponse(body, status=status, headers=headers, content_type=problems.CONTENT_TYPE)
    template = "problem.html#cause" if "HX-Request" in request.headers else "500.html"
    page = render_to_string(template, {"heading": heading, "problem": message})
    return HttpResponse(page, status=status, headers=headers)
