from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import Any, ClassVar
from uuid import UUID

from django.contrib.postgres.aggregates import BoolAnd
from django.db.models import Count, Min, Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.assessments.findings import Result
from registry.assets.export import FURTHER_COLUMNS, TERMS_COLUMNS
from registry.assets.models import Asset
from registry.disputes.models import Dispute
from registry.imports.models import Import
from registry.kit.http import user_of
from registry.kit.lists import ListScreen
from registry.kit.timeline import Timeline
from registry.liens.models import Lien, Petition
from registry.participants.models import Proposal
from registry.requests.filters import AgentsFilters, RequestFilters
from registry.requests.models import Decision, Request, RequestQuerySet, total_for

#: How long a refusal or a failure stays on the first page.
SETBACK_DAYS = 7
SETBACKS_SHOWN = 5


def _unless_withheld(cell: Callable[[Request], object]) -> Callable[[Request], object]:
    return lambda request: None if request.is_withheld else cell(request)


class RequestList(ListScreen):
    template_name = "requests/list.html"
    filters: ClassVar[Any] = RequestFilters
    sortable = {
        "identifier": "identifier",
        "amount": "amount",
        "requester": "requester__name",
        "made": "created_at",
        "deadline": "deadline",
        "status": "status",
    }
    ordering: ClassVar[tuple[str, ...]] = ("-created_at", "row")
    is_by_portfolio = True
    export_name = _("requests")
    export = {
        _("Reference"): lambda each: each.reference,
        _("Request"): lambda each: each.title,
        _("In words"): lambda each: each.sentence,
        _("Status"): lambda each: each.get_status_display(),
        _("Portfolio"): lambda each: each.portfolio.name,
        _("Requester"): lambda each: each.requester.name,
        _("Requested at"): lambda each: each.created_at,
        _("Deadline"): lambda each: each.deadline,
        _("Decided at"): lambda each: each.decided_at,
        _("Reason"): lambda each: each.explanation,
        **{heading: _unless_withheld(cell) for heading, cell in (TERMS_COLUMNS | FURTHER_COLUMNS).items()},
    }

    def get(self, request: HttpRequest, **route: Any) -> HttpResponseBase:
        self.total = total_for(self.user)
        return super().get(request, **route)

    def rows(self) -> RequestQuerySet:
        return Request.objects.with_parties()


class Inbox(RequestList):
    """What awaits the user, soonest deadline first."""

    template_name = "requests/inbox.html"
    filters = AgentsFilters
    ordering = ("deadline", "created_at", "row")
    is_by_portfolio = False

    def rows(self) -> RequestQuerySet:
        return super().rows().pending().select_related("assessment", "requested_by", "corrects")

    def _count_clear(self, groups: Iterable[Any]) -> int:
        if self.request.GET.keys() - {"page", "sort"} or self.user.needs_second_user:
            return int(self.filtered.clear_for(self.user).count())
        return sum(group["clear"] for group in groups)

    def context(self) -> dict[str, Any]:
        mine = Request.objects.visible_to(self.user)
        of_a_file = ("batch", "batch_name", "channel", "requester__name", "requested_by")
        groups = (
            mine.pending()
            .values(*of_a_file)
            .annotate(
                count=Count("*"),
                total=total_for(self.user),
                due=Min("deadline"),
                portfolio_name=Min("portfolio__name"),
                clear=Count("pk", filter=Q(assessment__result=Result.PASS)),
                sent_on=BoolAnd("is_forwarded"),
                is_selection=~Q(channel=Request.Channel.FILE),
            )
            .order_by("due")
        )
        setbacks = mine.filter(
            # An agent needs no reminder of its own refusals.
            status__in=[Request.Status.FAILED, *([Request.Status.REFUSED] if self.user.works_for_provider else [])],
            decided_at__gte=timezone.now() - timedelta(SETBACK_DAYS),
            corrections=None,
        )
        return {
            "files": [group for group in groups if group["batch"]],
            "clear": self.user.is_agent and self._count_clear(groups),
            "now": timezone.now().isoformat(),
            "running": Decision.objects.visible_to(self.user).in_progress().order_by("decided_at"),
            "disputes": Dispute.objects.awaiting(self.user).with_parties().order_by("deadline"),
            "petitions": Petition.objects.awaiting(self.user).select_related("lien__asset").order_by("logged_at"),
            "proposals": Proposal.objects.visible_to(self.user).open().select_related("participant"),
            "unpaid": Asset.objects.visible_to(self.user).unpaid().count(),
            "drafts": Import.objects.visible_to(self.user).filter(status=Import.Status.READY).order_by("uploaded_at"),
            "setbacks": (latest := setbacks.order_by("-decided_at")[:SETBACKS_SHOWN]),
            "setback_count": len(latest) if len(latest) < SETBACKS_SHOWN else setbacks.count,
        }


def request_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    user = user_of(request)
    item = Request.objects.with_parties().get_for(user, pk)
    context = {
        "item": item,
        "earlier": Request.objects.visible_to(user).filter(pk=item.corrects_id).first() if item.corrects_id else None,
        "correction": Request.objects.visible_to(user).filter(corrects=item).order_by("created_at").last(),
        "assessment": None if user.works_for_provider else item.assessment,
        "timeline": Timeline(user).of_requests([item]),
        "lien": item.lien_id and Lien.objects.visible_to(user).filter(pk=item.lien_id).first(),
        "asset": item.asset_id and Asset.objects.visible_to(user).filter(pk=item.asset_id).first(),
    }
    return render(request, "requests/detail.html", context)
