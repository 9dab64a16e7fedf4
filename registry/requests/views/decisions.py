"""The step that says what a decision will do, and then takes it. It opens as a dialog, or as a page without htmx."""

from collections import Counter
from datetime import datetime
from functools import cached_property
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import Count, F, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from phrases import Phrase, Problem
from registry.assessments.findings import Result
from registry.errors import NotFound
from registry.kit.forms import ServiceForm
from registry.kit.http import is_htmx, local_url, user_of
from registry.participants.forms import ReasonForm
from registry.participants.models import Role
from registry.requests.filters import AgentsFilters
from registry.requests.models import Decision, Request, RequestQuerySet, total_for
from registry.requests.services import decisions, storing
from registry.requests.services.blocks import pending_for

REQUESTS_SHOWN = 5


class Decide(ServiceForm[forms.Form]):
    """Of the requests in `?request=`, or of all those of the file in `?file=`.

    With `?clear=`, of those that were made up to that instant, have no warnings, and pass the inbox's filters.
    """

    form_class = forms.Form
    kind: Decision.Kind

    @cached_property
    def chosen(self) -> RequestQuerySet:
        query = self.request.GET
        try:
            if "clear" in query:
                filters = AgentsFilters(query, Request.objects.all(), request=self.request)
                if not filters.is_valid():
                    raise NotFound
                until = datetime.fromisoformat(query["clear"]).astimezone()
                return decisions.without_warnings(self.user, until=until, among=filters.qs)
            if "file" in query:
                return decisions.in_batch(self.user, UUID(query["file"]))
            if "request" in query:
                return decisions.named(self.user, [UUID(each) for each in query.getlist("request")])
        except ValueError:
            raise NotFound from None
        raise Problem("nothing_selected", Phrase("Select at least one request first."))

    @property
    def back(self) -> str:
        return local_url(self.request, self.request.headers.get("HX-Current-URL"), reverse("requests:inbox"))

    def get_template_names(self) -> list[str]:
        return ["requests/decide.html#dialog" if is_htmx(self.request) else "requests/decide.html"]

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        pending = self.chosen.pending()
        # Those with warnings come first, so that none hides behind "and so many more".
        warned = Q(assessment__result__in=[Result.WARN, Result.FAIL])
        first = [F("warned").desc(nulls_last=True)] if self.user.is_agent else []
        shown = pending.alias(warned=warned).order_by(*first, "created_at", "row")[:REQUESTS_SHOWN]
        totals = pending.aggregate(count=Count("*"), total=total_for(self.user), warned=Count("pk", filter=warned))
        more = totals["count"] - len(shown)
        return super().get_context_data(verb=self.kind, shown=shown, more=more, back=self.back, **totals, **context)

    def perform(self, data: dict[str, Any]) -> str:
        if storing.is_large(self.chosen.pending()):
            stored = decisions.record(by=self.user, kind=self.kind, requests=self.chosen, **data)
            return reverse("requests:decision", args=[stored.pk])
        named, decided = (
            self.chosen.count(),
            decisions.decide(by=self.user, kind=self.kind, requests=self.chosen, **data),
        )
        for status, count in Counter(each.status for each in decided).items():
            level = messages.ERROR if status == Request.Status.FAILED else messages.SUCCESS
            messages.add_message(self.request, level, str(_outcome(status, count, decided)))
        if (passed := named - len(decided)) > 0 and "file" not in self.request.GET:
            left = Phrase("Already decided, or not yours to decide, and left as they were: %(n)s.", n=passed)
            messages.warning(self.request, str(left))
        return self.back


def _outcome(status: str, count: int, decided: list[Request]) -> Phrase:
    match status:
        case Request.Status.AUTHORIZED if not all(each.is_registration for each in decided):
            return Phrase("Authorized: %(count)s.", count=count)
        case Request.Status.AUTHORIZED:
            return Phrase("Authorized and registered: %(count)s.", count=count)
        case Request.Status.PENDING:
            return Phrase("Sent on to the receiving agent: %(count)s.", count=count)
        case Request.Status.REFUSED:
            return Phrase("Refused: %(count)s.", count=count)
        case Request.Status.WITHDRAWN:
            return Phrase("Withdrawn: %(count)s.", count=count)
        case _:
            cause = next(each.explanation for each in decided if each.failure)
            return Phrase("Could not be registered: %(count)s. %(cause)s", count=count, cause=cause)


class Authorize(Decide):
    kind = Decision.Kind.AUTHORIZE
    roles = (Role.AGENT,)


class Refuse(Decide):
    kind = Decision.Kind.REFUSE
    roles = (Role.AGENT,)
    form_class = ReasonForm


class Withdraw(Decide):
    kind = Decision.Kind.WITHDRAW
    roles = (Role.PROVIDER, Role.AGENT)


def decision_detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    """A stored decision's progress, which polls this same address; and then its outcome."""
    decision = Decision.objects.get_for(user := user_of(request), pk)
    if is_htmx(request):
        if not decision.is_in_progress:
            return HttpResponseClientRefresh()
        return render(request, "kit/progress.html", {"work": decision, "poll": request.path})
    context = {
        "decision": decision,
        "outcomes": [(status, decision.tally[status]) for status in Request.Status if status in decision.tally],
        "unblocked": decision.holder_document and pending_for(user, decision.holder_document).count(),
    }
    return render(request, "requests/decision.html", context)
