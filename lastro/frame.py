"""What the frame around every page shows."""

from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext as _

from certificates.models import Application
from reconciliation.models import Period
from registry.billing.models import Invoice
from registry.disputes.models import Dispute
from registry.hours.timetable import Timetable
from registry.kit.http import user_of
from registry.participants.models import Proposal, Role
from registry.requests.models import Request


class Section(NamedTuple):
    label: str
    url: str
    pending: int = 0
    is_current: bool = False


def context(request: HttpRequest) -> dict[str, Any]:
    # Lazy, because fragments have no frame.
    return {
        "is_demo": bool(settings.DEMO_ACCESS_FILE),
        "hours": SimpleLazyObject(_hours),
        "unread": lambda: user_of(request).notifications.filter(read_at=None).count(),
        "sections": lambda: _sections(request),
        "tools": lambda: _tools(request),
    }


def _hours() -> dict[str, Any]:
    now = timezone.now()
    opening = Timetable.load().next_opening(now)
    return {"is_open": opening.start <= now, "opening": opening}


def _tools(request: HttpRequest) -> list[Section]:
    """What is not part of the day's work stays in a menu."""
    tools = [
        Section(_("Dashboards"), reverse("dashboard:usage")),
        Section(_("Calculator"), reverse("calculator:form")),
        Section(_("Rates"), reverse("market:list")),
        Section(_("Quotes"), reverse("quotes:list")),
        Section(_("Webhooks"), reverse("webhooks:list")),
        Section(_("Audit"), reverse("audit")),
    ]
    return [each._replace(is_current=each.url.split("/")[1] == request.path.split("/")[1]) for each in tools]


def _sections(request: HttpRequest) -> list[Section]:
    user = user_of(request)
    sections = []
    if not user.works_for_operator:
        sections.append(Section(_("Inbox"), reverse("home"), Request.objects.visible_to(user).pending().count()))
    elif user.is_staff:
        sections.append(Section(_("Overview"), reverse("home")))
    if user.works_for_operator:
        queue = reverse("home" if user.role == Role.DESK else "desk:queue")
        sections.append(Section(_("Desk"), queue, Application.objects.visible_to(user).open().count()))
    awaited = (
        Proposal.objects.visible_to(user).open()
        if user.works_for_operator
        else Period.objects.visible_to(user).undeclared()
    )
    sections += [
        Section(_("Assets"), reverse("assets:list")),
        Section(_("Liens"), reverse("liens:list")),
        Section(_("Requests"), reverse("requests:list")),
        Section(_("Certificates"), reverse("certificates:list")),
        Section(_("Reconciliation"), reverse("reconciliation:grid"), awaited.count()),
        Section(_("Disputes"), reverse("disputes:list"), Dispute.objects.awaiting(user).count()),
        Section(_("Assessments"), reverse("assessments:list")),
        Section(_("Files"), reverse("imports:list")),
        Section(_("Portfolios"), reverse("portfolios:list")),
    ]
    if not user.works_for_provider:
        overdue = Invoice.objects.visible_to(user).overdue().count()
        sections.append(Section(_("Billing"), reverse("billing:list"), overdue))

    if user.role == Role.DESK:
        # The other counts are of work that the desk cannot do.
        sections[1:] = [each._replace(pending=0) for each in sections[1:]]

    def is_current(url: str) -> bool:
        if url == reverse("home"):
            return request.path == url or (user.role == Role.DESK and request.path.startswith(reverse("desk:queue")))
        return request.path.startswith(url)

    return [each._replace(is_current=is_current(each.url)) for each in sections]
