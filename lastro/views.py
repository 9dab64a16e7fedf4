"""The pages that belong to no one subject."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection, transaction
from django.http import HttpRequest, JsonResponse
from django.shortcuts import redirect, render

from certificates.desk_views import Queue
from certificates.issuing import is_registry_named
from certificates.models import Application
from lastro.jobs import workers_are_alive
from reconciliation.services.periods import with_recurring_differences
from registry.disputes.models import Dispute
from registry.kit.http import user_of
from registry.liens.models import Petition
from registry.market.models import Delivery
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
        "stuck_letters": Letter.objects.stuck().count(),
        "refused_letters": Letter.objects.refused_lately().count(),
        "undelivered": Application.objects.visible_to(user).undelivered(),
        "held_rates": Delivery.objects.visible_to(user).filter(status=Delivery.Status.HELD).defer("rates"),
        "lacks_identity": not (is_registry_named() and user.participant.document),
        "proposals": Proposal.objects.visible_to(user).open().select_related("participant"),
        "recurring": with_recurring_differences(user),
        "waiting": Participant.objects.exclude(status=Participant.Status.EXCLUDED).exclude(
            status=Participant.Status.ADMITTED, is_connected=True
        ),
        "disputes": Dispute.objects.awaiting(user).with_parties().order_by("deadline"),
        "petitions": Petition.objects.awaiting(user).select_related("lien__asset").order_by("logged_at"),
        "is_empty": not Participant.objects.filter(kind=Participant.Kind.AGENT).exists(),
    }
    return render(request, "operator.html", context)


@transaction.atomic
def _database_takes_writes() -> bool:
    """A full disk still answers reads. These rows do not fit in memory, so the query fails if no file can grow."""
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL work_mem = '64kB'")
        cursor.execute("SELECT count(*), current_setting('transaction_read_only') FROM generate_series(1, 10000)")
        return bool(cursor.fetchone()[1] == "off")


@login_not_required
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        checks = {"database": _database_takes_writes(), "workers": workers_are_alive()}
    except Error:
        checks = {"database": False, "workers": False}
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)
