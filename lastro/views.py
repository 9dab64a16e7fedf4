"""The pages that belong to no one subject."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.shortcuts import redirect, render

from certificates.desk_views import Queue
from lastro.jobs import workers_are_alive
from registry.disputes.models import Dispute
from registry.kit.http import user_of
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
